"""``.mcap``: the tracker's topics as a ROS 2 bag."""

import posixpath
import shutil
from pathlib import Path
from typing import Any, Final

from rosbags import rosbag2

from vot_tracking.io.bags.codec import BagFactory, ros2_types
from vot_tracking.io.source import Frame
from vot_tracking.io.writers import Writer, WriterOptions
from vot_tracking.messages.factory import make_header
from vot_tracking.messages.topics import TOPICS, TopicBuilder
from vot_tracking.stage import Result

VERSION: Final = 8
"""The newest format whose metadata Humble's player reads too."""


def _is_recorded(topic: str) -> bool:
    return bool(_kind(topic)) and topic != "overhead"


def _kind(topic: str) -> str:
    return TOPICS.get(topic) or TOPICS["tracks"] * (posixpath.basename(topic) == "tracks")


class BagWriter(Writer):
    """One MCAP file, recorded at the frames' stamps."""

    def __init__(self, path: Path, options: WriterOptions) -> None:
        """`rosbags` writes a folder, whose one storage file is moved to `path` at the end."""
        self._path, self._folder = path, path.with_suffix("")
        self._writer = rosbag2.Writer(
            self._folder, version=VERSION, storage_plugin=rosbag2.StoragePlugin.MCAP
        )
        self._writer.open()
        self._factory = BagFactory()
        self._builder = TopicBuilder(self._factory, options.obstacles, options.target)
        self._connections: dict[str, Any] = {}
        self._period = round(1e9 / options.rate)
        self._time, self._offset = -1, 0

    def write(self, frame: Frame, result: Result) -> None:
        """Add what the node would have published."""
        headers = [
            make_header(self._factory, item.stamp, item.frame_id) for item in result.readings
        ]
        stamp = headers[-1].stamp.sec * 10**9 + headers[-1].stamp.nanosec
        # Players sort by the time of recording, so that must go on rising when the stamps restart.
        if stamp + self._offset <= self._time:
            self._offset = self._time + self._period - stamp
        self._time = stamp + self._offset
        types = ros2_types()
        number = self._count(frame, result)
        for topic, message in self._builder.messages(result, headers, number, _is_recorded):
            kind = _kind(topic)
            if topic not in self._connections:
                self._connections[topic] = self._writer.add_connection(
                    f"/{topic}", kind, typestore=types
                )
            self._writer.write(
                self._connections[topic], self._time, types.serialize_cdr(message, kind)
            )

    def close(self) -> None:
        """Write the index."""
        self._writer.close()
        next(self._folder.glob("*.mcap")).replace(self._path)
        shutil.rmtree(self._folder)

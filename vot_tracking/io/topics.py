"""The tracker's output topics, as published live and as written to a bag."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from vot_tracking.io.columns import pixel_columns
from vot_tracking.io.messages import MessageFactory, cloud_message, seconds, tracks_message
from vot_tracking.timeline import Arrival
from vot_tracking.tracking.stage import Result

TOPICS = {
    "tracks": "vision_msgs/msg/Detection2DArray",
    "states": "sensor_msgs/msg/PointCloud2",
    "process_noise": "std_msgs/msg/Float64",
}


class TopicBuilder:
    """Turns each result into the messages that someone wants."""

    def __init__(self, factory: MessageFactory) -> None:
        """Messages come from `factory`."""
        self._factory = factory

    def messages(
        self, result: Result, header: Any, number: int, wanted: Callable[[str], bool]
    ) -> Iterator[tuple[str, Any]]:
        """Topic and message pairs for the `number`th input, which had this `header`."""
        if wanted("tracks"):
            yield "tracks", tracks_message(self._factory, header, result.tracks)
        if result.arrival is Arrival.STALE:
            return
        if wanted("states"):
            yield "states", self._states(result, header, number)
        if wanted("process_noise"):
            noise = self._factory.new(TOPICS["process_noise"])
            noise.data = result.process_noise
            yield "process_noise", noise

    def _states(self, result: Result, header: Any, number: int) -> Any:
        count = len(result.tracks)
        columns = {
            "stamp": np.full(count, seconds(header.stamp)),
            "frame": np.full(count, number),
            **pixel_columns(result),
        }
        typed = {
            name: column.astype("<f8" if column.dtype.kind == "f" else "<u4")
            for name, column in columns.items()
        }
        # Doubles first, so that every field is aligned.
        ordered = dict(sorted(typed.items(), key=lambda item: -item[1].itemsize))
        return cloud_message(self._factory, header, ordered)

"""Recorded messages, from a bag or from some seconds of a running robot."""

import struct
from collections import Counter
from collections.abc import Collection, Generator
from typing import Any, NamedTuple, Protocol

TRANSFORMS = ("tf2_msgs/msg/TFMessage", "tf/msg/tfMessage")


class Raw(NamedTuple):
    """One recorded message."""

    topic: str
    kind: str
    """The type, as ``sensor_msgs/msg/Image``."""
    time: int
    """Of recording, in nanoseconds."""
    data: bytes
    ros1_definition: str = ""

    def stamp(self) -> float:
        """That of its first header, read without decoding the rest; 0 if it is too short."""
        # CDR's prefix is as long as the sequence number that ROS 1 has before the stamp.
        offset = 8 if self.kind in TRANSFORMS else 4
        if len(self.data) < offset + 8:
            return 0.0
        order = "<" if self.ros1_definition or self.data[1] & 1 else ">"
        whole, nanoseconds = struct.unpack_from(f"{order}iI", self.data, offset)
        return float(whole + nanoseconds * 1e-9)


class Recording(Protocol):
    """What topics are chosen from, and frames are read from."""

    name: str
    kinds: dict[str, str]
    """The type of each topic that has messages."""
    counts: Counter[str]
    damage: dict[str, str]
    """What is wrong with each file that is not whole."""

    def records(self, topics: Collection[str]) -> Generator[Raw, None, None]:
        """The messages of these topics, in the order of recording."""

    def decode(self, raw: Raw) -> Any:
        """The message in a record, or an `InputError`."""

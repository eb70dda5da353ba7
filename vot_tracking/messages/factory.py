"""Making messages of either library, and their headers."""

import math
from typing import Any, Protocol


class MessageFactory(Protocol):
    """Makes messages of one library."""

    def new(self, kind: str) -> Any:
        """A default message of a type such as ``std_msgs/msg/Header``."""

    def octets(self, data: bytes) -> Any:
        """`data` in the form that a ``uint8[]`` field takes."""


def seconds(stamp: Any) -> float:
    """A `builtin_interfaces/Time` as a number."""
    return float(stamp.sec + stamp.nanosec * 1e-9)


def make_header(factory: MessageFactory, stamp: float, frame_id: str) -> Any:
    """A header at `stamp` seconds."""
    header = factory.new("std_msgs/msg/Header")
    whole = math.floor(stamp)
    carry, header.stamp.nanosec = divmod(round((stamp - whole) * 1e9), 10**9)
    header.stamp.sec, header.frame_id = whole + carry, frame_id
    return header

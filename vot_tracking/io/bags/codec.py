"""Messages to and from bytes, without ROS."""

import functools
from typing import Any

import numpy as np
from rosbags.interfaces import Nodetype
from rosbags.typesys import Stores, get_types_from_msg, get_typestore

from vot_tracking.errors import InputError
from vot_tracking.io.bags.recording import Raw
from vot_tracking.messages.fields import CAMERA_FIELDS, MESSAGE_FIELDS, OPTIONAL_FIELDS

_BLANKS = {"string": "", "bool": False, "float32": 0.0, "float64": 0.0}


@functools.cache
def ros2_types() -> Any:
    """Jazzy's types and ours. Those that we use are the same on the wire from Humble on."""
    store = get_typestore(Stores.ROS2_JAZZY)
    for name, fields in (MESSAGE_FIELDS | OPTIONAL_FIELDS | CAMERA_FIELDS).items():
        if name not in store.types:
            store.register(get_types_from_msg(fields, name))
    return store


@functools.lru_cache(maxsize=64)
def ros1_types(kind: str, definition: str) -> Any:
    """A ROS 1 bag defines its own types."""
    store = get_typestore(Stores.EMPTY)
    store.register(get_types_from_msg(definition, kind))
    return store


def decode(raw: Raw) -> Any:
    """The message in a record."""
    try:
        if raw.ros1_definition:
            return ros1_types(raw.kind, raw.ros1_definition).deserialize_ros1(raw.data, raw.kind)
        return ros2_types().deserialize_cdr(raw.data, raw.kind)
    # The generated decoders fail on damaged bytes with whatever exception they run into.
    except Exception as error:
        raise InputError(f"the message is no valid {raw.kind}") from error


def as_cdr(raw: Raw) -> bytes:
    """The record's bytes as ROS 2 sends them."""
    if not raw.ros1_definition:
        return raw.data
    try:
        return bytes(ros2_types().ros1_to_cdr(raw.data, raw.kind))
    except Exception as error:
        raise InputError(f"the ROS 1 message has no ROS 2 form as {raw.kind}") from error


class BagFactory:
    """A `MessageFactory` for bags."""

    def new(self, kind: str) -> Any:
        """A message with the defaults that ROS gives it."""
        store = ros2_types()
        message = store.types[kind](*(self._blank(field) for _, field in store.fielddefs[kind][1]))
        if kind == "geometry_msgs/msg/Quaternion":
            message.w = 1.0
        return message

    def octets(self, data: bytes) -> Any:
        """A NumPy array."""
        return np.frombuffer(data, dtype=np.uint8)

    def _blank(self, field: Any) -> Any:
        nodetype, detail = field
        if nodetype == Nodetype.BASE:
            return _BLANKS.get(detail[0], 0)
        if nodetype == Nodetype.NAME:
            return self.new(detail)
        element, length = detail
        length *= nodetype == Nodetype.ARRAY
        if element[0] == Nodetype.BASE and element[1][0] != "string":
            return np.zeros(length, dtype=element[1][0])
        return [self._blank(element) for _ in range(length)]

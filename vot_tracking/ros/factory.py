"""rclpy's messages, for the conversions in `vot_tracking.messages`."""

import array
import functools
import importlib
import importlib.util
from typing import Any

from vot_tracking.errors import VotError


@functools.cache
def message_class(kind: str) -> Any:
    """The class of a type such as ``std_msgs/msg/Header``."""
    module, _, name = kind.rpartition("/")
    if not is_installed(kind):
        raise VotError(f"{kind} needs its package {kind.partition('/')[0]}: install or source it")
    return getattr(importlib.import_module(module.replace("/", ".")), name)


@functools.cache
def is_installed(kind: str) -> bool:
    """Whether the package of a type is there."""
    return importlib.util.find_spec(kind.partition("/")[0]) is not None


class RclpyFactory:
    """A `MessageFactory` for live topics."""

    def new(self, kind: str) -> Any:
        """A default message."""
        return message_class(kind)()

    def octets(self, data: bytes) -> Any:
        """An `array.array`, the one form that rclpy takes without checking every byte."""
        return array.array("B", data)


FACTORY = RclpyFactory()

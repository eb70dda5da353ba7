"""The limit of Nav2's speed filter where the robot is, read from the filter's own mask.

The filter publishes its limit only when that changes, and does not latch it. Its mask is latched.
"""

import math
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from rclpy.node import Node

from vot_tracking.arrays import Array
from vot_tracking.messages.navigation import FILTER_INFO, GRID
from vot_tracking.ros.factory import message_class
from vot_tracking.ros.inlet import Delivery

IN_PER_CENT, IN_METRES_PER_SECOND = 1, 2
"""The values of `CostmapFilterInfo.type` that belong to a speed filter."""


class Limit(NamedTuple):
    """The content of a `SpeedLimit`. A value of 0 is no limit."""

    value: float
    percentage: bool

    def share(self, max_speed: float) -> float:
        """Return it as a share of `max_speed`. If that is 0, a limit in m/s is the strictest."""
        if self.value <= 0:
            return math.inf
        if self.percentage:
            return self.value / 100
        return self.value / max_speed if max_speed else 0.0


NO_LIMIT = Limit(0.0, percentage=True)


class SpeedZones:
    """Finds a speed filter's info topic in the node's namespace, and follows it to the mask."""

    def __init__(self, node: Node, locate: Callable[[str], Array | None]) -> None:
        """`locate` returns the robot's position (3,) in a frame, if that is known."""
        self._node, self._locate = node, locate
        self._topics: set[str] = set()
        self._filter: tuple[Any, Any] | None = None
        """The `CostmapFilterInfo` and its mask."""

    def refresh(self) -> None:
        """Subscribe to the info topics that have appeared."""
        for topic, kinds in self._node.get_topic_names_and_types():
            if FILTER_INFO in kinds and topic.startswith(self._node.get_namespace()):
                self._subscribe(FILTER_INFO, topic, self._on_info)

    def limit(self) -> Limit | None:
        """Return the limit at the robot's position, or None without a mask or a transform."""
        if self._filter is None:
            return None
        info, mask = self._filter
        if (position := self._locate(mask.header.frame_id)) is None:
            return None
        corner = mask.info.origin.position.x, mask.info.origin.position.y
        column, row = np.floor((position[:2] - corner) / mask.info.resolution).astype(int).tolist()
        inside = 0 <= column < mask.info.width and 0 <= row < mask.info.height
        cell = mask.data[row * mask.info.width + column] if inside else 0
        value = cell * info.multiplier + info.base
        percentage = info.type == IN_PER_CENT
        valid = cell > 0 and 0 < value <= (100 if percentage else math.inf)
        return Limit(float(value), percentage) if valid else NO_LIMIT

    def _on_info(self, info: Any) -> None:
        if info.type in (IN_PER_CENT, IN_METRES_PER_SECOND):
            self._subscribe(GRID, info.filter_mask_topic, partial(self._on_mask, info))

    def _on_mask(self, info: Any, mask: Any) -> None:
        self._filter = info, mask

    def _subscribe(self, kind: str, topic: str, callback: Callable[[Any], None]) -> None:
        if topic not in self._topics:
            self._topics.add(topic)
            latched = Delivery(latched=True).profile(1)
            self._node.create_subscription(message_class(kind), topic, callback, latched)

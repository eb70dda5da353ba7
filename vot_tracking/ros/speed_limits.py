"""Sharing the controller's speed limit topic. It obeys whoever spoke last, for ever."""

import time
from collections import deque
from collections.abc import Callable
from typing import Any

from rclpy.duration import Duration

from vot_tracking.arrays import Array
from vot_tracking.messages.factory import make_header
from vot_tracking.messages.navigation import SPEED_LIMIT
from vot_tracking.node_parameters import TrackerNodeParameters
from vot_tracking.ros.factory import FACTORY
from vot_tracking.ros.managed_node import ManagedNode
from vot_tracking.ros.speed_zones import NO_LIMIT, Limit, SpeedZones
from vot_tracking.watch.findings import Finding, warning

TOPIC = "speed_limit"
DISCOVERY_TIME = 2.0
"""Assumed: seconds after activation by which the topic's other publishers have been found."""
IDLE_PUBLISHER = "route_server"
"""Nav2 starts this one on every robot, and it sets a limit only along a route that it tracks."""


class SharedLimit:
    """Publishes the stricter of our limit and the others', and takes ours back when we stop."""

    def __init__(
        self, node: ManagedNode[TrackerNodeParameters], locate: Callable[[str], Array | None]
    ) -> None:
        """`locate` returns the robot's position (3,) in a frame, if that is known."""
        self._node, self._zones = node, SpeedZones(node, locate)
        self._sent: deque[Any] = deque(maxlen=100)
        self._ours, self._limiting, self._overrode = NO_LIMIT, False, False
        self._heard: Limit | None = None
        """The others' latest message since activation."""
        self._activated, self._subscribers = time.monotonic(), 1

    def subscribe(self) -> None:
        """Listen to the other publishers."""
        self._activated, self._subscribers = time.monotonic(), 1
        self._node.listen({self._node.topic_name(TOPIC): [SPEED_LIMIT]}, self._hear)

    def propose(self, message: Any) -> None:
        """Take our newest limit."""
        self._ours = Limit(message.speed_limit, percentage=True)
        self._publish_stricter()

    def release(self) -> None:
        """Give the controller the others' limit back, and wait until it has that."""
        was_limiting, self._ours = self._limiting, NO_LIMIT
        self._publish_stricter()
        if was_limiting:
            self._node.await_delivery(TOPIC, Duration(seconds=1))

    def tick(self) -> None:
        """Tell each new subscriber what holds. It may still obey a tracker that has died."""
        if self._heard is None:
            self._zones.refresh()
        if time.monotonic() - self._activated < DISCOVERY_TIME:
            return
        count = self._node.count_subscribers(self._node.topic_name(TOPIC))
        if count <= self._subscribers or not self._node.settings.obstacles.limit_speed:
            self._subscribers = count
        elif (others := self._others()) is not None and not self._unheard():
            self._subscribers = count
            self._send(self._ours if self._limiting else others)

    def findings(self) -> list[Finding]:
        """Return what keeps our limit from being exact."""
        found, obstacles = [], self._node.settings.obstacles
        if not obstacles.limit_speed or (self._subscribers < 2 and not self._limiting):
            return []
        if not obstacles.max_speed:
            evidence = "obstacles.max_speed is not set, so the speed limit may be too high"
            remedy = "run `vot-tracking nav2` on Nav2's parameters, or set the controller's maximum"
            found.append(warning("max speed", evidence, remedy=remedy))
        if self._overrode and (names := self._unheard()):
            evidence = f"our speed limit has replaced any that {names[0]} set before we started"
            found.append(warning("other limit", evidence, remedy="start the tracker first"))
        return found

    def _hear(self, message: Any) -> None:
        if message not in self._sent:
            self._heard = Limit(message.speed_limit, message.percentage)
            self._limiting = False
            self._publish_stricter()

    def _others(self) -> Limit | None:
        """The others' limit, or None while that of a speed filter is unknown."""
        if self._heard is not None:
            return self._heard
        has_filter = any("costmap" in name for name in self._publishers())
        zone = self._zones.limit()
        return NO_LIMIT if zone is None and not has_filter else zone

    def _publishers(self) -> list[str]:
        node = self._node
        own = node.get_name(), node.get_namespace()
        found = node.get_publishers_info_by_topic(node.topic_name(TOPIC))
        return [item.node_name for item in found if (item.node_name, item.node_namespace) != own]

    def _unheard(self) -> list[str]:
        """The nodes that may hold a limit which can be neither heard nor looked up."""
        if self._heard is not None or self._zones.limit() is not None:
            return []
        return [name for name in self._publishers() if name != IDLE_PUBLISHER]

    def _publish_stricter(self) -> None:
        if not (self._ours.value or self._limiting):
            return
        others, maximum = self._others(), self._node.settings.obstacles.max_speed
        if others is not None and self._ours.share(maximum) < others.share(maximum):
            self._limiting = self._overrode = True
            self._send(self._ours)
        elif self._limiting:
            self._limiting = False
            self._send(others or NO_LIMIT)

    def _send(self, limit: Limit) -> None:
        message = FACTORY.new(SPEED_LIMIT)
        message.header = make_header(FACTORY, self._node.now(), self._node.settings.fixed_frame)
        message.speed_limit, message.percentage = limit
        self._sent.append(message)
        self._node.send(TOPIC, message)

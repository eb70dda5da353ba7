"""The tracker's results on its topics: after each step, or at a steady rate."""

import dataclasses
import time
from typing import Any

from vot_tracking.messages.autoware import PREDICTED_OBJECTS, TRACKED_OBJECTS
from vot_tracking.messages.factory import make_header
from vot_tracking.messages.navigation import FILTER_INFO, GRID, SPEED_LIMIT
from vot_tracking.messages.planners import OBSTACLES, PEOPLE
from vot_tracking.messages.ranging import SCAN
from vot_tracking.messages.topics import (
    METRIC_TOPICS,
    TOPICS,
    TopicBuilder,
    overhead_topic,
    tracks_topic,
)
from vot_tracking.messages.world import TF
from vot_tracking.navigation.target import Pursuit
from vot_tracking.node_parameters import TrackerNodeParameters
from vot_tracking.ros.factory import FACTORY, is_installed
from vot_tracking.ros.health import OLD
from vot_tracking.ros.inlet import full_name
from vot_tracking.ros.managed_node import ManagedNode
from vot_tracking.ros.speed_limits import SharedLimit
from vot_tracking.stage import Result
from vot_tracking.timeline import Arrival

OPTIONAL = {
    "tracked_objects": TRACKED_OBJECTS,
    "predicted_objects": PREDICTED_OBJECTS,
    "people": PEOPLE,
    "dynamic_obstacles": OBSTACLES,
    "speed_limit": SPEED_LIMIT,
    "crowds": GRID,
    "crowds/info": FILTER_INFO,
}
MASKED_SCAN = "scan_without_people"
PACED = frozenset((*METRIC_TOPICS, *OPTIONAL, "/tf"))
"""What `output_rate` applies to."""


def topics_of(settings: TrackerNodeParameters) -> dict[str, str]:
    """The type of each. The optional ones are there if their package is."""
    cameras = {tracks_topic(name): TOPICS["tracks"] for name in settings.cameras}
    cameras |= {overhead_topic(name): TOPICS["overhead"] for name in settings.cameras}
    optional = {topic: kind for topic, kind in OPTIONAL.items() if is_installed(kind)}
    if "crowds/info" not in optional:
        optional.pop("crowds", None)
    frame = {"/tf": TF} if settings.target.frame else {}
    return TOPICS | {MASKED_SCAN: SCAN} | cameras | optional | frame


def unavailable_topics() -> dict[str, str]:
    """The optional ones that are left out, each with the package that it needs."""
    return {name: kind.split("/")[0] for name, kind in OPTIONAL.items() if not is_installed(kind)}


class Outputs:
    """Publishes through a node."""

    def __init__(self, node: ManagedNode[TrackerNodeParameters], limits: SharedLimit) -> None:
        """Start with no result. Our speed limit goes to `limits`."""
        self._node, self._steps, self._limits = node, 0, limits
        self._stepped, self._paced = (TopicBuilder(FACTORY, node.settings.obstacles) for _ in "ab")
        self._timer: Any = None
        self._latest: tuple[Result, float] | None = None
        """With the time on `_clock` that its stamp stands for."""
        self._rate, self.pursuit = 0.0, Pursuit()
        self.configure(node.settings)

    def configure(self, settings: TrackerNodeParameters) -> None:
        """Take new settings. `goal_update` is the topic of Nav2's behaviour trees that follow."""
        followed = settings.target.followed or full_name(self._node, "target").endswith(
            "goal_update"
        )
        for builder in self._stepped, self._paced:
            builder.navigation.obstacles = settings.obstacles
            builder.navigation.target = dataclasses.replace(settings.target, followed=followed)
        if settings.output_rate != self._rate:
            self.close()
            self._rate = settings.output_rate
            if self._rate:
                self._timer = self._node.create_timer(1 / self._rate, self._on_timer)

    def announce(self) -> None:
        """Tell Nav2's keepout filter where the crowds are published."""
        if self._node.wanted("crowds/info"):
            info = FACTORY.new(FILTER_INFO)
            info.filter_mask_topic, info.multiplier = full_name(self._node, "crowds"), 1.0
            self._node.send("crowds/info", info)

    def close(self) -> None:
        """End the steady rate."""
        if self._timer:
            self._node.destroy_timer(self._timer)
        self._timer = self._latest = None

    def pause(self) -> None:
        """Publish nothing until the next result."""
        self._latest = None

    def publish(self, result: Result) -> None:
        """One step's."""
        self._steps += 1
        headers = [reading.origin for reading in result.readings]

        def wanted(topic: str) -> bool:
            return self._node.wanted(topic) and not (self._rate and topic in PACED)

        self._send(self._stepped.messages(result, headers, self._steps, wanted))
        if result.arrival is not Arrival.STALE:
            # Stamps of another clock, such as a recording's, are taken for the present.
            age = self._node.now() - result.tracks.stamp
            self._latest = result, self._clock() - (age if 0 < age < OLD else 0.0)
            self.pursuit = result.pursuit

    def _clock(self) -> float:
        """Seconds of simulated time where that is used, since it has any speed, or else steady."""
        return self._node.now() if self._node.get_clock().ros_time_is_active else time.monotonic()

    def _on_timer(self) -> None:
        """When the results stop, so must the clouds, or Nav2 would drive on blind."""
        if self._latest and 0 <= (age := self._clock() - self._latest[1]) < OLD:
            result = self._latest[0].later(age)
            header = make_header(FACTORY, result.tracks.stamp, "")
            self._send(self._paced.messages(result, [header], self._steps, self._wanted_paced))

    def _wanted_paced(self, topic: str) -> bool:
        return topic in PACED and self._node.wanted(topic)

    def _send(self, messages: Any) -> None:
        for topic, message in messages:
            if topic == "speed_limit":
                self._limits.propose(message)
            else:
                self._node.send(topic, message)

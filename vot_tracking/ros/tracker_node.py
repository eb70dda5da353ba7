"""`tracker_node`: detections in, tracks out."""

import functools
import sys
from collections.abc import Callable, Iterable
from typing import Any

from rclpy.clock import Clock, ClockType
from tf2_msgs.msg import TFMessage

from vot_tracking.errors import InputError
from vot_tracking.geometry.surroundings import Context
from vot_tracking.messages.context import (
    read_blindness,
    read_camera_info,
    read_depth,
    read_transform,
)
from vot_tracking.messages.detections import DETECTIONS, read_detections
from vot_tracking.messages.topics import METRIC_TOPICS, TOPICS, TopicBuilder
from vot_tracking.node_parameters import TrackerNodeParameters
from vot_tracking.ros.factory import FACTORY
from vot_tracking.ros.inlet import BLIND, calibration_topics, depth_topics, full_name
from vot_tracking.ros.managed_node import ManagedNode
from vot_tracking.ros.spinning import run_node
from vot_tracking.stage import TrackingStage
from vot_tracking.timeline import Arrival

RETRY = 0.02
"""Seconds between looks at a message that waits for its transform."""


class TrackerNode(ManagedNode[TrackerNodeParameters]):
    """Publishes the tracks after each `Detection2DArray`, whoever made it."""

    outputs = TOPICS
    queue_depth = 100

    def __init__(self) -> None:
        """Declare the parameters."""
        super().__init__("tracker_node", TrackerNodeParameters)
        steady = Clock(clock_type=ClockType.STEADY_TIME)
        self._retry = self.create_timer(RETRY, self.backlog.resume, clock=steady)
        self._retry.cancel()

    def build(self) -> None:
        """Make the tracker."""
        self._stage = TrackingStage(self.settings)
        self._builder = TopicBuilder(FACTORY, self.settings.obstacles)
        self._frames = 0

    def reconfigure(self, settings: TrackerNodeParameters) -> None:
        """Retune the tracker, which keeps its tracks."""
        self._stage.configure(settings)
        self._builder.obstacles = settings.obstacles

    def subscribe(self) -> None:
        """Take detections, and what turns them into metres."""
        self.listen({"detections": DETECTIONS})
        self.listen(
            {full_name(self, BLIND): ["std_msgs/msg/Header"]},
            lambda header: self._take(read_blindness, [header]),
        )
        self._calibration = self.listen(
            calibration_topics(self), lambda info: self._take(read_camera_info, [info])
        )
        self.listen(depth_topics(self), lambda image: self._take(read_depth, [image]), depth=5)
        for topic, static in (("/tf", False), ("/tf_static", True)):
            self.listen(
                {topic: ["tf2_msgs/msg/TFMessage"]}, functools.partial(self._on_tf, static=static)
            )

    def patience(self) -> float:
        """The wait for a late transform."""
        return self.settings.transform_timeout

    def process(self, message: Any, stamp: float) -> bool:
        """Track one frame."""
        frame_id = message.header.frame_id
        if self.backlog.waited < self.patience() and self._stage.should_wait(stamp, frame_id):
            self._retry.reset()
            return False
        self._retry.cancel()
        result = self._stage.update(read_detections(message), stamp, frame_id)
        # Pixels alone are a fair use, so it is a fault only if someone expects metres.
        if self._stage.missing and (
            self._stage.surroundings.calibration or any(map(self.wanted, METRIC_TOPICS))
        ):
            self.health.note("metres", f"no tracks in metres: {self._missing()}")
        if result.blind and result.world is not None:
            self.health.note("blind", "the detector is blind, so there are no obstacle clouds")
        self._frames += 1
        for topic, output in self._builder.messages(
            result, message.header, self._frames, self.wanted
        ):
            self.send(topic, output)
        if result.arrival is Arrival.STALE:
            self.health.note("order", "ignored detections with a late or repeated stamp")
        return True

    def report(self) -> tuple[list[str], dict[str, str]]:
        """Add the filter and its estimate of the noise."""
        figures = {"filter": self.settings.filter, "tracks": str(len(self._stage.image.latest))}
        figures["tracks in metres"] = f"off: {self._missing()}" if self._stage.missing else "on"
        return self._stage.warnings(), figures | self._stage.figures()

    def _missing(self) -> str:
        if self._stage.surroundings.calibration is None:
            return f"nothing has arrived on {self._calibration.names}"
        return self._stage.missing

    def _on_tf(self, message: TFMessage, *, static: bool) -> None:
        self._take(functools.partial(read_transform, static=static), message.transforms)

    def _take(self, read: Callable[[Any], Context], messages: Iterable[Any]) -> None:
        for message in messages:
            try:
                self._stage.surroundings.add(read(message))
            except InputError as error:
                self.health.note("context", f"ignored: {error}")
        self.backlog.resume()


def main() -> int:
    """Run the node."""
    return run_node(TrackerNode)


if __name__ == "__main__":
    sys.exit(main())

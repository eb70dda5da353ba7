"""`tracker_node`: detections in, tracks out."""

import sys
from typing import Any

from vision_msgs.msg import Detection2DArray

from vot_tracking.io.messages import read_detections
from vot_tracking.io.topics import TOPICS, TopicBuilder
from vot_tracking.node_parameters import TrackerNodeParameters
from vot_tracking.ros.factory import FACTORY
from vot_tracking.ros.managed_node import ManagedNode
from vot_tracking.ros.spinning import run_node
from vot_tracking.timeline import Arrival
from vot_tracking.tracking.stage import TrackingStage


class TrackerNode(ManagedNode[TrackerNodeParameters]):
    """Publishes the tracks after each `Detection2DArray`, whoever made it."""

    outputs = TOPICS
    queue_depth = 100

    def __init__(self) -> None:
        """Declare the parameters."""
        super().__init__("tracker_node", TrackerNodeParameters)

    def build(self) -> None:
        """Make the tracker."""
        self._stage = TrackingStage(self.settings)
        self._builder = TopicBuilder(FACTORY)
        self._frames = 0

    def reconfigure(self, settings: TrackerNodeParameters) -> None:
        """Retune the tracker, which keeps its tracks."""
        self._stage.configure(settings)

    def subscribe(self) -> None:
        """Take detections."""
        self.listen({"detections": Detection2DArray})

    def process(self, message: Any, stamp: float) -> bool:
        """Track one frame."""
        result = self._stage.update(read_detections(message), stamp)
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
        return self._stage.warnings(), figures | self._stage.figures()


def main() -> int:
    """Run the node."""
    return run_node(TrackerNode)


if __name__ == "__main__":
    sys.exit(main())

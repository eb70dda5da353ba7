"""`detector_node`: images in, detections out."""

import math
import sys
from collections.abc import Mapping

from rclpy.parameter import Parameter
from sensor_msgs.msg import RegionOfInterest
from std_msgs.msg import Float64

from vot_tracking.detection.stage import DetectionStage
from vot_tracking.messages.detections import detections_message
from vot_tracking.messages.images import ImageDecoder, image_message
from vot_tracking.node_parameters import DetectorNodeParameters
from vot_tracking.ros.backlog import Parcel
from vot_tracking.ros.factory import FACTORY
from vot_tracking.ros.inlet import BLIND, image_topics
from vot_tracking.ros.managed_node import ManagedNode
from vot_tracking.ros.spinning import run_node
from vot_tracking.watch.findings import Finding


class DetectorNode(ManagedNode[DetectorNodeParameters]):
    """Publishes one `Detection2DArray` for each image, with the image's header."""

    def __init__(self) -> None:
        """Declare the parameters."""
        super().__init__("detector_node", DetectorNodeParameters)

    def outputs(self) -> Mapping[str, str]:
        """The boxes, notices of blindness, and what the background detector sees."""
        return {
            "detections": "vision_msgs/msg/Detection2DArray",
            BLIND: "std_msgs/msg/Header",
            "mask": "sensor_msgs/msg/Image",
        }

    def build(self) -> None:
        """Make the detector."""
        self._stage, self._decoder = DetectionStage(self.settings), ImageDecoder()

    def reconfigure(self, settings: DetectorNodeParameters) -> None:
        """Change or retune the detector."""
        self._stage.configure(settings)

    def subscribe(self) -> None:
        """Take images and the tracker's feedback."""
        self.queue(image_topics(self, self.settings.image_transport), self._search)
        self.listen({"process_noise": ["std_msgs/msg/Float64"]}, self._on_process_noise)
        self.listen({"select_target": ["sensor_msgs/msg/RegionOfInterest"]}, self._on_select_target)

    def _search(self, parcel: Parcel, stamp: float) -> bool:
        message = parcel.message
        detections = self._stage.detect(self._decoder.decode(message), stamp)
        if self._stage.blindness:
            self.send(BLIND, message.header)
        if self.wanted("detections"):
            self.send("detections", detections_message(FACTORY, message.header, detections))
        if self.wanted("mask") and (mask := self._stage.detector.mask()) is not None:
            self.send("mask", image_message(FACTORY, message.header, mask))
        if warning := self._stage.blindness or self._stage.detector.warning:
            self.health.note("detector", warning)
        return True

    def report(self) -> tuple[list[Finding], dict[str, str]]:
        """Name the detector."""
        return [], {"detector": self.settings.detector} | self._stage.detector.figures()

    def _on_select_target(self, box: RegionOfInterest) -> None:
        """Go through the parameters, so that they show what is being followed."""
        empty = not (box.width and box.height)
        target = "" if empty else f"{box.x_offset},{box.y_offset},{box.width},{box.height}"
        changes = {"mean_shift.target": target} | ({} if empty else {"detector": "mean_shift"})
        outcome = self.set_parameters_atomically(
            [Parameter(name, value=value) for name, value in changes.items()]
        )
        if not outcome.successful:
            self.health.note("target", f"select_target: {outcome.reason}")
        elif not empty:
            self._stage.restart()  # The same box again may hold another target.

    def _on_process_noise(self, message: Float64) -> None:
        if math.isfinite(message.data):
            self._stage.detector.process_noise = message.data


def main() -> int:
    """Run the node."""
    return run_node(DetectorNode)


if __name__ == "__main__":
    sys.exit(main())

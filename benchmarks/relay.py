"""The baseline of the live benchmark: a node that only passes on a message like ours."""

import contextlib
import sys

import numpy as np
import rclpy
from rclpy.executors import ExternalShutdownException
from sensor_msgs.msg import Image
from vision_msgs.msg import Detection2DArray

from vot_tracking.boxes import Detections
from vot_tracking.messages.detections import detections_message
from vot_tracking.ros.factory import FACTORY
from vot_tracking.ros.spinning import keep_freed_memory

BOXES = 3
"""As many as the live scene has on average."""


def main() -> None:
    """The first argument says which of our nodes to stand in for."""
    keep_freed_memory()  # As our nodes do, or the relay would flatter them.
    rclpy.init()
    node = rclpy.create_node(sys.argv[1])
    if sys.argv[1] == "detector_node":
        found = Detections(np.tile([0.0, 0, 9, 9], (BOXES, 1)), np.ones(BOXES))
        output = node.create_publisher(Detection2DArray, "detections", 10)
        node.create_subscription(
            Image,
            "image",
            lambda image: output.publish(detections_message(FACTORY, image.header, found)),
            10,
        )
    else:
        output = node.create_publisher(Detection2DArray, "tracks", 10)
        node.create_subscription(Detection2DArray, "detections", output.publish, 10)
    with contextlib.suppress(KeyboardInterrupt, ExternalShutdownException):
        rclpy.spin(node)


if __name__ == "__main__":
    main()

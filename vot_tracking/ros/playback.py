"""Playing frames through the nodes, each in its own process."""

import dataclasses
import os
import time
from collections.abc import Callable, Generator, Mapping, Sequence
from typing import Any

import rclpy
from rclpy.signals import SignalHandlerOptions
from sensor_msgs.msg import CameraInfo, Image
from std_msgs.msg import Header
from tf2_msgs.msg import TFMessage
from vision_msgs.msg import Detection2DArray

from vot_tracking.arrays import Array
from vot_tracking.errors import VotError
from vot_tracking.geometry.camera import Calibration
from vot_tracking.geometry.surroundings import Context
from vot_tracking.geometry.transforms import Transform
from vot_tracking.io.source import Frame, Source
from vot_tracking.messages.context import camera_info_message, transform_message
from vot_tracking.messages.detections import detections_message, read_tracks
from vot_tracking.messages.factory import make_header
from vot_tracking.messages.images import decode_image, image_message
from vot_tracking.ros.factory import FACTORY
from vot_tracking.ros.inlet import BLIND, Delivery
from vot_tracking.ros.processes import isolate_dds, start_node, stop_nodes
from vot_tracking.tracking.tracks import Tracks

STARTUP_TIMEOUT = 60.0
RESEND_AFTER = 1.0
START = 1.0
"""Seconds added to every stamp."""


def play_through_nodes(
    source: Source, values: Mapping[str, Any], nodes: Sequence[str]
) -> Generator[tuple[Tracks, Array, bool], None, None]:
    """Each frame's tracks and annotated image, and whether the detector was blind in it.

    `nodes` are the ones to start. Frames that bring their detections need no detector.
    """
    isolate_dds()
    namespace = f"/demo_{os.getpid()}"
    arguments = ["-r", f"__ns:={namespace}", "--log-level", "error"]
    # In sessions of their own they outlive Ctrl-C long enough to answer the current frame.
    processes = [start_node(name, values, arguments, start_new_session=True) for name in nodes]
    rclpy.init(args=[], signal_handler_options=SignalHandlerOptions.NO)
    try:
        camera = _Camera(namespace, lambda: all(p.poll() is None for p in processes))
        for frame in source.frames():
            # Zero would read as unset.
            header = make_header(FACTORY, frame.stamp + START, frame.frame_id)
            image = image_message(FACTORY, header, frame.require_image())
            tracks, annotated, blind = camera.exchange(image, frame)
            yield read_tracks(tracks), decode_image(annotated), blind
    finally:
        stop_nodes(processes)
        rclpy.try_shutdown()


class _Camera:
    """Publishes an image and waits for what the nodes make of it."""

    def __init__(self, namespace: str, nodes_alive: Callable[[], bool]) -> None:
        self._node = rclpy.create_node("camera", namespace=namespace)
        self._nodes_alive = nodes_alive
        self._publisher = self._node.create_publisher(Image, "image", 10)
        self._detections = self._node.create_publisher(Detection2DArray, "detections", 10)
        latched = Delivery(latched=True).profile(100)
        self._calibration = self._node.create_publisher(CameraInfo, "camera_info", latched)
        self._static = self._node.create_publisher(TFMessage, "/tf_static", latched)
        self._moving = self._node.create_publisher(TFMessage, "/tf", 1000)
        self._answers: dict[Any, Any] = {}
        self._blind: Any = None
        self._node.create_subscription(Header, BLIND, self._note_blindness, 10)
        for kind, topic in ((Detection2DArray, "tracks"), (Image, "annotated")):
            self._node.create_subscription(kind, topic, self._remember, 10)

    def _remember(self, message: Any) -> None:
        self._answers[type(message)] = message

    def _note_blindness(self, header: Any) -> None:
        self._blind = header.stamp

    def _publish_context(self, context: Sequence[Context]) -> None:
        for item in context:
            if isinstance(item, Calibration):
                self._calibration.publish(camera_info_message(FACTORY, item))
            elif isinstance(item, Transform) and item.stamp is None:
                self._static.publish(transform_message(FACTORY, item))
            elif isinstance(item, Transform) and item.stamp is not None:
                shifted = dataclasses.replace(item, stamp=item.stamp + START)
                self._moving.publish(transform_message(FACTORY, shifted))

    def exchange(self, image: Any, frame: Frame) -> tuple[Any, Any, bool]:
        """Repeating the image is harmless, and covers the time the nodes take to connect."""
        started, sent = time.monotonic(), 0.0
        while sum(m.header.stamp == image.header.stamp for m in self._answers.values()) < 2:
            now = time.monotonic()
            if not self._nodes_alive():
                raise VotError("a node has ended; its reason is printed above")
            if now - started > STARTUP_TIMEOUT:
                raise VotError(f"the nodes gave no answer within {STARTUP_TIMEOUT:.0f} s")
            if now - sent > RESEND_AFTER:
                self._publish_context(frame.context)
                self._publisher.publish(image)
                if frame.detections is not None:
                    boxes = detections_message(FACTORY, image.header, frame.detections)
                    self._detections.publish(boxes)
                sent = now
            rclpy.spin_once(self._node, timeout_sec=0.1)
        blind = self._blind == image.header.stamp
        return self._answers[Detection2DArray], self._answers[Image], blind

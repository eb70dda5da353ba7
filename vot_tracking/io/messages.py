"""Detections, tracks and images to and from ROS messages.

Messages come from a `MessageFactory` and are read by their fields, so the nodes and the bag
reader and writer share this code.
"""

import math
from collections.abc import Mapping
from typing import Any, Protocol

import numpy as np

from vot_tracking.arrays import Array
from vot_tracking.boxes import Detections, centred, cornered
from vot_tracking.limits import check_detection_count
from vot_tracking.tracking.tracks import Tracks

_POINT_FIELD_TYPES = {"<u4": 6, "<f4": 7, "<f8": 8}


class MessageFactory(Protocol):
    """Makes messages of one library."""

    def new(self, kind: str) -> Any:
        """A default message of a type such as ``std_msgs/msg/Header``."""

    def octets(self, data: bytes) -> Any:
        """`data` in the form that a ``uint8[]`` field takes."""


def seconds(stamp: Any) -> float:
    """A `builtin_interfaces/Time` as a number."""
    return float(stamp.sec + stamp.nanosec * 1e-9)


def make_header(factory: MessageFactory, stamp: float, frame_id: str) -> Any:
    """A header at `stamp` seconds."""
    header = factory.new("std_msgs/msg/Header")
    whole = math.floor(stamp)
    carry, header.stamp.nanosec = divmod(round((stamp - whole) * 1e9), 10**9)
    header.stamp.sec, header.frame_id = whole + carry, frame_id
    return header


def read_detections(message: Any) -> Detections:
    """A `Detection2DArray`. The best hypothesis counts; with none, the box is trusted."""
    check_detection_count(len(message.detections))
    boxes, scores, classes = [], [], []
    for detection in message.detections:
        box = detection.bbox
        # ROS 1's messages have neither `position` nor `hypothesis`, and number their classes.
        centre = getattr(box.center, "position", box.center)
        boxes.append((centre.x, centre.y, box.size_x, box.size_y))
        hypotheses = [getattr(result, "hypothesis", result) for result in detection.results]
        best = max(hypotheses, key=_rank, default=None)
        scores.append(1.0 if best is None else best.score)
        classes.append(
            "" if best is None else best.class_id if hasattr(best, "class_id") else str(best.id)
        )
    with np.errstate(invalid="ignore", over="ignore"):
        corners = cornered(np.array(boxes, dtype=float).reshape(-1, 4))
    return Detections(corners, np.array(scores, dtype=float), np.array(classes, dtype=object))


def _rank(hypothesis: Any) -> float:
    return float(hypothesis.score) if math.isfinite(hypothesis.score) else -math.inf


def detections_message(factory: MessageFactory, header: Any, detections: Detections) -> Any:
    """A `Detection2DArray`."""
    message = factory.new("vision_msgs/msg/Detection2DArray")
    message.header = header
    classes = [""] * len(detections) if detections.classes is None else detections.classes
    rows = zip(centred(detections.boxes).tolist(), detections.scores.tolist(), classes, strict=True)
    for sized, score, name in rows:
        detection = factory.new("vision_msgs/msg/Detection2D")
        detection.header = header
        box = detection.bbox
        box.center.position.x, box.center.position.y, box.size_x, box.size_y = sized
        result = factory.new("vision_msgs/msg/ObjectHypothesisWithPose")
        result.hypothesis.class_id, result.hypothesis.score = str(name), float(score)
        detection.results.append(result)
        message.detections.append(detection)
    return message


def tracks_message(factory: MessageFactory, header: Any, tracks: Tracks) -> Any:
    """A `Detection2DArray` with ids, and the centre and its covariance in the first result."""
    boxes = Detections(tracks.boxes, tracks.scores, tracks.classes)
    message = detections_message(factory, header, boxes)
    for detection, track, P in zip(message.detections, tracks.ids, tracks.covariances, strict=True):
        detection.id = str(track)
        centre, pose = detection.bbox.center.position, detection.results[0].pose
        pose.pose.position.x, pose.pose.position.y = centre.x, centre.y
        pose.covariance[0:2], pose.covariance[6:8] = P[0, :2], P[1, :2]
    return message


def read_tracks(message: Any) -> Tracks:
    """What `tracks_message` wrote. The message has no velocities and does not mark coasting."""
    found = read_detections(message)
    covariances = np.zeros((len(found), 4, 4))
    for P, detection in zip(covariances, message.detections, strict=True):
        if detection.results:
            P[:2, :2] = np.reshape(detection.results[0].pose.covariance, (6, 6))[:2, :2]
    ids = np.array([int(item.id) if item.id.isdecimal() else 0 for item in message.detections])
    good = np.isfinite(found.boxes.sum(axis=1) + covariances.sum(axis=(1, 2)))
    return Tracks(
        stamp=seconds(message.header.stamp),
        ids=ids[good],
        boxes=found.boxes[good],
        velocities=np.zeros((good.sum(), 2)),
        covariances=covariances[good],
        scores=found.scores[good],
        classes=np.asarray(found.classes)[good],
        detection_indices=good.nonzero()[0],
    )


def image_message(factory: MessageFactory, header: Any, image: Array) -> Any:
    """A `bgr8` or `mono8` `Image`."""
    message = factory.new("sensor_msgs/msg/Image")
    message.header = header
    message.height, message.width = image.shape[:2]
    message.encoding = "mono8" if image.ndim == 2 else "bgr8"
    message.step = image[0].size
    message.data = factory.octets(image.tobytes())
    return message


def cloud_message(factory: MessageFactory, header: Any, columns: Mapping[str, Array]) -> Any:
    """A `PointCloud2` with a field for each column of uint32, float32 or float64."""
    layout = [(name, column.dtype) for name, column in columns.items()]
    points = np.rec.fromarrays(list(columns.values()), dtype=layout)
    message = factory.new("sensor_msgs/msg/PointCloud2")
    message.header = header
    offset = 0
    for name, column in columns.items():
        field = factory.new("sensor_msgs/msg/PointField")
        field.name, field.offset, field.count = name, offset, 1
        field.datatype = _POINT_FIELD_TYPES[column.dtype.str]
        message.fields.append(field)
        offset += column.dtype.itemsize
    message.height, message.width, message.is_dense = 1, len(points), True
    message.point_step, message.row_step = offset, offset * len(points)
    message.data = factory.octets(points.tobytes())
    return message

"""Detections and image tracks to and from `Detection2DArray`."""

import math
from typing import Any

import numpy as np

from vot_tracking.boxes import Detections, centred, cornered
from vot_tracking.limits import check_detection_count
from vot_tracking.messages.factory import MessageFactory, seconds
from vot_tracking.tracking.tracks import Tracks

YOLO = "yolo_msgs/msg/DetectionArray"
DETECTIONS = ("vision_msgs/msg/Detection2DArray", YOLO)
"""The types that `read_detections` takes."""


def read_detections(message: Any) -> Detections:
    """A `Detection2DArray`, or yolo_ros's `DetectionArray`."""
    check_detection_count(len(message.detections))
    boxes, scores, classes = [], [], []
    for detection in message.detections:
        box = detection.bbox
        # ROS 1's messages have no `position`.
        centre = getattr(box.center, "position", box.center)
        if hasattr(detection, "class_name"):
            boxes.append((centre.x, centre.y, box.size.x, box.size.y))
            score, name = detection.score, yolo_class(detection)
        else:
            boxes.append((centre.x, centre.y, box.size_x, box.size_y))
            score, name, _ = best_result(detection.results)
        scores.append(score)
        classes.append(name)
    with np.errstate(invalid="ignore", over="ignore"):
        corners = cornered(np.array(boxes, dtype=float).reshape(-1, 4))
    return Detections(corners, np.array(scores, dtype=float), np.array(classes, dtype=object))


def yolo_class(detection: Any) -> str:
    """Its name, or else its number."""
    return str(detection.class_name or detection.class_id)


def best_result(results: Any) -> tuple[float, str, Any]:
    """The score, the class and the result that scores best. With none, the box is trusted."""
    # ROS 1's messages have no `hypothesis`, and number their classes.
    best = max(
        results, key=lambda result: _rank(getattr(result, "hypothesis", result)), default=None
    )
    if best is None:
        return 1.0, "", None
    found = getattr(best, "hypothesis", best)
    return found.score, found.class_id if hasattr(found, "class_id") else str(found.id), best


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

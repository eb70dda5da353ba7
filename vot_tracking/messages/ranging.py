"""`LaserScan` and `Detection3DArray` as arrays."""

from typing import Any

import numpy as np
from scipy.spatial.transform import Rotation

from vot_tracking.errors import InputError
from vot_tracking.geometry.readings import Boxes3D, Scan
from vot_tracking.limits import MAX_BEAMS, MAX_COORDINATE, check_detection_count
from vot_tracking.messages.detections import best_result

SCAN, DETECTIONS_3D = "sensor_msgs/msg/LaserScan", "vision_msgs/msg/Detection3DArray"
LONGEST_SWEEP = 0.5
"""Seconds. A driver that states more has a wrong `time_increment`."""
LARGEST = 100.0
"""Metres: a side of a box."""


def read_scan(message: Any) -> Scan:
    """Only infinity and `range_max` itself say that nothing is there. Filters mask with more."""
    ranges, step = np.array(message.ranges, dtype=float), float(message.angle_increment)
    if not 2 <= len(ranges) <= MAX_BEAMS:
        raise InputError(f"the scan has {len(ranges)} ranges, not 2 to {MAX_BEAMS}")
    if not (0 < abs(step) * (len(ranges) - 1) < 7 and np.isfinite(message.angle_min)):
        raise InputError(f"the scan's angles are no radians: {len(ranges)} steps of {step:g}")
    farthest = message.range_max if 0 < message.range_max < MAX_COORDINATE else MAX_COORDINATE
    ranges[(ranges > farthest) & (ranges < np.inf)] = np.nan
    ranges[ranges >= farthest] = np.inf
    ranges[(ranges <= 0) | (ranges < message.range_min)] = np.nan
    timed = 0 < message.time_increment * len(ranges) < LONGEST_SWEEP
    angles = message.angle_min + step * np.arange(len(ranges))
    return Scan(angles, ranges, float(message.time_increment) if timed else 0.0)


def read_boxes_3d(message: Any) -> Boxes3D:
    """The boxes that have a finite place. Some detectors put that into the result's pose."""
    check_detection_count(len(message.detections))
    rows, covariances, classes = [], [], []
    for detection in message.detections:
        score, name, result = best_result(detection.results)
        pose, size = detection.bbox.center, detection.bbox.size
        extents = _xyz(size)
        if result is not None and not any(_xyz(pose.position)):
            pose = result.pose.pose
        elif result is not None and _is_flat(detection.bbox) and result.pose.pose.position.z:
            pose, extents = result.pose.pose, (0.0, 0.0, 0.0)
        turn = pose.orientation
        rows.append((*_xyz(pose.position), *extents, *_xyz(turn), turn.w, score))
        covariances.append(np.zeros(36) if result is None else result.pose.covariance)
        classes.append(name)
    centres, sizes, turns, scores = np.hsplit(np.reshape(rows, (-1, 11)), (3, 6, 10))
    rotations = np.full((len(rows), 3, 3), np.nan)
    if (turned := np.isfinite(turns).all(axis=1) & turns.any(axis=1)).any():
        rotations[turned] = Rotation.from_quat(turns[turned]).as_matrix()
    stated = np.reshape(covariances, (-1, 6, 6))[:, :3, :3]
    boxes = Boxes3D(
        centres,
        rotations,
        np.where((sizes > 0) & (sizes <= LARGEST), sizes, 0.0),
        np.where(np.abs(stated) <= MAX_COORDINATE, stated, 0.0),
        scores[:, 0],
        np.array(classes, dtype=object),
    )
    return boxes[(np.abs(centres) < 10 * MAX_COORDINATE).all(axis=1) & np.isfinite(boxes.scores)]


def _is_flat(box: Any) -> bool:
    """The depthai driver puts the box in pixels here, with a token depth."""
    return bool(box.center.position.z == 0 and box.size.z <= 0.011 and box.size.y > 3)


def _xyz(vector: Any) -> tuple[float, float, float]:
    return vector.x, vector.y, vector.z

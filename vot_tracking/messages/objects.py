"""Objects in metres as arrays, from the messages of the common cameras and detectors."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy.spatial.transform import Rotation

from vot_tracking.geometry.readings import Boxes3D, FramedBoxes, Places
from vot_tracking.limits import MAX_COORDINATE, check_detection_count
from vot_tracking.messages import autoware
from vot_tracking.messages.detections import YOLO, best_result, yolo_class

DETECTIONS_3D, POSES = "vision_msgs/msg/Detection3DArray", "geometry_msgs/msg/PoseArray"
LARGEST = 100.0
"""Metres: a side of a box."""
TOKEN_DEPTH = 0.01
"""What the depthai driver gives as the depth of a box in pixels."""
ZED_PREDICTED = (2, 3)
"""The tracking states of an object that the camera no longer sees."""


class Item(NamedTuple):
    """One object. Zeros say that the detector gives none."""

    centre: Sequence[float]
    score: float
    name: str
    size: Sequence[float] = (0.0,) * 3
    turn: Sequence[float] = (0.0,) * 4
    covariance: Sequence[float] = (0.0,) * 36
    frame_id: str = ""


def read_objects(message: Any) -> Boxes3D:
    """Any of the types in `OBJECTS`. Objects without a finite place are left out."""
    found = message.objects if hasattr(message, "objects") else message.detections
    check_detection_count(len(found))
    read = next((read for field, read in _READERS if len(found) and hasattr(found[0], field)), None)
    return _as_boxes(item for one in found for item in (read or _vision)(one))


def read_poses(message: Any) -> Places:
    """A `PoseArray`, as people."""
    check_detection_count(len(message.poses))
    return Places(**vars(_as_boxes(Item(_xyz(p.position), 1.0, "person") for p in message.poses)))


def _as_boxes(found: Iterable[Item]) -> Boxes3D:
    items = list(found)
    rows = np.reshape([(*i.centre, *i.size, *i.turn, i.score) for i in items], (-1, 11))
    centres, sizes, turns, scores = np.hsplit(rows.astype(float), (3, 6, 10))
    rotations = np.full((len(rows), 3, 3), np.nan)
    if (turned := np.isfinite(turns).all(axis=1) & turns.any(axis=1)).any():
        rotations[turned] = Rotation.from_quat(turns[turned]).as_matrix()
    stated = np.reshape([item.covariance for item in items], (-1, 6, 6))[:, :3, :3]
    boxes = Boxes3D(
        centres,
        rotations,
        np.where((sizes > 0) & (sizes <= LARGEST), sizes, 0.0),
        np.where(np.abs(stated) <= MAX_COORDINATE, stated, 0.0),
        scores[:, 0],
        np.array([item.name for item in items], dtype=object),
    )
    if any(frames := [item.frame_id for item in items]):
        boxes = FramedBoxes(**vars(boxes), frames=np.array(frames, dtype=object))
    return boxes[(np.abs(centres) < 10 * MAX_COORDINATE).all(axis=1) & np.isfinite(boxes.scores)]


def _vision(detection: Any) -> Iterator[Item]:
    """Some detectors put the place into the result's pose."""
    score, name, result = best_result(detection.results)
    pose, size, flat = detection.bbox.center, _xyz(detection.bbox.size), _is_flat(detection.bbox)
    if result is not None and (flat or not any(_xyz(pose.position))):
        pose, size = result.pose.pose, (0.0, 0.0, 0.0) if flat else size
    item = Item(_xyz(pose.position), score, name, size, _xyzw(pose.orientation))
    if result is None:
        yield item
    elif pose.position.z or not flat:
        yield item._replace(covariance=result.pose.covariance)


def _is_flat(box: Any) -> bool:
    """The depthai driver puts the box in pixels here."""
    return bool(box.center.position.z == 0 and box.size.z == TOKEN_DEPTH and box.size.y > 3)


def _depthai(detection: Any) -> Iterator[Item]:
    """Where it has no depth, the place is the origin."""
    if detection.position.z:
        yield Item(_xyz(detection.position), *best_result(detection.results)[:2])


def _yolo(detection: Any) -> Iterator[Item]:
    """The box names its own frame, which is not the header's, and none where it has no depth."""
    box, name = detection.bbox3d, yolo_class(detection)
    if box.frame_id:
        centre = _xyz(box.center.position)
        yield Item(centre, detection.score, name, _xyz(box.size), frame_id=box.frame_id)


def _zed(found: Any) -> Iterator[Item]:
    """Its covariance is that of the camera's own track, and too small for a measurement."""
    if found.tracking_state in ZED_PREDICTED:
        return
    finer = "" if found.sublabel.isdecimal() else found.sublabel
    name = "person" if found.skeleton_available else (finer or found.label).lower()
    spans = np.ptp([corner.kp for corner in found.bounding_box_3d.corners], axis=0)
    width, height, length = found.dimensions_3d
    size = spans if (spans > 0).all() else (length, width, height)
    yield Item(found.position, found.confidence / 100, name, size)


def _autoware(found: Any) -> Iterator[Item]:
    best = max(found.classification, key=lambda kind: kind.probability, default=None)
    if best and best.label in autoware.DRIVABLE:
        return
    motion, shape = found.kinematics, found.shape
    pose, (length, width, height) = motion.pose_with_covariance.pose, _xyz(shape.dimensions)
    if outlined := shape.type == autoware.POLYGON and len(shape.footprint.points) > 0:
        length, width, _ = 2 * np.abs([_xyz(point) for point in shape.footprint.points]).max(axis=0)
    turned = outlined or motion.orientation_availability != autoware.UNAVAILABLE
    yield Item(
        _xyz(pose.position),
        found.existence_probability or (best.probability if best else 0.0),
        autoware.NAMES.get(best.label, "") if best else "",
        (length, length if shape.type == autoware.CYLINDER else width, height),
        _xyzw(pose.orientation) if turned else (0.0,) * 4,
        motion.pose_with_covariance.covariance * motion.has_position_covariance,
    )


def _xyz(vector: Any) -> tuple[float, float, float]:
    return vector.x, vector.y, vector.z


def _xyzw(turn: Any) -> tuple[float, ...]:
    return *_xyz(turn), turn.w


_READERS: tuple[tuple[str, Callable[[Any], Iterator[Item]]], ...] = (
    ("dimensions_3d", _zed),
    ("tracking_id", _depthai),
    ("bbox3d", _yolo),
    ("kinematics", _autoware),
)
"""By a field that only that kind of object has."""
OBJECTS = (
    DETECTIONS_3D,
    "zed_msgs/msg/ObjectsStamped",
    "zed_interfaces/msg/ObjectsStamped",
    "depthai_ros_msgs/msg/SpatialDetectionArray",
    "autoware_perception_msgs/msg/DetectedObjects",
    YOLO,
)
"""The types that `read_objects` takes."""

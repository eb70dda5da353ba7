"""Metric tracks as ROS messages."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from vot_tracking.arrays import Array
from vot_tracking.io.drawing import ellipse_95, track_colour
from vot_tracking.io.messages import MessageFactory, cloud_message
from vot_tracking.tracking.world_tracks import WorldTracks

UNMEASURED = 1e6
"""The variance of what is not estimated: roll, pitch, and vertical and angular speed."""
_ARROW, _CYLINDER, _TEXT = 0, 3, 9
_DELETE, _DELETE_ALL = 2, 3
_MARKER_KINDS = {"ellipse": _CYLINDER, "velocity": _ARROW, "id": _TEXT}
MARKER_LIFETIME = 2
"""Seconds, so that markers go when the tracker does."""


def _set_vector(target: Any, values: Any) -> None:
    target.x, target.y, target.z = map(float, values)


def _set_pose(pose: Any, position: Any, yaw: float) -> None:
    _set_vector(pose.position, position)
    pose.orientation.z, pose.orientation.w = math.sin(yaw / 2), math.cos(yaw / 2)


def _set_uncertain_pose(target: Any, world: WorldTracks, row: int) -> None:
    _set_pose(target.pose, world.positions[row], world.headings[row])
    vertical = (0.15 * world.sizes[row, 2]) ** 2
    covariance = np.diag([0, 0, vertical, UNMEASURED, UNMEASURED, world.heading_variances[row]])
    covariance[:2, :2] = world.covariances[row, :2, :2]
    target.covariance[:] = covariance.ravel()


def tracks_3d_message(factory: MessageFactory, header: Any, world: WorldTracks) -> Any:
    """A `Detection3DArray`."""
    message = factory.new("vision_msgs/msg/Detection3DArray")
    message.header = header
    for row, track in enumerate(world.ids):
        detection = factory.new("vision_msgs/msg/Detection3D")
        detection.header, detection.id = header, str(track)
        _set_pose(detection.bbox.center, world.positions[row], world.headings[row])
        _set_vector(detection.bbox.size, world.sizes[row])
        result = factory.new("vision_msgs/msg/ObjectHypothesisWithPose")
        result.hypothesis.class_id, result.hypothesis.score = (
            str(world.classes[row]),
            float(world.scores[row]),
        )
        _set_uncertain_pose(result.pose, world, row)
        detection.results.append(result)
        message.detections.append(detection)
    return message


def odometry_messages(factory: MessageFactory, header: Any, world: WorldTracks) -> Iterator[Any]:
    """An `Odometry` for each track. Its twist is in the child frame, whose x is the heading."""
    for row, track in enumerate(world.ids):
        message = factory.new("nav_msgs/msg/Odometry")
        message.header, message.child_frame_id = header, f"track_{track}"
        _set_uncertain_pose(message.pose, world, row)
        cos, sin = math.cos(world.headings[row]), math.sin(world.headings[row])
        to_child = np.array([[cos, sin], [-sin, cos]])
        _set_vector(message.twist.twist.linear, (*to_child @ world.velocities[row], 0))
        covariance = UNMEASURED * np.eye(6)
        covariance[:2, :2] = to_child @ world.covariances[row, 2:, 2:] @ to_child.T
        message.twist.covariance[:] = covariance.ravel()
        yield message


def target_message(factory: MessageFactory, header: Any, world: WorldTracks, row: int) -> Any:
    """A `PoseStamped` on the ground under the track, facing away from the camera.

    A follower should end up looking at its target, whichever way that one walks.
    """
    message = factory.new("geometry_msgs/msg/PoseStamped")
    message.header = header
    place = world.positions[row, :2]
    dx, dy = place - world.view.pose.translation[:2]
    _set_pose(message.pose, (*place, world.view.ground_level(place)), math.atan2(dy, dx))
    return message


def points_message(factory: MessageFactory, header: Any, points: Array) -> Any:
    """A `PointCloud2` of float32 x, y and z, which are declared even if it is empty."""
    return cloud_message(factory, header, dict(zip("xyz", points.T.astype("<f4"), strict=True)))


class MarkerBuilder:
    """Draws each track for RViz, and deletes the markers of tracks that have ended."""

    def __init__(self, factory: MessageFactory) -> None:
        """Messages come from `factory`."""
        self._factory = factory
        self._shown: set[int] | None = None

    def message(self, header: Any, world: WorldTracks) -> Any:
        """A `MarkerArray` of 95 % ellipses, arrows one second long, and ids."""
        message = self._factory.new("visualization_msgs/msg/MarkerArray")
        ids = world.ids.tolist()
        if self._shown is None:
            message.markers.append(self._marker(header, "", 0, _DELETE_ALL))
        for track in sorted((self._shown or set()).difference(ids)):
            message.markers.extend(
                self._marker(header, kind, track, _DELETE) for kind in _MARKER_KINDS
            )
        self._shown = set(ids)
        for row, track in enumerate(ids):
            ellipse, arrow, label = (self._marker(header, kind, track) for kind in _MARKER_KINDS)
            (x, y, z), (vx, vy), height = (
                world.positions[row],
                world.velocities[row],
                world.sizes[row, 2],
            )
            major, minor, angle = ellipse_95(world.covariances[row])
            _set_pose(ellipse.pose, (x, y, z - height / 2), angle)
            _set_vector(ellipse.scale, (2 * major, 2 * minor, 0.02))
            ellipse.color.a = 0.5
            _set_pose(arrow.pose, (x, y, z), math.atan2(vy, vx))
            _set_vector(arrow.scale, (max(math.hypot(vx, vy), 0.001), 0.06, 0.06))
            _set_pose(label.pose, (x, y, z + height / 2 + 0.2), 0)
            label.scale.z, label.text = 0.3, f"{track} {world.classes[row]}".strip()
            message.markers.extend((ellipse, arrow, label))
        return message

    def _marker(self, header: Any, kind: str, track: int, action: int = 0) -> Any:
        marker = self._factory.new("visualization_msgs/msg/Marker")
        marker.header, marker.ns, marker.id, marker.action = header, kind, track % 2**31, action
        marker.type, marker.lifetime.sec = _MARKER_KINDS.get(kind, 0), MARKER_LIFETIME
        marker.color.r, marker.color.g, marker.color.b, marker.color.a = *track_colour(track), 1.0
        return marker

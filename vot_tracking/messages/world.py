"""Metric tracks as ROS messages."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from vot_tracking.messages.factory import MessageFactory
from vot_tracking.world.tracks import WorldTracks

UNMEASURED = 1e6
"""The variance of what is not estimated: roll, pitch, and vertical and angular speed."""


def set_vector(target: Any, values: Any) -> None:
    """Fill a `Point` or `Vector3`."""
    target.x, target.y, target.z = map(float, values)


def set_pose(pose: Any, position: Any, yaw: float) -> None:
    """Fill an upright `Pose`."""
    set_vector(pose.position, position)
    pose.orientation.z, pose.orientation.w = math.sin(yaw / 2), math.cos(yaw / 2)


def set_uncertain_pose(target: Any, world: WorldTracks, row: int) -> None:
    """Fill a `PoseWithCovariance`."""
    set_pose(target.pose, world.positions[row], world.headings[row])
    vertical = (0.15 * world.sizes[row, 2]) ** 2
    covariance = np.diag([0, 0, vertical, UNMEASURED, UNMEASURED, world.heading_variances[row]])
    covariance[:2, :2] = world.covariances[row, :2, :2]
    target.covariance[:] = covariance.ravel()


def set_twist(target: Any, world: WorldTracks, row: int) -> None:
    """Fill a `TwistWithCovariance`, in the frame whose x is the heading."""
    cos, sin = math.cos(world.headings[row]), math.sin(world.headings[row])
    to_child = np.array([[cos, sin], [-sin, cos]])
    set_vector(target.twist.linear, (*to_child @ world.velocities[row], 0))
    covariance = UNMEASURED * np.eye(6)
    covariance[:2, :2] = to_child @ world.covariances[row, 2:, 2:] @ to_child.T
    target.covariance[:] = covariance.ravel()


def tracks_3d_message(factory: MessageFactory, header: Any, world: WorldTracks) -> Any:
    """A `Detection3DArray`."""
    message = factory.new("vision_msgs/msg/Detection3DArray")
    message.header = header
    for row, track in enumerate(world.ids):
        detection = factory.new("vision_msgs/msg/Detection3D")
        detection.header, detection.id = header, str(track)
        set_pose(detection.bbox.center, world.positions[row], world.headings[row])
        set_vector(detection.bbox.size, world.sizes[row])
        result = factory.new("vision_msgs/msg/ObjectHypothesisWithPose")
        result.hypothesis.class_id, result.hypothesis.score = (
            str(world.classes[row]),
            float(world.scores[row]),
        )
        set_uncertain_pose(result.pose, world, row)
        detection.results.append(result)
        message.detections.append(detection)
    return message


def odometry_messages(factory: MessageFactory, header: Any, world: WorldTracks) -> Iterator[Any]:
    """An `Odometry` for each track."""
    for row, track in enumerate(world.ids):
        message = factory.new("nav_msgs/msg/Odometry")
        message.header, message.child_frame_id = header, f"track_{track}"
        set_uncertain_pose(message.pose, world, row)
        set_twist(message.twist, world, row)
        yield message


def target_message(factory: MessageFactory, header: Any, world: WorldTracks, row: int) -> Any:
    """A `PoseStamped` on the ground under the track, facing away from the camera.

    A follower should end up looking at its target, whichever way that one walks.
    """
    message = factory.new("geometry_msgs/msg/PoseStamped")
    message.header = header
    place = world.positions[row, :2]
    dx, dy = place - world.eye
    set_pose(message.pose, (*place, world.ground.level(place)), math.atan2(dy, dx))
    return message

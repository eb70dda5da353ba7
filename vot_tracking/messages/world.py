"""Metric tracks as ROS messages."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from vot_tracking.messages.clouds import cloud_message
from vot_tracking.messages.factory import MessageFactory
from vot_tracking.navigation.prediction import HORIZONS, paths
from vot_tracking.navigation.target import Goal
from vot_tracking.world.tracks import WorldTracks

TF = "tf2_msgs/msg/TFMessage"
UNMEASURED = 1e6
"""The variance of what is not estimated: roll, pitch, and vertical and angular speed."""


def set_vector(target: Any, values: Any) -> None:
    """Fill a `Point` or `Vector3`."""
    target.x, target.y, target.z = map(float, values)


def set_pose(pose: Any, position: Any, yaw: float) -> None:
    """Fill an upright `Pose`."""
    set_vector(pose.position, position)
    pose.orientation.z, pose.orientation.w = math.sin(yaw / 2), math.cos(yaw / 2)


def vertical_variance(world: WorldTracks, row: int) -> float:
    """Of a centre's height, which is not estimated."""
    return float(0.15 * world.sizes[row, 2]) ** 2


def set_uncertain_pose(target: Any, world: WorldTracks, row: int) -> None:
    """Fill a `PoseWithCovariance`."""
    set_pose(target.pose, world.positions[row], world.headings[row])
    vertical = vertical_variance(world, row)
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


def target_message(factory: MessageFactory, header: Any, goal: Goal) -> Any:
    """A `PoseStamped`."""
    message = factory.new("geometry_msgs/msg/PoseStamped")
    message.header = header
    set_pose(message.pose, goal.place, goal.yaw)
    return message


def target_transform(factory: MessageFactory, header: Any, goal: Goal, frame: str) -> Any:
    """The same as a `TFMessage`."""
    message, stamped = map(factory.new, (TF, "geometry_msgs/msg/TransformStamped"))
    stamped.header, stamped.child_frame_id = header, frame
    set_vector(stamped.transform.translation, goal.place)
    stamped.transform.rotation = target_message(factory, header, goal).pose.orientation
    message.transforms.append(stamped)
    return message


def predictions_message(factory: MessageFactory, header: Any, world: WorldTracks) -> Any:
    """A `PointCloud2` with a point for each track and horizon."""
    places, covariances = paths(world)
    heights = world.positions[:, 2] - world.ground.level(world.positions[:, :2])
    columns = {
        "ahead": np.tile(HORIZONS, len(world)),
        "cov_x_x": covariances[..., 0, 0],
        "cov_x_y": covariances[..., 0, 1],
        "cov_y_y": covariances[..., 1, 1],
        "id": world.ids.repeat(len(HORIZONS)).astype("<u4"),
        "x": places[..., 0].astype("<f4"),
        "y": places[..., 1].astype("<f4"),
        "z": (world.ground.level(places) + heights[:, None]).astype("<f4"),
    }
    return cloud_message(factory, header, {name: table.ravel() for name, table in columns.items()})

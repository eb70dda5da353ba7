"""A person as each detector in metres sends them, from a robot with a camera 1 m up."""

import itertools

import numpy as np

from vot_tracking.geometry.transforms import Transform
from vot_tracking.messages.context import transform_message
from vot_tracking.messages.factory import make_header
from vot_tracking.messages.world import set_vector

MOUNTS = (
    Transform("odom", "base_link", (10, 0, 0), (0, 0, 0, 1)),
    Transform("base_link", "camera", (0.5, 0, 1), (0, 0, 0, 1)),
    Transform("camera", "optical", (0, 0, 0), (-0.5, 0.5, -0.5, 0.5)),
    Transform("base_link", "laser", (0, 0, 0.2), (0, 0, 1, 0)),
)
SIZE = 0.4, 0.6, 1.7


def static_transforms(factory):
    message = factory.new("tf2_msgs/msg/TFMessage")
    message.transforms.extend(transform_message(factory, one).transforms[0] for one in MOUNTS)
    return message


def zed(factory, x, y, package="zed_msgs"):
    message, found = (factory.new(f"{package}/msg/{name}") for name in ("ObjectsStamped", "Object"))
    found.label, found.sublabel, found.confidence, found.tracking_state = (
        "Person",
        "Person",
        90.0,
        1,
    )
    found.position[:] = x - 0.5, y, -0.15
    signs = itertools.product((-0.5, 0.5), repeat=3)
    for corner, sign in zip(found.bounding_box_3d.corners, signs, strict=True):
        corner.kp[:] = found.position + np.multiply(sign, SIZE)
    message.objects.append(found)
    return message, "camera"


def old_zed(factory, x, y):
    return zed(factory, x, y, "zed_interfaces")


def depthai(factory, x, y):
    """The second has no depth."""
    message = factory.new("depthai_ros_msgs/msg/SpatialDetectionArray")
    for place in ((-y, 0.15, x - 0.5), (0, 0, 0)):
        found = factory.new("depthai_ros_msgs/msg/SpatialDetection")
        found.results.append(factory.new("vision_msgs/msg/ObjectHypothesis"))
        found.results[0].class_id, found.results[0].score = "person", 0.9
        set_vector(found.position, place)
        message.detections.append(found)
    return message, "optical"


def yolo(factory, x, y):
    message, found = (factory.new(f"yolo_msgs/msg/Detection{end}") for end in ("Array", ""))
    found.class_name, found.score, found.bbox3d.frame_id = "person", 0.9, "base_link"
    set_vector(found.bbox3d.center.position, (x, y, 0.85))
    set_vector(found.bbox3d.size, SIZE)
    message.detections.append(found)
    return message, "optical"


def autoware(factory, x, y):
    """The second is a leaf on the road."""
    message = factory.new("autoware_perception_msgs/msg/DetectedObjects")
    for label, place in ((7, (x, y, 0.85)), (10, (2, 2, 0))):
        found = factory.new("autoware_perception_msgs/msg/DetectedObject")
        found.classification.append(
            factory.new("autoware_perception_msgs/msg/ObjectClassification")
        )
        found.classification[0].label, found.existence_probability, found.shape.type = label, 0.9, 1
        set_vector(found.kinematics.pose_with_covariance.pose.position, place)
        set_vector(found.shape.dimensions, (0.5, 0, 1.7))
        message.objects.append(found)
    return message, "base_link"


def poses(factory, x, y):
    message = factory.new("geometry_msgs/msg/PoseArray")
    message.poses.append(factory.new("geometry_msgs/msg/Pose"))
    set_vector(message.poses[0].position, (-x, -y, 0))
    return message, "laser"


def walking(factory, detector, time, start):
    """They are 4 m ahead, and walk to the left at 1 m/s."""
    message, frame = detector(factory, 4.0, time - 1.0)
    message.header = make_header(factory, start + time, frame)
    return message


def legs(factory, time, start):
    """The scan of that, in a round room."""
    message = factory.new("sensor_msgs/msg/LaserScan")
    message.header, angles = (
        make_header(factory, start + time, "laser"),
        np.arange(720) * np.pi / 360,
    )
    message.angle_increment, message.range_max = float(angles[1]), 12.0
    ranges = np.full(720, 6.0, np.float32)
    for side in (-0.12, 0.12):
        leg = -np.array([4.0, time - 1.0 + side])
        along = np.column_stack((np.cos(angles), np.sin(angles))) @ leg
        inside = 0.06**2 - leg @ leg + along**2
        hit = (inside > 0) & (along > 0)
        ranges[hit] = along[hit] - np.sqrt(inside[hit])
    message.ranges = ranges if hasattr(message, "__msgtype__") else ranges.tolist()
    return message

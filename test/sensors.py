"""A robot at the origin with two cameras and a laser, and someone who walks round it."""

import dataclasses

import numpy as np
from scipy.spatial.transform import Rotation

from test.robot import CALIBRATION, Robot, person
from vot_tracking.geometry.transforms import Transform
from vot_tracking.messages.context import camera_info_message, transform_message
from vot_tracking.messages.detections import detections_message
from vot_tracking.messages.factory import make_header

CAMERAS = {"front": (Robot(), 0.1, 0.08), "left": (Robot(yaw=1.4), 0.125, 0.17)}
"""Each with its period and its delay."""
ANGLES = np.radians(np.arange(-180, 180, 0.5))
LASER = Transform("odom", "laser", (0, 0, 0.2), Rotation.from_euler("x", np.pi).as_quat())
"""Upside down."""


def walker(time):
    return 3 * np.array([np.cos(0.4 * time - 0.3), np.sin(0.4 * time - 0.3)])


def ranges(circles):
    """In a round room, with some beams that say nothing."""
    rays = np.column_stack((np.cos(ANGLES), -np.sin(ANGLES)))
    found = np.full(len(ANGLES), 6.0)
    for *centre, radius in circles:
        along = rays @ centre
        inside = radius**2 - np.dot(centre, centre) + along**2
        hit = (inside > 0) & (along > 0)
        found[hit] = np.minimum(found[hit], along[hit] - np.sqrt(inside[hit]))
    found[::37], found[5::41], found[100:110] = np.nan, 0.0, np.inf
    return found


def scan_message(factory, stamp, circles):
    message = factory.new("sensor_msgs/msg/LaserScan")
    message.header = make_header(factory, stamp, "laser")
    message.angle_min, message.angle_increment = float(ANGLES[0]), float(ANGLES[1] - ANGLES[0])
    message.range_min, message.range_max = 0.1, 12.0
    values = ranges(circles).astype(np.float32)
    message.ranges = values if hasattr(message, "__msgtype__") else values.tolist()
    return message


def context(factory):
    """The topics and messages that hold for all time."""
    static = transform_message(factory, LASER)
    for name, (robot, _, _) in CAMERAS.items():
        pose = robot.odometry(0).pose() @ robot.mount().pose()
        turn = Rotation.from_matrix(pose.rotation).as_quat()
        mount = Transform("odom", name, pose.translation, turn)
        static.transforms.append(transform_message(factory, mount).transforms[0])
        calibration = dataclasses.replace(CALIBRATION, frame_id=name)
        message = camera_info_message(factory, calibration)
        message.d = np.zeros(0) if hasattr(message, "__msgtype__") else []
        yield f"{name}/camera_info", message
    yield "tf_static", static


def arrivals(factory, duration, start=100.0):
    """Each message with the time at which it arrives and its topic, in that order."""
    found = []
    for name, (robot, period, delay) in CAMERAS.items():
        for time in np.arange(0, duration, period):
            boxes = robot.detect([person(*walker(time), height=1.3)])
            message = detections_message(factory, make_header(factory, start + time, name), boxes)
            found.append((time + delay, f"{name}/detections", message))
    for time in np.arange(0.04, duration, 0.11):
        legs = [
            (*(walker(time + lead) * scale), 0.05) for lead, scale in ((-0.1, 0.97), (0.1, 1.03))
        ]
        message = scan_message(factory, start + time, [*legs, (2.0, 0.3, 0.02), (0, 3.8, 0.1)])
        found.append((time + 0.02, "scan", message))
    return sorted(found, key=lambda item: item[0])

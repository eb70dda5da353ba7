"""The floor as a ROS node. It runs on the wall clock, as Nav2's loops do."""

import array
from collections import deque
from typing import Any, NamedTuple

import numpy as np
from geometry_msgs.msg import PoseStamped, Twist
from nav_msgs.msg import OccupancyGrid, Odometry
from rclpy.node import Node
from sensor_msgs.msg import CameraInfo, LaserScan, PointCloud2
from tf2_msgs.msg import TFMessage
from vision_msgs.msg import Detection2DArray

from benchmarks.closed_loop.floor import BEAMS, FARTHEST, Floor
from benchmarks.simulation.rig import odometry
from vot_tracking.arrays import Array
from vot_tracking.geometry.transforms import Transform
from vot_tracking.messages.context import camera_info_message, transform_message
from vot_tracking.messages.detections import detections_message
from vot_tracking.messages.factory import make_header
from vot_tracking.messages.world import set_pose
from vot_tracking.ros.factory import FACTORY
from vot_tracking.ros.inlet import Delivery

RATE, CELL = 30, 0.05
LATENCY = 3
"""Ticks from an image to its boxes. Every second tick has an image, and every third a scan."""
WATCHDOG = 0.5
"""Seconds after which the wheels forget a command."""


class Moment(NamedTuple):
    """One tick of a drive."""

    time: float
    pose: Array
    speed: float
    people: Array
    marks: Array


class Robot(Node):
    """Nothing moves until `set_off`."""

    def __init__(self, floor: Floor, *, told: bool) -> None:
        """One that is `told` publishes where its leader is, for want of a tracker."""
        super().__init__("robot")
        self.floor, self.trace, self.marks = floor, list[Moment](), np.zeros((0, 2))
        self.clouds, self._ticks, self._began = 0, 0, np.inf
        self._command, self._commanded = np.zeros(2), 0.0
        self._developing: deque[Any] = deque([None] * LATENCY)
        self._tf = self.create_publisher(TFMessage, "tf", 10)
        self._odom = self.create_publisher(Odometry, "odom", 10)
        self._scan = self.create_publisher(LaserScan, "scan", 10)
        self._boxes = self.create_publisher(Detection2DArray, "detections", 10)
        self._leader = self.create_publisher(PoseStamped, "target", 10) if told else None
        self.create_subscription(Twist, "cmd_vel", self._on_command, 1)
        self.create_subscription(PointCloud2, "obstacles", self._on_marks, 1)
        self._publish_once()
        self.create_timer(1 / RATE, self._tick)

    def now(self) -> float:
        """Seconds on ROS's clock."""
        return self.get_clock().now().nanoseconds * 1e-9

    def set_off(self) -> None:
        """Start the people and the trace."""
        self._began = min(self._began, self.now())

    def _on_command(self, twist: Twist) -> None:
        self._command, self._commanded = np.array([twist.linear.x, twist.angular.z]), self.now()

    def _on_marks(self, cloud: PointCloud2) -> None:
        self.marks = np.frombuffer(cloud.data, "<f4").reshape(-1, 3)[:, :2]
        self.clouds += 1

    def _publish_once(self) -> None:
        calibration, mount = self.floor.rig.context()
        static = transform_message(FACTORY, mount)
        for parent, child, z in (
            ("map", "odom", 0),
            ("base_footprint", "base_link", 0),
            ("base_link", "laser", 0.2),
        ):
            link = Transform(parent, child, (0, 0, z), (0, 0, 0, 1))
            static.transforms += transform_message(FACTORY, link).transforms
        for kind, topic, message in (
            (TFMessage, "tf_static", static),
            (CameraInfo, "camera_info", camera_info_message(FACTORY, calibration)),
            (OccupancyGrid, "map", self._map()),
        ):
            self.create_publisher(kind, topic, Delivery(latched=True).profile(1)).publish(message)

    def _map(self) -> OccupancyGrid:
        points = np.linspace(*self.floor.scene.walls.transpose(1, 0, 2), 600).reshape(-1, 2)
        corner = points.min(axis=0) - 10.5 * CELL
        columns, rows = ((points - corner) // CELL).astype(int).T
        cells = np.zeros((rows.max() + 10, columns.max() + 10), np.int8)
        cells[rows, columns] = 100
        grid = OccupancyGrid(header=make_header(FACTORY, self.now(), "map"))
        grid.info.height, grid.info.width = cells.shape
        grid.info.resolution, grid.data = CELL, array.array("b", cells.tobytes())
        set_pose(grid.info.origin, (*corner, 0), 0)
        return grid

    def _tick(self) -> None:
        floor, now = self.floor, self.now()
        if (time := now - self._began) > 0:
            dt = time - self.trace[-1].time if self.trace else 1 / RATE
            floor.advance(dt, self._command * (now - self._commanded < WATCHDOG))
            self.trace.append(
                Moment(time, floor.pose.copy(), floor.velocity[0], floor.places, self.marks)
            )
        self._tf.publish(transform_message(FACTORY, odometry(floor.pose, now)))
        state = Odometry(header=make_header(FACTORY, now, "odom"), child_frame_id="base_footprint")
        set_pose(state.pose.pose, (*floor.pose[:2], 0), floor.pose[2])
        state.twist.twist.linear.x, state.twist.twist.angular.z = floor.velocity.tolist()
        self._odom.publish(state)
        self._ticks += 1
        if self._ticks % 3 == 0:
            self._publish_scan(now)
        header = make_header(FACTORY, now, floor.rig.frame_id)
        self._developing.append(
            self._ticks % 2 and detections_message(FACTORY, header, floor.boxes(now))
        )
        if boxes := self._developing.popleft():
            self._boxes.publish(boxes)

    def _publish_scan(self, now: float) -> None:
        scan = LaserScan(header=make_header(FACTORY, now, "laser"))
        scan.angle_min, scan.angle_max = BEAMS[[0, -1]].tolist()
        scan.angle_increment = float(BEAMS[1] - BEAMS[0])
        scan.range_min, scan.range_max = 0.1, FARTHEST
        scan.ranges = array.array("f", self.floor.scan())
        self._scan.publish(scan)
        if self._leader:
            leader = PoseStamped(header=make_header(FACTORY, now, "map"))
            set_pose(leader.pose, (*self.floor.places[0], 0), 0)
            self._leader.publish(leader)

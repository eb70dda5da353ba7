"""A simulated robot with real TF, in front of the real tracker node."""

import numpy as np
import pytest

from test.conftest import require_ros
from vot_tracking.messages.images import image_message

require_ros()

from geometry_msgs.msg import PoseStamped
from nav_msgs.msg import Odometry
from rclpy.qos import DurabilityPolicy, QoSProfile
from scipy.spatial.transform import Rotation
from sensor_msgs.msg import CameraInfo, Image, PointCloud2
from tf2_msgs.msg import TFMessage
from vision_msgs.msg import Detection2DArray, Detection3DArray
from visualization_msgs.msg import Marker, MarkerArray

from test.robot import CALIBRATION, HEIGHT, WIDTH, Robot, person, weaving
from test.ros.rig import figures
from vot_tracking.messages.context import camera_info_message, transform_message
from vot_tracking.messages.detections import detections_message
from vot_tracking.messages.factory import make_header
from vot_tracking.ros.factory import FACTORY

OUTPUTS = {
    "tracks": Detection2DArray,
    "tracks_3d": Detection3DArray,
    "odometry": Odometry,
    "target": PoseStamped,
    "markers": MarkerArray,
    "obstacles": PointCloud2,
    "obstacles_clearing": PointCloud2,
    "states": PointCloud2,
}


class Driver:
    """Publishes what a robot would, and collects every output."""

    def __init__(self, rig, arguments=(), **parameters):
        self.rig = rig
        latched = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
        create = rig.node.create_publisher
        static = create(TFMessage, "tf_static", latched)
        static.publish(transform_message(FACTORY, Robot().mount()))
        self.tf, self.info = create(TFMessage, "tf", 100), create(CameraInfo, "camera_info", 10)
        self.detections = create(Detection2DArray, "detections", 10)
        self.got = {topic: rig.collect(kind, topic, 2000) for topic, kind in OUTPUTS.items()}
        rig.start(
            "tracker_node", parameters, ["-r", "/tf:=tf", "-r", "/tf_static:=tf_static", *arguments]
        )
        self.stamp = 100.0

    def connect(self):
        def empty_frame():
            self.stamp += 0.001
            self.info.publish(camera_info_message(FACTORY, CALIBRATION))
            self.move(Robot(), self.stamp)
            self.see(Robot().detect([]), self.stamp)

        always = [self.got[topic] for topic in OUTPUTS if topic not in ("odometry", "target")]
        self.rig.wait(lambda: all(always), meanwhile=empty_frame)

    def move(self, robot, stamp):
        self.tf.publish(transform_message(FACTORY, robot.odometry(stamp)))

    def see(self, found, stamp):
        message = detections_message(FACTORY, make_header(FACTORY, stamp, "optical"), found)
        self.detections.publish(message)
        return message.header.stamp

    def frame(self, robot_at, things, time, random=None):
        """The transform comes late and off the frame's stamp, so it must be awaited and blended."""
        stamp = self.see(robot_at(time).detect(things, random), 101 + time)
        for offset in (-0.013, 0.007):
            self.move(robot_at(time + offset), 101 + time + offset)
        answers = self.got["tracks_3d"]
        self.rig.wait(lambda: answers[-1].header.stamp == stamp)
        return answers[-1]


def test_a_standing_and_a_walking_person_from_a_robot_that_turns_at_90_degrees_a_second(rig):
    driver, random = Driver(rig, transform_timeout=5.0), np.random.default_rng(0)
    driver.connect()
    assert [field.name for field in driver.got["obstacles"][-1].fields] == ["x", "y", "z"]
    assert driver.got["obstacles"][-1].width == 0

    def circling(time):
        angle = 0.6 * time
        return np.array([8 + 2 * np.cos(angle), 1.5 + 2 * np.sin(angle)]), 1.2 * np.array(
            [-np.sin(angle), np.cos(angle)]
        )

    for time in np.arange(0, 11, 0.05):
        answer = driver.frame(weaving, [person(7, -3), person(*circling(time)[0])], time, random)
    assert answer.header.frame_id == "odom"
    assert {d.id for message in driver.got["tracks_3d"] for d in message.detections} == {"1", "2"}

    headings, velocity_errors, standing_speeds = [], [], []
    for message in driver.got["odometry"][60:]:
        time = message.header.stamp.sec + 1e-9 * message.header.stamp.nanosec - 101
        pose, linear = message.pose.pose, message.twist.twist.linear
        turn = Rotation.from_quat([0, 0, pose.orientation.z, pose.orientation.w]).as_matrix()[
            :2, :2
        ]
        place, velocity = np.array([pose.position.x, pose.position.y]), turn @ (linear.x, linear.y)
        assert message.child_frame_id in ("track_1", "track_2")
        if place[1] < -2:
            assert place == pytest.approx([7, -3], abs=0.4)
            standing_speeds.append(np.hypot(*velocity))
        else:
            velocity_errors.append(np.hypot(*(velocity - circling(time)[1])))
            headings.append(np.arctan2(turn[1, 0], turn[0, 0]))
        # Range is what a camera measures badly, at whatever heading.
        sight = place - (weaving(time).x, 0)
        worst = np.linalg.eigh(message.pose.covariance.reshape(6, 6)[:2, :2])[1][:, 1]
        assert abs(worst @ sight) > 0.9 * np.hypot(*sight) or not weaving(time).detect(
            [person(*place)]
        )
    assert np.median(standing_speeds) < 0.15
    assert np.median(velocity_errors) < 0.45
    assert len(set(np.floor(np.array(headings) / (np.pi / 4)))) == 8
    check_twist_against_states(driver.got)

    assert driver.got["obstacles"][-1].width > 100
    assert driver.got["obstacles_clearing"][-1].width > 0
    assert driver.got["target"][-1].pose.position.y == pytest.approx(-3, abs=0.3)
    for time in np.arange(11, 27, 0.5):
        driver.frame(weaving, [], time)
    deleted = {
        (m.ns, m.id)
        for array in driver.got["markers"]
        for m in array.markers
        if m.action == Marker.DELETE
    }
    assert deleted == {
        (kind, track) for kind in ("ellipse", "velocity", "id", "path") for track in (1, 2)
    }
    rig.spin(0.2)
    count = len(driver.got["obstacles"])
    rig.spin(0.5)
    assert len(driver.got["obstacles"]) == count


def check_twist_against_states(got):
    """The twist's covariance, turned back by the pose, is the fixed frame's in `states`."""
    clouds = {(c.header.stamp.sec, c.header.stamp.nanosec): c for c in got["states"]}
    checked = 0
    for message in got["odometry"][:-10]:
        cloud = clouds[message.header.stamp.sec, message.header.stamp.nanosec]
        layout = [
            (field.name, {6: "<u4", 7: "<f4", 8: "<f8"}[field.datatype]) for field in cloud.fields
        ]
        points = np.frombuffer(cloud.data, dtype=layout)
        for point in points[points["id"] == int(message.child_frame_id[6:])]:
            q = message.pose.pose.orientation
            turn = Rotation.from_quat([q.x, q.y, q.z, q.w]).as_matrix()[:2, :2]
            fixed = turn @ message.twist.covariance.reshape(6, 6)[:2, :2] @ turn.T
            assert fixed.ravel()[[0, 1, 3]] == pytest.approx(
                [point["cov_vx_vx"], point["cov_vx_vy"], point["cov_vy_vy"]]
            )
            checked += 1
    assert checked > 100


def test_depth_images_set_the_range(rig):
    driver = Driver(rig, transform_timeout=5.0)
    camera = rig.node.create_publisher(Image, "depth", 10)
    driver.connect()
    millimetres = np.full((HEIGHT // 8, WIDTH // 8), 4400, dtype="<u2")
    for time in np.arange(0, 2, 0.1):
        header = make_header(FACTORY, 101 + time, "optical")
        height, width = millimetres.shape
        camera.publish(
            Image(
                header=header,
                height=height,
                width=width,
                step=2 * width,
                encoding="16UC1",
                data=millimetres.tobytes(),
            )
        )
        answer = driver.frame(lambda time: Robot(), [person(5, 0)], time)
    assert answer.detections[0].bbox.center.position.x < 4.88


def test_without_calibration_or_transform_image_tracks_go_on_and_the_gap_is_named(rig):
    driver = Driver(rig)

    def frame():
        driver.stamp += 0.1
        driver.see(Robot().detect([person(5, 0)]), driver.stamp)

    status = rig.status("tracker_node", lambda status: "metres" in status.message, frame)
    assert f"{rig.namespace}/camera_info" in status.message
    driver.info.publish(camera_info_message(FACTORY, CALIBRATION))
    status = rig.status("tracker_node", lambda status: "transform" in status.message, frame)
    assert "'optical' with 'odom'" in figures(status)["tracks in metres"]
    assert driver.got["tracks"][-1].detections
    assert not driver.got["obstacles"]


def test_a_blind_detector_stops_the_clouds_while_tracks_still_answer(rig):
    driver = Driver(rig, transform_timeout=5.0)
    camera = rig.node.create_publisher(Image, "image", 10)
    rig.start("detector_node")
    driver.connect()

    def show(level):
        driver.stamp += 0.1
        driver.move(Robot(), driver.stamp)
        header = make_header(FACTORY, driver.stamp, "optical")
        image = image_message(FACTORY, header, np.full((48, 64), level, np.uint8))
        rig.exchange(camera, image, driver.got["tracks"])
        return header.stamp

    dark = [show(0) for _ in range(15)]
    assert "black" in rig.status("detector_node", lambda status: status.message != "OK").message
    assert not [cloud for cloud in driver.got["obstacles"] if cloud.header.stamp in dark[5:]]
    count = len(driver.got["obstacles"])
    rig.wait(lambda: show(90) and len(driver.got["obstacles"]) > count)

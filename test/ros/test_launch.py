"""The installed launch files, started by the real `ros2 launch`."""

import contextlib
import os
import runpy
import shutil
import signal
import subprocess
import time
from pathlib import Path

import cv2
import numpy as np
import pytest

pytest.importorskip("launch_ros", reason="launch_ros is not installed")
pytest.importorskip("ros2launch", reason="the ros2 launch command is not installed")
pytest.importorskip("vision_msgs", reason="vision_msgs is not installed")

import rclpy
from ament_index_python.packages import PackageNotFoundError, get_package_prefix
from geometry_msgs.msg import PoseStamped
from lifecycle_msgs.srv import GetState
from rcl_interfaces.srv import GetParameters
from rclpy.executors import SingleThreadedExecutor
from rclpy.qos import qos_profile_sensor_data
from sensor_msgs.msg import CameraInfo, Image, PointCloud2
from tf2_msgs.msg import TFMessage
from vision_msgs.msg import Detection2DArray

from test.robot import Robot
from test.ros.cameras import SQUARE_TOPS, assert_no_crosstalk, picture
from test.ros.rig import figures
from vot_tracking.boxes import Detections
from vot_tracking.geometry.camera import Calibration
from vot_tracking.messages.context import camera_info_message, transform_message
from vot_tracking.messages.detections import detections_message
from vot_tracking.messages.factory import make_header, seconds
from vot_tracking.messages.images import image_message
from vot_tracking.ros.factory import FACTORY
from vot_tracking.ros.inlet import Delivery

TRACKING = ["ros2", "launch", "vot_tracking", "tracking.launch.py"]
REPLAY = ["ros2", "launch", "vot_tracking", "replay.launch.py"]
ROBOT = ["ros2", "launch", "vot_tracking", "robot.launch.py"]
NODES = ("detector_node", "tracker_node", "overlay_node")
PROFILE_VARIABLES = ("FASTRTPS_DEFAULT_PROFILES_FILE", "FASTDDS_DEFAULT_PROFILES_FILE")
TIMEOUT = 60.0


@pytest.fixture(autouse=True)
def share():
    try:
        prefix = Path(get_package_prefix("vot_tracking"))
    except (PackageNotFoundError, OSError):
        pytest.skip("vot_tracking is not installed in a sourced workspace")
    if not (prefix / "lib" / "vot_tracking").is_dir() or not shutil.which("ros2"):
        pytest.skip("ros2 or the nodes' executables are not installed")
    return prefix / "share" / "vot_tracking"


@pytest.fixture(autouse=True)
def private_network(share, ros, monkeypatch, tmp_path):
    """`ros` has chosen the domain, and confined it to this computer."""
    monkeypatch.setenv("ROS_LOG_DIR", str(tmp_path))
    for name in PROFILE_VARIABLES:
        monkeypatch.setenv(name, str(share / "config" / "fastdds_loopback.xml"))


class Observer:
    """Looks at the launched nodes from outside."""

    def __init__(self, context):
        self.node = rclpy.create_node("launch_observer", context=context)
        self.executor = SingleThreadedExecutor(context=context)

    def wait_until(self, condition):
        deadline = time.monotonic() + TIMEOUT
        while not (result := condition()):
            assert time.monotonic() < deadline, f"timed out; nodes: {self.node.get_node_names()}"
            time.sleep(0.1)
        return result

    def call(self, service, name, **request):
        client = self.node.create_client(service, name)

        def attempt():
            # A reply is lost if the server has yet to discover the client.
            future = client.call_async(service.Request(**request))
            rclpy.spin_until_future_complete(self.node, future, self.executor, timeout_sec=1.0)
            return future.result()

        self.wait_until(client.service_is_ready)
        response = self.wait_until(attempt)
        self.node.destroy_client(client)
        return response

    def wait_for_state(self, node, label):
        self.wait_until(
            lambda: self.call(GetState, f"{node}/get_state").current_state.label == label
        )

    def parameter(self, node, name):
        return self.call(GetParameters, f"{node}/get_parameters", names=[name]).values[0]

    def wait_for_subscribers(self, topic, names):
        subscriptions = self.node.get_subscriptions_info_by_topic
        self.wait_until(lambda: {info.node_name for info in subscriptions(topic)} == names)


@pytest.fixture
def observer(private_network):
    context = rclpy.Context()
    rclpy.init(context=context, args=[])
    observer = Observer(context)
    yield observer
    observer.executor.shutdown()
    observer.node.destroy_node()
    rclpy.shutdown(context=context)


@contextlib.contextmanager
def launched(*arguments, command=TRACKING):
    """Run the launch file, then press Ctrl-C unless it has ended, and require a clean exit."""
    process = subprocess.Popen(
        [*command, *arguments],
        # The launch file is to choose the profile.
        env={name: value for name, value in os.environ.items() if name not in PROFILE_VARIABLES},
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        start_new_session=True,
    )
    try:
        yield process
    finally:
        if process.poll() is None:
            os.killpg(process.pid, signal.SIGINT)
        try:
            output = process.communicate(timeout=TIMEOUT)[0]
        except subprocess.TimeoutExpired:
            os.killpg(process.pid, signal.SIGKILL)
            output = process.communicate()[0]
        print(output)
    assert process.returncode == 0
    assert "Traceback" not in output
    assert "process has died" not in output


@pytest.fixture
def params_file(tmp_path):
    path = tmp_path / "params.yaml"
    path.write_text(
        "/**:\n  ros__parameters:\n    use_sim_time: true\n"
        "/**/tracker_node:\n  ros__parameters:\n    filter: kf\n"
    )
    return path


def test_nodes_come_up_active_with_the_params_file_and_the_given_topic(observer, params_file):
    with launched("namespace:=front", "image_topic:=/camera/raw", f"params_file:={params_file}"):
        for node in NODES:
            observer.wait_for_state(f"/front/{node}", "active")
        # The overlay takes images only while someone watches.
        observer.node.create_subscription(Image, "/front/annotated", lambda message: None, 1)
        observer.wait_for_subscribers("/camera/raw", set(NODES))
        observer.wait_for_subscribers("/camera/raw/compressed", set(NODES))
        assert observer.parameter("/front/tracker_node", "filter").string_value == "kf"
        assert observer.parameter("/front/tracker_node", "use_sim_time").bool_value


def test_tracker_runs_alone_and_arguments_beat_the_params_file(observer, params_file):
    alone = ("tracker_only:=true", "overlay:=false", "detections_topic:=/other/boxes")
    with launched(*alone, f"params_file:={params_file}", "filter:=akf_als", "use_sim_time:=false"):
        observer.wait_for_state("/tracker_node", "active")
        observer.wait_for_subscribers("/other/boxes", {"tracker_node"})
        assert observer.parameter("/tracker_node", "filter").string_value == "akf_als"
        assert not observer.parameter("/tracker_node", "use_sim_time").bool_value
        assert set(observer.node.get_node_names()) & set(NODES) == {"tracker_node"}


def test_nodes_wait_without_autostart(observer):
    with launched("namespace:=waiting", "autostart:=false"):
        for node in NODES:
            observer.wait_for_state(f"/waiting/{node}", "unconfigured")
            assert not observer.parameter(f"/waiting/{node}", "autostart").bool_value


def test_the_detector_and_the_other_topics_follow_their_arguments(observer):
    topics = {"camera_info_topic": "/camera/info", "depth_topic": "/camera/range"}
    with launched(*map(":=".join, topics.items()), "detector:=mean_shift", "overlay:=false"):
        for topic in topics.values():
            observer.wait_for_subscribers(topic, {"tracker_node"})
        assert observer.parameter("/detector_node", "detector").string_value == "mean_shift"


def test_two_cameras_in_two_namespaces_do_not_mix(rig):
    with (
        launched(f"namespace:={rig.namespace}/front", "overlay:=false"),
        launched(f"namespace:={rig.namespace}/rear", "overlay:=false"),
    ):
        assert_no_crosstalk(rig)


def test_several_cameras_get_a_detector_each_and_share_one_tracker(rig, observer):
    cameras = {name: rig.node.create_publisher(Image, f"{name}/raw", 10) for name in SQUARE_TOPS}
    answers = {name: rig.collect(Detection2DArray, f"{name}/tracks") for name in SQUARE_TOPS}
    arguments = ("cameras:=front,rear", "image_topic:=raw", "scan_topic:=/base_scan")
    with launched(*arguments, f"namespace:={rig.namespace}", "overlay:=false"):
        observer.wait_for_subscribers("/base_scan", {"tracker_node"})
        for name in cameras:
            observer.wait_for_subscribers(f"{rig.namespace}/{name}/raw", set(NODES[:2]))
            observer.wait_for_subscribers(f"{rig.namespace}/{name}/detections", {"tracker_node"})
        for index in range(30):
            for name, tops in SQUARE_TOPS.items():
                header = make_header(FACTORY, 100 + index / 20, name)
                cameras[name].publish(image_message(FACTORY, header, picture(tops, index)))
            rig.spin(0.1)
        rig.wait(
            lambda: all(own and own[-1].header.stamp == header.stamp for own in answers.values())
        )

    front, rear = ({item.id for item in answers[name][-1].detections} for name in SQUARE_TOPS)
    assert (len(front), len(rear), len(front | rear)) == (1, 2, 3)


def test_the_ros2_command_sets_parameters_and_states_and_shows_topics(observer):
    def ros2(*arguments):
        # Fast DDS repeats a missed announcement after 3 s.
        command = ["ros2", *arguments, "--no-daemon", "--spin-time", "4"]
        result = subprocess.run(
            command, capture_output=True, text=True, timeout=TIMEOUT, check=False
        )
        return result.stdout + result.stderr

    node = "/shell/tracker_node"
    with launched("namespace:=shell", "tracker_only:=true", "overlay:=false"):
        observer.wait_for_state(node, "active")
        assert "successful" in ros2("param", "set", node, "filter", "ufir")
        assert "failed" in ros2("param", "set", node, "filter", "absent")
        # Given the type, echo waits for the topic to be discovered.
        diagnostics = ("/diagnostics", "diagnostic_msgs/msg/DiagnosticArray")
        assert "value: ufir" in ros2("topic", "echo", "--once", *diagnostics)
        assert "successful" in ros2("lifecycle", "set", node, "deactivate")
        observer.wait_for_state(node, "inactive")


def test_replay_tracks_a_bag_on_its_clock_and_ends_with_it(rig, tmp_path):
    from test import bags

    images = [
        image_message(bags.FACTORY, bags.header(index / 20), picture(SQUARE_TOPS["rear"], index))
        for index in range(60)
    ]
    bags.record(tmp_path / "bag", (("/camera/raw", n / 20, item) for n, item in enumerate(images)))
    answers = rig.collect(Detection2DArray, "tracks")
    arguments = (f"bag:={tmp_path / 'bag'}", "player:=builtin", "image_topic:=/camera/raw")
    with launched(*arguments, f"namespace:={rig.namespace}", command=REPLAY) as process:
        rig.wait(lambda: process.poll() is not None, TIMEOUT)

    assert seconds(answers[-1].header.stamp) == pytest.approx(bags.EPOCH + 59 / 20, abs=1e-3)
    assert len(answers[-1].detections) == 2
    assert bags.EPOCH <= rig.diagnostics[-1].header.stamp.sec <= bags.EPOCH + 3


def test_replay_loops_over_recorded_detections_at_the_given_rate(rig, observer, tmp_path):
    from test import bags

    box = Detections(np.array([[10.0, 10, 50, 90]]), np.ones(1), np.array(["person"], dtype=object))
    records = [
        ("/boxes", stamp, detections_message(bags.FACTORY, bags.header(stamp), box))
        for stamp in np.arange(0, 2 * TIMEOUT, 2.0).tolist()
    ]
    bags.record(tmp_path / "bag", records)
    answers = rig.collect(Detection2DArray, "tracks")
    player = (f"bag:={tmp_path / 'bag'}", "player:=builtin", "loop:=true", "rate:=60")
    nodes = ("tracker_only:=true", "overlay:=false", "detections_topic:=/boxes")
    with launched(
        *player, *nodes, "use_sim_time:=false", f"namespace:={rig.namespace}", command=REPLAY
    ):
        rig.wait(lambda: any(np.diff([item.header.stamp.sec for item in answers]) < 0), TIMEOUT)
        assert not observer.parameter(f"{rig.namespace}/tracker_node", "use_sim_time").bool_value


def test_a_robot_gets_obstacles_from_its_image_topic_alone(rig, data):
    """The camera is on a namespaced robot that drives, and sends what usb_cam would."""
    folder = Path(os.environ.get("VOT_MODELS", "~/.cache/vot_tracking")).expanduser()
    if not (folder / "yolox_nano.onnx").exists():
        pytest.skip("yolox_nano.onnx is not in VOT_MODELS or the cache")
    video, create = (
        cv2.VideoCapture(str(data / "videos" / "following.mp4")),
        rig.node.create_publisher,
    )
    width, height = int(video.get(3)), int(video.get(4))
    K = (0.8 * width, 0, width / 2, 0, 0.8 * width, height / 2, 0, 0, 1)
    camera = create(Image, "usb/image_raw", qos_profile_sensor_data)
    info, tf = (
        create(CameraInfo, "usb/camera_info", qos_profile_sensor_data),
        create(TFMessage, "tf", 100),
    )
    static = create(TFMessage, "tf_static", Delivery(latched=True).profile(1))
    static.publish(transform_message(FACTORY, Robot(camera_height=0.8).mount()))
    clouds, goals = rig.collect(PointCloud2, "obstacles"), rig.collect(PoseStamped, "target")
    started = time.time()

    def frame():
        now = time.time()
        tf.publish(transform_message(FACTORY, Robot(x=0.2 * (now - started)).odometry(now)))
        info.publish(
            camera_info_message(FACTORY, Calibration(width, height, K, frame_id="optical"))
        )
        camera.publish(
            image_message(FACTORY, make_header(FACTORY, now, "optical"), video.read()[1])
        )

    arguments = ("image_topic:=usb/image_raw", f"namespace:={rig.namespace}", "tf_topic:=tf")
    with launched(*arguments, command=ROBOT):
        rig.wait(lambda: goals and sum(cloud.width > 0 for cloud in clouds) > 10, TIMEOUT, frame)
        provider = figures(rig.status("detector_node", meanwhile=frame))["provider"]
    assert provider.startswith(("CPU", "OpenCV", "CUDA", "Tensorrt"))


def test_the_robots_own_parameters_go_on_top(observer, tmp_path):
    (tmp_path / "p.yaml").write_text(
        "/**/tracker_node:\n  ros__parameters:\n    target.class_name: dog\n"
    )
    with launched("tracker_only:=true", f"params_file:={tmp_path / 'p.yaml'}", command=ROBOT):
        assert observer.parameter("/tracker_node", "target.class_name").string_value == "dog"
        assert observer.parameter("/tracker_node", "target.when_lost").string_value == "wait"
        observer.wait_for_state("/overlay_node", "active")


@pytest.mark.parametrize(
    ("command", "reason"),
    [
        ([*TRACKING, "params_file:=absent.yaml"], "absent.yaml does not exist"),
        ([*TRACKING, "overlay:=maybe"], "overlay must be true or false"),
        ([*TRACKING, "cameras:=a,b", "image_topic:=/raw"], "must be relative"),
        ([*REPLAY, "bag:=absent"], "bag absent does not exist"),
        ([*REPLAY, "bag:=.", "loop:=maybe"], "loop must be true or false"),
        ([*REPLAY, "bag:=.", "player:=other"], "rosbag2"),
    ],
)
def test_bad_argument_is_refused_with_the_reason(command, reason):
    result = subprocess.run(command, capture_output=True, text=True, timeout=TIMEOUT, check=False)

    assert result.returncode != 0
    assert reason in result.stdout + result.stderr
    assert "process started" not in result.stdout


@pytest.mark.parametrize(
    ("environment", "profile"),
    [
        ({}, "fastdds_large_images.xml"),
        ({"ROS_LOCALHOST_ONLY": "0"}, "fastdds_large_images.xml"),
        ({"ROS_LOCALHOST_ONLY": "1"}, "fastdds_loopback.xml"),
        ({"ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST"}, "fastdds_loopback.xml"),
        (
            {"ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST", "ROS_STATIC_PEERS": "localhost"},
            "fastdds_large_images.xml",
        ),
        ({"FASTRTPS_DEFAULT_PROFILES_FILE": "mine.xml"}, None),
        ({"FASTDDS_DEFAULT_PROFILES_FILE": "mine.xml"}, None),
        ({"FASTDDS_BUILTIN_TRANSPORTS": "LARGE_DATA"}, None),
    ],
)
def test_profile_respects_the_users_network_settings(share, environment, profile):
    launch_file = runpy.run_path(str(share / "launch" / "tracking.launch.py"))

    chosen = launch_file["transport_environment"](environment)

    assert chosen == {
        name: str(share / "config" / profile) for name in PROFILE_VARIABLES if profile
    }


def test_kilted_is_not_given_the_deprecated_profile_variable(share):
    launch_file = runpy.run_path(str(share / "launch" / "tracking.launch.py"))

    chosen = launch_file["transport_environment"]({"ROS_DISTRO": "kilted"})

    assert list(chosen) == ["FASTDDS_DEFAULT_PROFILES_FILE"]


def test_a_node_that_cannot_start_ends_the_launch_with_its_cause(tmp_path):
    (tmp_path / "p.yaml").write_text("/**:\n  ros__parameters:\n    onnx.model: /no/such.onnx\n")
    command = [*ROBOT, f"params_file:={tmp_path / 'p.yaml'}"]
    ended = subprocess.run(command, capture_output=True, text=True, timeout=TIMEOUT, check=False)
    assert "/no/such.onnx" in ended.stdout
    assert "detector_node-2 could not start" in ended.stdout

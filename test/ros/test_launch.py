"""The installed launch file, started by the real `ros2 launch`."""

import contextlib
import os
import runpy
import shutil
import signal
import subprocess
import time
from pathlib import Path

import pytest

pytest.importorskip("launch_ros", reason="launch_ros is not installed")
pytest.importorskip("ros2launch", reason="the ros2 launch command is not installed")
pytest.importorskip("vision_msgs", reason="vision_msgs is not installed")

import rclpy
from ament_index_python.packages import PackageNotFoundError, get_package_prefix
from lifecycle_msgs.srv import GetState
from rcl_interfaces.srv import GetParameters
from rclpy.executors import SingleThreadedExecutor
from sensor_msgs.msg import Image

COMMAND = ["ros2", "launch", "vot_tracking", "tracking.launch.py"]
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
def private_network(share, monkeypatch, tmp_path):
    monkeypatch.setenv("ROS_DOMAIN_ID", str(1 + os.getpid() % 100))
    monkeypatch.setenv("ROS_AUTOMATIC_DISCOVERY_RANGE", "LOCALHOST")
    monkeypatch.setenv("ROS_LOCALHOST_ONLY", "1")
    monkeypatch.setenv("ROS_LOG_DIR", str(tmp_path))
    for name in ("ROS_STATIC_PEERS", "ROS_DISCOVERY_SERVER"):
        monkeypatch.delenv(name, raising=False)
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
def launched(*arguments):
    """Run the launch file, then press Ctrl-C and require a clean exit."""
    process = subprocess.Popen(
        [*COMMAND, *arguments],
        # The launch file is to choose the profile.
        env={name: value for name, value in os.environ.items() if name not in PROFILE_VARIABLES},
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        start_new_session=True,
    )
    try:
        yield
    finally:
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
        viewers = {"detector_node", "overlay_node"}
        observer.wait_for_subscribers("/camera/raw", viewers)
        observer.wait_for_subscribers("/camera/raw/compressed", viewers)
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


@pytest.mark.parametrize(
    ("argument", "reason"),
    [
        ("params_file:=absent.yaml", "absent.yaml does not exist"),
        ("overlay:=maybe", "overlay must be true or false"),
    ],
)
def test_bad_argument_is_refused_with_the_reason(argument, reason):
    result = subprocess.run(
        [*COMMAND, argument], capture_output=True, text=True, timeout=TIMEOUT, check=False
    )

    assert result.returncode != 0
    assert reason in result.stdout + result.stderr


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

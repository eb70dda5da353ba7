"""What users of ROS expect of any node."""

import signal
import threading

import numpy as np

from test.conftest import require_ros

require_ros()

from sensor_msgs.msg import Image
from vision_msgs.msg import Detection2DArray

from test.servers import serving
from vot_tracking.messages.factory import make_header
from vot_tracking.messages.images import image_message
from vot_tracking.ros.factory import FACTORY


def test_qos_overrides_hold_and_leave_the_other_topics_alone(rig):
    names = ("image.subscription.reliability", "tracks.publisher.reliability")
    overrides = {f"qos_overrides.{rig.namespace}/{name}": "best_effort" for name in names}
    rig.node.create_publisher(Image, "image", 5)
    rig.start("tracker_node", overrides)

    def reliability(topic, ends=rig.node.get_publishers_info_by_topic):
        return rig.wait(lambda: ends(f"{rig.namespace}/{topic}"))[0].qos_profile.reliability.name

    assert reliability("image", rig.node.get_subscriptions_info_by_topic) == "BEST_EFFORT"
    assert (reliability("tracks"), reliability("states")) == ("BEST_EFFORT", "RELIABLE")


def test_a_bad_override_is_named_and_the_node_goes_on(rig):
    rig.start("overlay_node", {f"qos_overrides.{rig.namespace}/annotated.publisher.depth": "many"})
    assert "depth: it must be a whole number" in rig.status("overlay_node").message


def test_a_failed_activation_ends_the_node_with_its_cause(rig):
    assert rig.start("tracker_node", {"cameras": "a" * 300}).wait(30) == 1
    assert "topic length should not exceed" in rig.log


def test_ctrl_c_ends_a_download_at_once(rig, tmp_path, monkeypatch):
    asked, done = threading.Event(), threading.Event()
    with serving(lambda _: (asked.set(), done.wait(30))) as url:
        for name, value in (("MODEL_URL", url), ("MODELS", str(tmp_path / "models"))):
            monkeypatch.setenv(f"VOT_{name}", value)
        monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
        node = rig.start("detector_node", {"detector": "onnx"})
        assert asked.wait(30)
        node.send_signal(signal.SIGINT)
        assert node.wait(10) == 0
        done.set()
    assert not list((tmp_path / "models").iterdir())


def test_each_of_two_cameras_gets_its_picture_with_the_view_from_above(rig):
    images = rig.node.create_publisher(Image, "rear/image", 5)
    boxes = rig.node.create_publisher(Detection2DArray, "rear/detections", 5)
    pictures, stamps = rig.collect(Image, "rear/annotated"), iter(range(1000, 2000))
    rig.start("tracker_node", {"cameras": "front, rear"})
    rig.start("overlay_node", {"view_from_above": True}, namespace="rear")

    def send():
        header = make_header(FACTORY, next(stamps) / 10, "rear")
        images.publish(image_message(FACTORY, header, np.full((120, 160), 90, np.uint8)))
        boxes.publish(Detection2DArray(header=header))

    assert rig.wait(lambda: pictures, meanwhile=send)[0].width > 160

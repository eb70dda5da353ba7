"""Lifecycle, parameters, diagnostics and exit."""

import signal

import numpy as np
import pytest

from test.conftest import require_ros

require_ros()

from rcl_interfaces.srv import DescribeParameters
from vision_msgs.msg import Detection2DArray

from test.ros.rig import figures
from vot_tracking.boxes import Detections
from vot_tracking.messages.detections import detections_message
from vot_tracking.messages.factory import make_header
from vot_tracking.node_parameters import NODES
from vot_tracking.ros.factory import FACTORY


def boxes_at(stamp, boxes=((10.0, 10.0, 40.0, 90.0),)):
    found = Detections(np.array(boxes).reshape(-1, 4), np.ones(len(boxes)))
    return detections_message(FACTORY, make_header(FACTORY, stamp, "camera"), found)


def test_without_autostart_the_lifecycle_is_driven_from_outside(rig):
    rig.start("tracker_node", {"autostart": False})
    answers = rig.collect(Detection2DArray, "tracks")
    detector = rig.node.create_publisher(Detection2DArray, "detections", 10)
    assert rig.state("tracker_node") == "unconfigured"
    for stamp in (1, 2):
        assert rig.transition("tracker_node", "configure")
        assert rig.transition("tracker_node", "activate")
        rig.exchange(detector, boxes_at(stamp), answers)
        assert rig.transition("tracker_node", "deactivate")
        answers.clear()
        detector.publish(boxes_at(stamp + 0.5))
        rig.spin(0.3)
        assert not answers
        assert rig.transition("tracker_node", "cleanup")
    assert rig.transition("tracker_node", "shutdown")


def test_parameters_change_while_running_and_bad_ones_are_refused(rig):
    rig.start("tracker_node", {"max_coast_time": 3})
    answers = rig.collect(Detection2DArray, "tracks")
    detector = rig.node.create_publisher(Detection2DArray, "detections", 10)
    for step in range(5):
        rig.exchange(detector, boxes_at(1 + step / 10), answers)

    refusal = rig.set_parameter("tracker_node", "filter", "kalman")
    assert not refusal.successful
    assert "one of" in refusal.reason
    assert not rig.set_parameter("tracker_node", "min_score", 1.5).successful
    assert not rig.set_parameter("tracker_node", "min_score", 2).successful
    assert rig.set_parameter("tracker_node", "class_filters", ["car=kf"]).successful
    assert rig.set_parameter("tracker_node", "filter", "kf").successful
    assert [d.id for d in rig.exchange(detector, boxes_at(1.5), answers).detections] == ["1"]
    assert "measurement noise (box heights)" in figures(
        rig.status("tracker_node", lambda status: figures(status)["filter"] == "kf")
    )

    names = list(NODES["tracker_node"].declarations())
    described = rig.call(DescribeParameters, "tracker_node/describe_parameters", names=names)
    assert [d.name for d in described.descriptors if d.description] == names


def test_a_misspelt_name_and_a_silent_topic_are_reported(rig, tmp_path):
    (tmp_path / "params.yaml").write_text(
        "/**:\n  ros__parameters:\n    filter: kf\n    background:\n      treshold: 20\n"
    )
    rig.start(
        "detector_node", {"use_sim_time": True}, ["--params-file", str(tmp_path / "params.yaml")]
    )
    status = rig.status("detector_node", lambda status: "no messages" in status.message)
    assert f"{rig.namespace}/image" in status.message
    assert "did you mean 'background.threshold'" in status.message
    assert "'filter'" not in status.message
    assert "background.treshold" in rig.log


def test_a_bad_value_at_start_ends_the_node_with_the_reason(rig):
    assert rig.start("tracker_node", {"max_coast_time": -1.0}).wait(30) == 1
    assert "max_coast_time must be a number from 0.01 to 600" in rig.log
    assert "Traceback" not in rig.log


@pytest.mark.parametrize("name", NODES)
def test_ctrl_c_exits_cleanly(rig, name):
    process = rig.start(name)
    assert rig.state(name) == "active"
    process.send_signal(signal.SIGINT)
    process.send_signal(signal.SIGINT)
    assert process.wait(10) == 0
    assert "Traceback" not in rig.log

"""Other people's detectors in front of the real node, and other people's planners behind it."""

import numpy as np
import pytest

from test.conftest import require_ros

require_ros()

from rclpy.qos import DurabilityPolicy, QoSProfile
from sensor_msgs.msg import LaserScan

from test import objects
from vot_tracking.messages.factory import seconds
from vot_tracking.ros.factory import FACTORY, is_installed, message_class
from vot_tracking.ros.outputs import OPTIONAL


def walk(rig, inputs, outputs):
    """`inputs` has a function of the time for each topic. Returns the outputs' messages."""
    static = objects.static_transforms(FACTORY)
    latched = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
    rig.node.create_publisher(type(static), "tf_static", latched).publish(static)
    senders = {
        rig.node.create_publisher(type(make(0.0)), topic, 100): make
        for topic, make in inputs.items()
    }
    answers = [rig.collect(kind, topic) for topic, kind in outputs.items()]
    rig.start("tracker_node", {"max_queue_delay": 60.0}, ["-r", "/tf_static:=tf_static"])
    rig.wait(lambda: all(sender.get_subscription_count() for sender in senders))
    rig.status("tracker_node")
    for time in np.arange(0, 3.05, 0.1).tolist():
        for sender, make in senders.items():
            sender.publish(make(time))
            rig.spin(0.01)
    rig.wait(lambda: all(got and seconds(got[-1].header.stamp) > 102.95 for got in answers))
    return answers


@pytest.mark.parametrize("detector", [objects.yolo, objects.autoware])
def test_a_detectors_person_reaches_each_planner(rig, detector):
    topics = ("people", "dynamic_obstacles", "predicted_objects")
    if not all(map(is_installed, [*map(OPTIONAL.get, topics), "yolo_msgs"])):
        pytest.skip("the planners' and detectors' messages are not installed")
    people, obstacles, predicted = walk(
        rig,
        {"detections_3d": lambda time: objects.walking(FACTORY, detector, time, 100)},
        {topic: message_class(OPTIONAL[topic]) for topic in topics},
    )
    (person,), (obstacle,), (item,) = (
        people[-1].people,
        obstacles[-1].obstacles,
        predicted[-1].objects,
    )
    for found in person, obstacle:
        state = found.position.x, found.position.y, found.velocity.x, found.velocity.y
        assert state == pytest.approx((14, 2, 0, 1), abs=0.1)
    assert (person.name, person.position.z, obstacle.size.z) == ("1", 0, pytest.approx(1.7))
    assert 0 < obstacle.position_covariance[4] < 0.1
    assert list(obstacle.uuid.uuid) == list(item.object_id.uuid)
    (path,) = item.kinematics.predicted_paths
    times = seconds(path.time_step) * np.arange(len(path.path))
    assert [pose.position.y for pose in path.path] == pytest.approx(2 + times, abs=0.3)
    assert times[-1] == 3


def test_a_laser_and_its_detector_give_the_scan_without_the_legs(rig):
    inputs = {
        "poses": lambda time: objects.walking(FACTORY, objects.poses, time, 100),
        "scan": lambda time: objects.legs(FACTORY, time, 100),
    }
    (scans,) = walk(rig, inputs, {"scan_without_people": LaserScan})
    assert len(scans) == 31
    assert scans[0].ranges == inputs["scan"](0.0).ranges
    on_legs = np.less(inputs["scan"](3.0).ranges, 6)
    assert on_legs.any()
    assert np.isnan(scans[-1].ranges).tolist() == on_legs.tolist()

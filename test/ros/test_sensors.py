"""Two cameras and a laser with unequal delays, and a 3D detector, in front of the real node."""

import csv

import numpy as np
import pytest

from test.conftest import require_ros

require_ros()

from rclpy.qos import DurabilityPolicy, QoSProfile
from vision_msgs.msg import Detection2DArray, Detection3DArray

from test import bags
from test.ros.rig import figures
from test.sensors import arrivals, context, walker
from vot_tracking.cli.main import main
from vot_tracking.messages.autoware import TRACKED_OBJECTS
from vot_tracking.messages.factory import make_header, seconds
from vot_tracking.ros.factory import FACTORY, is_installed, message_class

DURATION = 9.0


def test_live_and_offline_give_one_track_from_camera_to_camera_to_laser(rig, tmp_path):
    latched = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
    for topic, message in context(FACTORY):
        rig.node.create_publisher(type(message), topic, latched).publish(message)
    messages = arrivals(FACTORY, DURATION)
    kinds = {topic: type(message) for _, topic, message in messages}
    publishers = {
        topic: rig.node.create_publisher(kind, topic, 100) for topic, kind in kinds.items()
    }
    world, left = (
        rig.collect(Detection3DArray, "tracks_3d", 900),
        rig.collect(Detection2DArray, "left/tracks"),
    )
    parameters = {"cameras": "front, left", "max_queue_delay": 60.0, "sensor_timeout": 3.0}
    rig.start("tracker_node", parameters, ["-r", "/tf_static:=tf_static"])
    rig.wait(lambda: all(item.get_subscription_count() for item in publishers.values()))
    for _ in range(2):
        rig.status("tracker_node")
    for _, topic, message in messages:
        publishers[topic].publish(message)
        rig.spin(0.01)
    rig.wait(lambda: world and seconds(world[-1].header.stamp) > 100 + DURATION - 0.3)

    live = {
        round(seconds(message.header.stamp), 4): (
            item.bbox.center.position.x,
            item.bbox.center.position.y,
        )
        for message in world
        for item in message.detections
    }
    assert {item.id for message in (*world, *left[-40:]) for item in message.detections} == {"1"}
    errors = [np.hypot(*(place - walker(stamp - 100))) for stamp, place in live.items()]
    assert np.median(errors) < 0.08
    assert errors[-1] < 0.15

    records = [(f"/{topic}", 0, message) for topic, message in context(bags.FACTORY)]
    records += [
        (f"/{topic}", at, message) for at, topic, message in arrivals(bags.FACTORY, DURATION)
    ]
    bag, output = bags.record(tmp_path / "bag", records), tmp_path / "tracks.csv"
    topics = ["--topic", "/front/detections", "--topic", "/left/detections"]
    assert (
        main(["track", str(bag), *topics, "-o", str(output), "-o", str(tmp_path / "out.mcap")]) == 0
    )
    rows = list(csv.DictReader(output.read_text().splitlines()))
    offline = {round(float(row["stamp"]), 4): (float(row["x"]), float(row["y"])) for row in rows}
    assert len(offline) == len(rows) > 150
    assert rows[-1]["cx"] == ""
    for stamp, place in live.items():
        assert offline[stamp] == pytest.approx(place, abs=1e-6)

    for _, topic, message in arrivals(FACTORY, 2.0, start=100 + DURATION):
        if topic != "left/detections":
            publishers[topic].publish(message)
    status = rig.status("tracker_node", lambda status: "left has stopped" in status.message)
    assert figures(status)["tracks in metres"] == "on"


def test_boxes_in_metres_become_autowares_objects(rig):
    if not is_installed(TRACKED_OBJECTS):
        pytest.skip("autoware_perception_msgs is not installed")
    publisher = rig.node.create_publisher(Detection3DArray, "detections_3d", 10)
    answers = rig.collect(message_class(TRACKED_OBJECTS), "tracked_objects")
    rig.start("tracker_node")

    def frame(time):
        box, result = (
            FACTORY.new(f"vision_msgs/msg/{name}")
            for name in ("Detection3D", "ObjectHypothesisWithPose")
        )
        box.bbox.center.position.x, box.bbox.center.position.y = 10.0, 5.0 * time
        box.bbox.center.orientation.z = box.bbox.center.orientation.w = 0.5**0.5
        box.bbox.size.x, box.bbox.size.y, box.bbox.size.z = 4.0, 1.8, 1.5
        result.hypothesis.class_id, result.hypothesis.score = "Car", 0.9
        box.results.append(result)
        return Detection3DArray(header=make_header(FACTORY, 50 + time, "odom"), detections=[box])

    times = iter(np.arange(0, 100, 0.1).tolist())
    rig.wait(lambda: len(answers) > 15, meanwhile=lambda: publisher.publish(frame(next(times))))
    (car,), (earlier,) = answers[-1].objects, answers[-5].objects
    assert list(car.object_id.uuid) == list(earlier.object_id.uuid)
    assert (car.classification[0].label, car.shape.type, car.shape.dimensions.x) == (1, 0, 4.0)
    linear = car.kinematics.twist_with_covariance.twist.linear
    assert (linear.x, linear.y) == pytest.approx((5, 0), abs=0.3)
    assert not car.kinematics.is_stationary

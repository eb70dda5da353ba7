"""Bad messages, killed processes and replayed recordings."""

import itertools
import struct
import subprocess
import sys
import time

import numpy as np
import pytest

from test.conftest import require_ros

require_ros()

from rclpy.qos import qos_profile_sensor_data
from rclpy.serialization import serialize_message
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import Image
from vision_msgs.msg import Detection2DArray, ObjectHypothesis, ObjectHypothesisWithPose

from test.bags import image_records, record
from test.ros.rig import figures
from test.ros.test_managed_node import boxes_at
from test.ros.test_pipeline import image_at
from vot_tracking.evaluation.scene import DemoScene
from vot_tracking.io.inputs import open_input
from vot_tracking.messages.detections import read_tracks
from vot_tracking.messages.factory import seconds
from vot_tracking.pipeline import Pipeline


def test_odd_results_are_read_as_best_they_can_be(rig):
    rig.start("tracker_node")
    answers = rig.collect(Detection2DArray, "tracks")
    detector = rig.node.create_publisher(Detection2DArray, "detections", 10)
    for step in range(5):
        message = boxes_at(
            1 + step / 10, [(100.0 * k, 0.0, 100.0 * k + 40, 90.0) for k in range(4)]
        )
        none, several, infinite, negative = message.detections
        none.results, infinite.bbox.size_x, negative.bbox.size_y = [], np.inf, -5.0
        several.results = [
            ObjectHypothesisWithPose(hypothesis=ObjectHypothesis(class_id=name, score=score))
            for name, score in (("cat", np.nan), ("cow", 0.1), ("dog", 0.95))
        ]
        tracks = read_tracks(rig.exchange(detector, message, answers))
    assert tracks.classes.tolist() == ["", "dog"]
    assert figures(rig.status("tracker_node"))["invalid boxes"] == "10"


def test_a_bad_image_is_explained_and_the_next_one_is_processed(rig):
    rig.start("detector_node")
    answers = rig.collect(Detection2DArray, "detections")
    camera = rig.node.create_publisher(Image, "image", 10)
    good, bad = (image_at(stamp, np.zeros((48, 64), np.uint8)) for stamp in (2, 1))
    bad.encoding = "rgb8"
    status = rig.status(
        "detector_node", lambda s: "skipped" in s.message, lambda: camera.publish(bad)
    )
    assert "mislabelled" in status.message
    assert int(figures(status)["skipped messages"]) > 0
    assert rig.exchange(camera, good, answers).header == good.header


def test_zero_stamps_fall_back_on_the_time_of_arrival(rig):
    rig.start("tracker_node")
    answers = rig.collect(Detection2DArray, "tracks")
    detector = rig.node.create_publisher(Detection2DArray, "detections", 10)
    rig.status(
        "tracker_node",
        lambda s: "stamps are zero" in s.message,
        lambda: detector.publish(boxes_at(0)),
    )
    rig.wait(
        lambda: answers and answers[-1].detections, meanwhile=lambda: detector.publish(boxes_at(0))
    )
    assert answers[-1].header.stamp.sec == 0


def test_tracks_return_after_either_node_or_the_camera_is_killed(rig):
    processes = {name: rig.start(name) for name in ("detector_node", "tracker_node")}
    answers = rig.collect(Detection2DArray, "tracks")
    frames = list(DemoScene(9, 10).frames())[20:]
    state = {"camera": rig.node.create_publisher(Image, "image", 10), "count": 0}

    def shoot():
        state["count"] += 1
        state["camera"].publish(image_at(state["count"] / 10, frames[state["count"] % 70].image))

    def await_tracks():
        since = seconds(image_at(state["count"] / 10, frames[0].image).header.stamp)
        rig.wait(
            lambda: any(m.detections and seconds(m.header.stamp) > since for m in answers),
            meanwhile=shoot,
        )

    await_tracks()
    for name, process in processes.items():
        process.kill()
        process.wait()
        rig.start(name)
        await_tracks()
    rig.node.destroy_publisher(state["camera"])
    state["camera"] = rig.node.create_publisher(Image, "image", qos_profile_sensor_data)
    await_tracks()
    assert "Traceback" not in rig.log


@pytest.mark.parametrize(("storage", "rate"), [("mcap", 1), ("ros1", 3)])
def test_a_bag_gives_the_same_tracks_live_at_any_speed_as_offline(rig, tmp_path, storage, rate):
    bag = record(
        tmp_path / "bag", image_records(DemoScene(3, 7).frames(), f"{rig.namespace}/image"), storage
    )
    offline = [result.tracks for _, result in Pipeline({}).run(open_input(bag))]
    answers, clock = rig.collect(Detection2DArray, "tracks"), rig.collect(Clock, "/clock")
    for name in ("detector_node", "tracker_node"):
        # A busy test machine must not make the nodes drop frames.
        rig.start(name, {"use_sim_time": True, "max_queue_delay": 60})
        assert rig.state(name) == "active"
    player = subprocess.Popen(
        [sys.executable, "-m", "vot_tracking", "replay", bag, "--rate", str(rate)]
    )
    rig.processes.append(player)
    rig.wait(lambda: len(answers) == len(offline))
    assert player.wait(10) == 0
    assert seconds(clock[-1].clock) == pytest.approx(offline[-1].stamp, abs=0.5)
    for live, expected in zip(map(read_tracks, answers), offline, strict=True):
        assert live.ids.tolist() == expected.ids.tolist()
        assert live.boxes == pytest.approx(expected.boxes, abs=1e-6)
    assert len(offline[-1]) >= 2


def test_overload_by_large_messages_drops_frames_and_says_so(rig):
    rig.start("tracker_node")
    rig.collect(Detection2DArray, "tracks")
    detector = rig.node.create_publisher(Detection2DArray, "detections", 100)
    corners = np.indices((40, 25)).reshape(2, -1).T * 110.0
    data = bytearray(serialize_message(boxes_at(1, np.hstack((corners, corners + 90)))))
    stamps = itertools.count(1)

    def burst():
        for stamp in itertools.islice(stamps, 10):
            struct.pack_into("<iI", data, 4, 1 + stamp // 100, stamp % 100 * 10**7)
            detector.publish(bytes(data))

    status = rig.status("tracker_node", lambda s: "dropping old frames" in s.message, burst)
    assert int(figures(status)["dropped frames"]) > 0


def test_old_stamps_get_a_warning_and_an_empty_list_is_a_value(rig, tmp_path):
    (path := tmp_path / "params.yaml").write_text("/**:\n  ros__parameters:\n    class_sizes: []\n")
    rig.start("tracker_node", arguments=["--params-file", str(path)])
    detector = rig.node.create_publisher(Detection2DArray, "detections", 10)
    status = rig.status(
        "tracker_node",
        lambda s: "s old" in s.message,
        lambda: detector.publish(boxes_at(time.time() - 4)),
    )
    assert float(figures(status)["latency (ms)"]) > 3900

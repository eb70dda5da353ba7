import csv

import numpy as np
import pytest

from test import bags, objects
from vot_tracking.cli.main import main
from vot_tracking.messages.objects import read_objects
from vot_tracking.messages.world import set_vector

FACTORY, TIMES = bags.FACTORY, np.arange(0, 3, 0.1)


def tracked(folder, detector, *more, options=()):
    records = [("/tf_static", 0, objects.static_transforms(FACTORY)), *more]
    records += [("/found", t, objects.walking(FACTORY, detector, t, bags.EPOCH)) for t in TIMES]
    bag = bags.record(folder / "bag", sorted(records, key=lambda record: record[1]))
    assert main(["track", str(bag), "-o", str(folder / "out.csv"), *options]) == 0
    return list(csv.DictReader((folder / "out.csv").read_text().splitlines()))


@pytest.mark.parametrize("name", ["zed", "old_zed", "depthai", "yolo", "autoware", "poses"])
def test_each_detectors_person_is_tracked_from_a_bag(tmp_path, name):
    rows = tracked(tmp_path, getattr(objects, name))
    assert {(row["id"], row["class"]) for row in rows} == {("1", "person")}
    assert len(rows) >= len(TIMES) - 6
    state = [float(rows[-1][key]) for key in ("x", "y", "z", "vx", "vy")]
    assert state == pytest.approx([14, 1.9, 0.85, 0, 1], abs=0.1)


def yolo_with_pixels(factory, x, y):
    message, frame = objects.yolo(factory, x, y)
    box = message.detections[0].bbox
    box.center.position.x, box.center.position.y = 320 - 50 * y, 240.0
    box.size.x, box.size.y = 60.0, 180.0
    return message, frame


def test_yolo_ross_boxes_in_pixels_are_read_where_it_has_both(tmp_path, capsys):
    last = tracked(tmp_path, yolo_with_pixels, options=["--topic", "/found"])[-1]
    assert [float(last[key]) for key in ("cx", "h")] == pytest.approx([225, 180], abs=2)
    assert "--topic /found:3d" in capsys.readouterr().out


def test_its_boxes_in_metres_can_be_asked_for(tmp_path):
    last = tracked(tmp_path, yolo_with_pixels, options=["--topic", "/found:3d"])[-1]
    assert [float(last[key]) for key in "xy"] == pytest.approx([14, 1.9], abs=0.1)


def test_a_wide_box_of_no_height_is_not_taken_for_pixels():
    message, found = (FACTORY.new(f"vision_msgs/msg/Detection3D{end}") for end in ("Array", ""))
    found.results.append(FACTORY.new("vision_msgs/msg/ObjectHypothesisWithPose"))
    set_vector(found.bbox.center.position, (8, 2, 0))
    set_vector(found.bbox.size, (1.8, 4.5, 0))
    message.detections.append(found)
    assert read_objects(message).centres.tolist() == [[8, 2, 0]]


def test_a_laser_and_its_detector_need_no_camera_and_pass_over_our_own_scan(tmp_path, capsys):
    scans = [
        (topic, time, objects.legs(FACTORY, time, bags.EPOCH))
        for time in TIMES
        for topic in ("/scan", "/scan_without_people")
    ]
    rows = tracked(tmp_path, objects.poses, *scans)
    assert "reading /found, /scan, /tf_static" in capsys.readouterr().out
    assert {row["id"] for row in rows} == {"1"}
    assert [float(rows[-1][key]) for key in "xy"] == pytest.approx([14, 1.9], abs=0.1)


def test_one_stray_pose_is_no_track(tmp_path):
    def once(factory, x, y):
        message, frame = objects.poses(factory, x, y)
        message.poses = message.poses * bool(abs(y) < 0.05)
        return message, frame

    assert not tracked(tmp_path, once)


def test_what_zed_only_predicts_is_no_measurement():
    message, _ = objects.zed(FACTORY, 4, 0)
    assert read_objects(message).sizes == pytest.approx(np.array([objects.SIZE]))
    message.objects[0].tracking_state = 2
    assert not len(read_objects(message))


def test_an_outline_of_autowares_becomes_the_box_around_it():
    message, _ = objects.autoware(FACTORY, 4, 0)
    found = message.objects[0]
    found.shape.type = 2
    for corner in ((2, 0, 0), (-1, 0.9, 0), (-1, -0.5, 0)):
        found.shape.footprint.points.append(FACTORY.new("geometry_msgs/msg/Point32"))
        set_vector(found.shape.footprint.points[-1], corner)
    found.kinematics.pose_with_covariance.covariance[:] = np.eye(6).ravel()
    assert read_objects(message).sizes == pytest.approx(np.array([[4, 1.8, 1.7]]))
    assert not read_objects(message).covariances.any()
    found.kinematics.has_position_covariance = True
    assert read_objects(message).covariances[0] == pytest.approx(np.eye(3))

"""Cameras that cannot see, and calibrations that cannot be theirs."""

from dataclasses import replace

import numpy as np
import pytest

from test.robot import CALIBRATION, OPTICAL, Robot, make_stage, person, step
from test.watch.rig import ANGLES, Drive, changing, picture
from vot_tracking.boxes import Detections
from vot_tracking.detection.exposure import exposure_fault
from vot_tracking.geometry.camera import Calibration
from vot_tracking.geometry.readings import Scan
from vot_tracking.geometry.surroundings import DepthCalibration, DepthFrame
from vot_tracking.geometry.transforms import Transform
from vot_tracking.navigation.obstacles import ObstacleGrid
from vot_tracking.stage import Reading, StageParameters, TrackingStage
from vot_tracking.watch.calibration import judge_calibration
from vot_tracking.watch.findings import Level


@pytest.mark.parametrize(("grey", "noise", "lamp"), [(16, 2, 0), (30, 10, 0), (3, 2, 200)])
def test_darkness_under_gain_or_with_a_lamp_is_blindness(grey, noise, lamp):
    image = np.random.default_rng(0).normal(grey, noise, (240, 320)).clip(0).astype(np.uint8)
    image[20:32, 250:274] += lamp
    assert "black" in exposure_fault(image)
    assert not exposure_fault(picture(Robot()) // 5)


@pytest.mark.parametrize(
    ("speed", "plain", "blind"), [(0.5, False, True), (0.015, False, False), (0.5, True, False)]
)
def test_an_image_that_stays_while_the_robot_drives_is_frozen(speed, plain, blind):
    image = picture(Robot()) * (not plain) + np.uint8(100 * plain)
    same = changing("", lambda reading, time: replace(reading, image=image))
    drive = Drive(lambda time: Robot(x=speed * time), seconds=2 if speed > 0.1 else 9, breaks=same)
    assert ("frozen image" in drive.faults()) == blind == drive.results[-1].blind


def two_cameras(rear_frame, *, laser=False):
    """The rear one stops after a second. Return the stage and its last result."""
    stage = TrackingStage(StageParameters(cameras=("front", "rear")))
    stage.transforms.add(Robot().mount())
    behind = (OPTICAL.from_euler("z", np.pi) * OPTICAL).as_quat()
    stage.transforms.add(Transform("base_footprint", "behind", (-0.1, 0, 1), behind))
    for name, frame in ("front", "optical"), ("rear", rear_frame):
        stage.feeds[name].surroundings.add(replace(CALIBRATION, frame_id=frame))
    results, scan = [], Scan(ANGLES, np.full(720, 6.0))
    for time in np.arange(30) / 10:
        stage.transforms.add(Robot().odometry(time))
        readings = [
            Reading(name, time, Detections()) for name in ("front", "rear")[: 1 + (time < 1)]
        ]
        for reading in readings + [Reading("scan", time, scan, "base_footprint")] * laser:
            results += stage.put(reading)
    return stage, results[-1]


def test_a_blind_camera_bars_its_way_unless_a_laser_looks_there():
    stage, result = two_cameras("behind")
    grid, obstacles = ObstacleGrid(), stage.parameters.obstacles
    marks = grid.update(result.world, 3.0, obstacles, result.unwatched)[0]
    assert marks[:, 0].max() < 0
    nearest = np.hypot(*marks[:, :2].T).min()
    assert obstacles.robot_radius + 0.1 < nearest < obstacles.robot_radius + 0.25
    backed = replace(
        result.world, ground=replace(result.world.ground, robot=np.array([-0.2, 0, 0]))
    )
    marks = grid.update(backed, 3.1, obstacles, result.unwatched)[0]
    assert np.hypot(*marks[:, :2].T).min() < nearest + 0.06
    assert two_cameras("behind", laser=True)[1].unwatched is None


def test_two_cameras_in_one_frame_are_named():
    assert any("share the frame" in text for text in two_cameras("optical")[0].warnings())


@pytest.mark.parametrize(
    ("centre", "level"),
    [((326, 236), Level.OK), ((201, 155), Level.WARN), ((1920, 1440), Level.ERROR)],
)
def test_the_principal_point(centre, level):
    calibration = Calibration(640, 480, (500, 0, centre[0], 0, 500, centre[1], 0, 0, 1))
    assert judge_calibration(calibration, rectified=False).level == level


@pytest.mark.parametrize(("scale", "placed"), [(0.5, False), (1, True)], ids=["boxes", "thumbnail"])
def test_an_image_of_half_the_size_is_judged_by_where_the_boxes_lie(scale, placed):
    stage, boxes = make_stage(Robot()), Robot().detect([person(4, 0)])
    boxes = replace(boxes, boxes=scale * boxes.boxes)
    stage.transforms.add(Robot().odometry(0.0))
    result = stage.update(boxes, 0.0, image=np.full((360, 480), 99, np.uint8))
    assert (result.world is not None) == placed


@pytest.mark.parametrize("calibrated", [True, False])
def test_depth_in_its_own_frame_is_used_through_its_calibration(calibrated):
    """Someone of 1.4 m stands before a wall, and the depth camera is 0.1 m to the right."""
    stage, depth = make_stage(Robot()), np.full((120, 160), 3.9)
    stage.transforms.add(Transform("optical", "depth_optical", (0.1, 0, 0), (0, 0, 0, 1)))
    left, right = (round(80 + 50 * (-1 + side - 0.1) / 2.7) for side in (-0.22, 0.22))
    depth[53:78, left:right] = 2.75
    if calibrated:
        own = Calibration(160, 120, (50, 0, 80, 0, 50, 60, 0, 0, 1))
        stage.surroundings.add(DepthCalibration(own))
    for time in np.arange(10) / 10:
        stage.surroundings.add(DepthFrame(time, lambda: depth, "depth_optical"))
        result = step(stage, Robot(), Robot().detect([person(3, 1, 1.4)]), time)
    assert bool(stage.warnings()) != calibrated
    assert result.world.positions[0, 0] == pytest.approx(3, abs=0.1 if calibrated else 0.5)
    assert (result.views[0].depth is not None) == calibrated

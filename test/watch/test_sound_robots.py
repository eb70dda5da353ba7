"""Correct input is never changed, however unusual it is."""

from dataclasses import replace

import numpy as np
import pytest

from benchmarks.wiring import sound
from test.robot import OPTICAL, Robot, make_stage, person, step
from test.watch.rig import Drive
from vot_tracking import ParameterError, Tracker
from vot_tracking.boxes import Detections
from vot_tracking.geometry.optical_frame import optical_in
from vot_tracking.geometry.surroundings import DepthFrame
from vot_tracking.geometry.transforms import Pose, TransformTree
from vot_tracking.stage import Reading
from vot_tracking.watch.findings import Level, Logbook
from vot_tracking.watch.odometry import OdometryWatch


@pytest.mark.parametrize("name", [name for name in sound.ROBOTS if name != "usual"])
def test_a_sound_robot_gets_no_correction_no_error_and_no_wrong_advice(name):
    robot = sound.ROBOTS[name]
    has_laser = "Hz" in name and robot.has_laser and robot.pose is sound.weaving
    seconds = 4.6 + robot.dropout + robot.stall
    findings, unanswered = replace(robot, has_laser=has_laser, seconds=seconds).run()
    # A lone camera's first stamp after a long gap may be a stray one, and starts no track.
    assert unanswered <= (robot.dropout > 3)
    assert not sound.corrections(findings)
    assert not sound.wrong_advice(findings)
    assert all(finding.level < Level.ERROR for finding in findings)


def test_a_ramp_is_named_before_the_cameras_pitch():
    findings = sound.ROBOTS["before a 1:12 ramp up"].run()[0]
    (finding,) = (one for one in findings if one.level == Level.WARN)
    assert finding.cause.startswith("the ground there slopes")
    assert finding.remedy.startswith("check again on level ground")


@pytest.mark.parametrize("rate", [5, 50])
@pytest.mark.parametrize("stops", [False, True])
def test_a_jump_is_still_found_in_a_pose_that_is_held(rate, stops):
    times = np.arange(300) / 50
    driven = np.floor(times * rate + 1e-6) / rate
    driven = driven.clip(0, 3 if stops else 9)
    told = [
        Robot(x, 1.0 * (time >= 5)).odometry(time) for x, time in zip(driven, times, strict=True)
    ]
    (watch := OdometryWatch(Logbook())).follow(times.tolist(), told)
    assert watch.mending(4.9) is None
    assert watch.mending(5.9).translation == pytest.approx([0, -1, 0], abs=0.01)


@pytest.mark.parametrize(("walks", "live"), [(True, False), (False, True)])
def test_a_standing_robot_knows_a_clock_step_by_a_walker_or_by_its_steady_clock(walks, live):
    def stepped(item, time):
        arrived = {"arrived": time} if live and isinstance(item, Reading) else {}
        return replace(item, stamp=item.stamp + 5 * (time >= 3), **arrived)

    drive = Drive(lambda time: Robot(), lambda time: [(5, walks * time - 2)], 4, breaks=stepped)
    assert list(drive.faults()) == ["clock step"]


@pytest.mark.parametrize("stray", [1.0, 100.0, -100.0])
def test_one_stray_stamp_of_a_live_robot_leaves_the_target_alone(stray):
    stage, robot = make_stage(Robot()), Robot()
    for frame in range(30):
        stamp = 200 + frame / 10 + stray * (frame == 20)
        stage.transforms.add(robot.odometry(stamp))
        found = robot.detect([person(4, 0.5), person(3, -1)][: 1 + (frame >= 10)])
        (result,) = stage.put(Reading("", stamp, found, arrived=frame / 10))
    assert result.world.ids[result.target] == 1


def deck_and_person(**parameters):
    stage, deck = make_stage(Robot(), **parameters), [300, 600, 660, 720]
    for time in np.arange(25) / 10:
        robot = Robot(x=time)
        boxes = np.vstack((deck, robot.detect([person(8, 1)]).boxes))
        found = Detections(boxes, np.full(2, 0.9), np.array(["car", "person"], dtype=object))
        result = step(stage, robot, found, time)
    return stage.warnings(), result


def test_a_box_that_keeps_pace_stays_until_the_user_ignores_its_region():
    (said,), result = deck_and_person()
    assert sorted(result.world.classes[result.world.present]) == ["car", "person"]
    said, result = deck_and_person(**{"detections.ignore": said.split('"')[1]})
    assert (said, result.world.classes.tolist()) == ([], ["person"])


@pytest.mark.parametrize("value", ["1,2,3", "5,5,1,1", "deck", "rear=0,0,9,9"])
def test_a_region_that_cannot_be_ignored_is_refused(value):
    with pytest.raises(ParameterError, match=r"detections\.ignore"):
        make_stage(Robot(), **{"detections.ignore": value})


def test_a_score_of_zero_is_no_score_only_from_a_detector_that_has_never_scored():
    unscored, scored = Tracker(), Tracker()
    scored.update([[0, 0, 10, 10]], [0.9], stamp=-5.0)
    for time in np.arange(5) / 10:
        counts = [
            len(one.update([[50, 0, 90, 99]], [0.0], stamp=time)) for one in (unscored, scored)
        ]
    assert counts == [1, 0]


@pytest.mark.filterwarnings("ignore:scores reach")
def test_logits_are_not_taken_for_per_cent():
    assert Tracker().update([[0, 0, 40, 99], [99, 0, 140, 99]], [16, 9], stamp=0).scores.min() == 1


def test_a_camera_on_its_side_that_looks_a_little_up_keeps_its_frame():
    turn = OPTICAL.from_euler("YX", [-15, 90], degrees=True) * OPTICAL
    inner, doubtful = optical_in("camera", Pose(turn.as_matrix()), TransformTree())
    assert doubtful
    assert inner.rotation == pytest.approx(np.eye(3))


@pytest.mark.parametrize(("metres", "used"), [(1.9, True), (0.39, False)])
def test_depth_is_ignored_only_if_no_size_explains_it(metres, used):
    robot = Robot(camera_height=0.3)
    stage, depth = make_stage(robot), np.full((72, 96), np.nan)
    found = robot.detect([person(4, 0)])
    left, top, right, bottom = (found.boxes[0] / 10).astype(int)
    depth[top:bottom, left:right] = metres
    for time in np.arange(20) / 10:
        stage.surroundings.add(DepthFrame(time, lambda: depth))
        step(stage, robot, found, time)
    (said,) = stage.warnings()
    assert ("is ignored" not in said) == used
    assert ("unusual sizes" in said) == used

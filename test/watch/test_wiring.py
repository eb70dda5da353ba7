"""Faults that show only when one view of the motion is held against another."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from test.robot import FOCAL, WIDTH, Robot
from test.watch.rig import Drive, changing
from vot_tracking.watch.findings import Level

LEVEL = (0, 0, 0, 1)


def standing(time):
    return Robot()


def pacing(time):
    return [(4 + 1.2 * np.sin(0.7 * time), 1.5 * np.sin(0.9 * time + 1))]


def late(sensor, seconds):
    return changing(sensor, lambda reading, time: replace(reading, stamp=reading.stamp + seconds))


def in_mirror(reading, time):
    boxes = reading.data.boxes[:, [2, 1, 0, 3]] * (-1, 1, -1, 1) + (WIDTH, 0, WIDTH, 0)
    image = None if reading.image is None else reading.image[:, ::-1].copy()
    return replace(reading, data=replace(reading.data, boxes=boxes), image=image)


def test_a_sound_robot_passes_every_check():
    drive = Drive(people=lambda time: [(7 - 0.2 * time, 0.3 * time - 1)], laser=LEVEL, images=True)
    assert not drive.faults()
    assert {finding.level for finding in drive.stage.findings()} == {Level.OK}


def test_what_a_robot_that_stands_alone_cannot_show_is_not_checked():
    drive = Drive(standing, lambda time: [], seconds=2, laser=LEVEL)
    assert not drive.faults()
    unchecked = {f.kind for f in drive.stage.findings() if f.level == Level.UNCHECKED}
    assert unchecked == {"turns", "mounting", "legs", "scans", "scan turns"}


def test_a_child_is_no_wrong_mounting_and_a_followed_walker_no_mirror():
    assert not Drive(standing, lambda time: [(*pacing(time)[0], 1.0, 0.15)], laser=LEVEL).faults()
    circling = Drive(
        lambda t: Robot(yaw=0.2 * t),
        lambda t: [(4 * np.cos(0.4 * t - 0.6), 4 * np.sin(0.4 * t - 0.6))],
        6,
    )
    assert not circling.faults()


@pytest.mark.parametrize(
    "drive",
    [Drive(), Drive(people=lambda time: [], images=True), Drive(standing, pacing, laser=LEVEL)],
    ids=["by boxes", "by the background", "by legs"],
)
def test_a_mirrored_image(drive):
    assert "mirrored image" in replace(drive, breaks=changing("", in_mirror)).faults()


@pytest.mark.parametrize(
    "drive",
    [
        Drive(people=lambda time: [], images=True),
        Drive(standing, lambda t: [(4 + np.sin(t), 0)], laser=LEVEL),
    ],
    ids=["by turns", "by ranges"],
)
def test_a_wrong_focal_length_is_estimated(drive):
    found = replace(drive, focal=1.4 * FOCAL).faults()["focal length"]
    assert found.estimates["focal_length"] == pytest.approx(FOCAL, rel=0.12)


@pytest.mark.parametrize(("sensor", "name"), [("", "camera"), ("scan", "scan")])
def test_late_stamps_are_estimated_and_the_parameter_mends_them(sensor, name):
    drive = Drive(laser=LEVEL if sensor else None, breaks=late(sensor, 0.25))
    assert drive.faults()["time offset"].estimates["time_offset"] == pytest.approx(-0.25, abs=0.05)
    assert not drive.faults(time_offsets=[f"{name}=-0.25"])
    assert np.abs(drive.results[-1].world.velocities).max() < 0.1


def test_a_new_parameter_ends_the_blame_for_the_old_one():
    drive = Drive(breaks=late("", 0.25))
    assert drive.faults()
    drive.stage.configure(drive.stage.parameters.updated({"time_offsets": ["camera=-0.25"]}))
    assert not drive.stage.warnings()


def test_height_and_pitch_are_estimated():
    found = Drive(standing, pacing, mount=Robot(camera_height=0.7), laser=LEVEL).faults()
    assert found["camera height"].estimates == {"camera_height": pytest.approx(1, abs=0.08)}
    found = Drive(standing, pacing, mount=Robot(pitch=0.1)).faults()
    assert found["camera pitch"].estimates["pitch"] == pytest.approx(-0.1, abs=0.02)


@pytest.mark.parametrize("degrees", [180, 25])
@pytest.mark.parametrize(
    "drive",
    [Drive(people=lambda time: []), Drive(standing, pacing)],
    ids=["by odometry", "by legs"],
)
def test_a_laser_that_is_turned(drive, degrees):
    told = tuple(Rotation.from_euler("z", degrees, degrees=True).as_quat())
    yaw = replace(drive, laser=told).faults()["laser yaw"].estimates["yaw"]
    assert np.cos(yaw + np.radians(degrees)) > np.cos(np.radians(6))


def test_a_laser_that_is_upside_down():
    assert "laser hand" in Drive(people=lambda time: [], laser=(1, 0, 0, 0)).faults()


def test_beams_that_are_stored_backwards_get_their_true_times():
    def turning(time):
        return Robot(yaw=max(time - 2, 0.0))

    drive = Drive(turning, lambda time: [(3, 0)], 6, laser=LEVEL, sweep=-0.1)
    assert not drive.faults()
    for result in drive.results[-40:]:
        assert result.world.positions[0, :2] == pytest.approx([3, 0], abs=0.1)


def test_two_lasers_on_one_topic_are_told_apart_by_their_frames_or_else_named():
    def backwards(frame):
        def change(reading, time):
            scan = replace(reading.data, ranges=np.roll(reading.data.ranges, 360))
            return (
                replace(reading, data=scan, frame_id=frame)
                if round(20 * time) % 4 == 1
                else reading
            )

        return Drive(lambda time: Robot(x=2), laser=LEVEL, breaks=changing("scan", change))

    assert "two lasers" in backwards("laser").faults()
    drive = backwards("base_footprint")
    assert "two lasers" not in drive.faults()
    assert set(drive.stage.sequencer.lanes) == {"", "scan", "scan (laser)"}

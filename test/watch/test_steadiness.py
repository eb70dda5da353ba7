"""Clocks and odometry that jump."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

from test.robot import Robot
from test.watch.rig import Drive, changing
from vot_tracking.geometry.transforms import Transform
from vot_tracking.io.streams import StreamClock
from vot_tracking.watch.findings import Logbook
from vot_tracking.watch.odometry import OdometryWatch

LEVEL = (0, 0, 0, 1)
WAIT = {"target.when_lost": "wait"}


def odometry(change):
    return lambda item, time: change(item, time) if isinstance(item, Transform) else item


def test_a_jump_moves_the_tracks_with_it():
    turn = Rotation.from_euler("z", 2.0)

    def jump(item, time):
        moved = {
            "translation": turn.apply(item.translation) + np.array([7, -3, 0]),
            "rotation": (turn * Rotation.from_quat(item.rotation)).as_quat(),
        }
        return replace(item, **moved) if time > 3.01 else item

    sound = Drive(people=lambda time: [(5, 0.4 * time - 1)], seconds=5, laser=LEVEL)
    broken = replace(sound, breaks=odometry(jump))
    assert list(broken.faults()) == ["odometry jump"]
    true, got, R = sound.run()[-1], broken.results[-1], turn.as_matrix()[:2, :2]
    assert got.world.ids.tolist() == [1]
    assert got.pursuit.goal.place == pytest.approx(
        turn.apply(true.pursuit.goal.place) + np.array([7, -3, 0]), abs=0.03
    )
    assert got.world.velocities == pytest.approx(true.world.velocities @ R.T, abs=0.03)
    assert got.world.covariances[0, :2, :2] == pytest.approx(
        R @ true.world.covariances[0, :2, :2] @ R.T, abs=2e-3
    )


@given(st.floats(0, 30), st.floats(-3, 3), st.floats(-4, 4), st.sampled_from([2, 10, 100]))
def test_no_motion_that_a_vehicle_can_make_is_a_jump(speed, turning, acceleration, rate):
    logbook, times = Logbook(), np.arange(rate * 2) / rate
    turning /= speed + 2 * abs(acceleration) + 1
    steps = (speed + acceleration * times) * np.exp(1j * turning * times) / rate
    poses = zip(steps.cumsum(), times, strict=True)
    told = [Robot(z.real, z.imag, turning * time).odometry(time) for z, time in poses]
    (watch := OdometryWatch(logbook)).follow(times.tolist(), told)
    assert watch.mending(1.5) is None
    assert not logbook.findings()


def test_two_publishers_of_the_odometry():
    def other(item, time):
        return replace(
            item, translation=np.add(item.translation, (0, round(20 * time) % 2 / 10, 0))
        )

    assert "two publishers" in Drive(seconds=2, breaks=odometry(other)).faults()


@pytest.mark.parametrize("laser", [None, LEVEL])
@pytest.mark.parametrize("seconds", [3600, 2, -2, -60])
def test_tracks_and_target_survive_when_all_clocks_step(seconds, laser):
    def step(item, time):
        return replace(item, stamp=item.stamp + seconds * (time >= 3))

    def people(time):
        return [(6, -0.6)] + [(4, 1)] * (time > 1)

    drive = Drive(lambda time: Robot(x=0.2 * time), people, 5, laser=laser, breaks=step)
    assert "clock step" in drive.faults(**WAIT)
    last = drive.results[-1]
    assert (last.world.ids.tolist(), last.pursuit[:2]) == ([1, 2], ("seen", 1))
    assert last.pursuit.goal.stamp == last.tracks.stamp == pytest.approx(104.9 + seconds, abs=0.06)


def test_a_camera_that_was_away_while_tf_went_on_has_not_stepped():
    drive = Drive(lambda time: Robot(), seconds=1)
    stage, frame = drive.run() and drive.stage, drive.frame(0)
    for time in np.arange(101.4, 140, 0.1):
        stage.transforms.add(Robot().odometry(time))
    results = [
        r for time in (139.5, 139.6, 139.7, 139.8) for r in stage.put(replace(frame, stamp=time))
    ]
    assert results[-1].world.ids.tolist() == [2]


@pytest.mark.parametrize("seconds", [1, 37, -37])
def test_a_laser_on_another_clock_does_not_silence_the_camera(seconds):
    ahead = changing("scan", lambda reading, time: replace(reading, stamp=reading.stamp + seconds))
    drive = Drive(seconds=4, laser=LEVEL, breaks=ahead)
    (found,) = drive.faults().values()
    assert (found.sensor, found.estimates["time_offset"]) == (
        "scan",
        pytest.approx(-seconds, abs=0.1),
    )
    assert sum(result.world is not None for result in drive.results) == 40


def test_a_stream_in_bursts_keeps_its_own_steps():
    clock, own = StreamClock(), np.arange(200) / 25
    stamps = [clock.stamp(50 + np.ceil(time / 0.4) * 0.4, time) for time in own]
    assert np.diff(stamps) == pytest.approx(0.04, rel=0.02)
    assert clock.stamp(70.0, 0.0) == 70.0

"""Tracks that the laser starts."""

import numpy as np
import pytest

from test.robot import Robot, make_stage, person
from test.sensors import ANGLES, LASER, ranges
from vot_tracking.geometry.readings import Scan
from vot_tracking.stage import Reading


def worlds(duration, place_at, **parameters):
    """Of a robot that looks along x, with a pair of legs at each place."""
    stage, robot = make_stage(Robot(), **parameters), Robot()
    stage.transforms.add(LASER)
    for time in np.arange(0, duration, 0.1):
        stage.transforms.add(robot.odometry(time + 0.1))
        stage.transforms.add(robot.odometry(time))
        x, y = place_at(time)
        scan = Scan(ANGLES, ranges([(x - 0.12, y, 0.06), (x + 0.12, y, 0.06)]), 0.0)
        for reading in (
            Reading("", time, robot.detect([person(x, y)]), "optical"),
            Reading("scan", time + 0.05, scan, "laser"),
        ):
            yield from ((time, result) for result in stage.put(reading))


def test_legs_that_walk_have_a_track_before_the_camera_sees_them_and_keep_its_id():
    results = list(worlds(6, lambda t: (2, t - 5.5)))
    early = next(result for time, result in results if time > 2.3)
    assert (early.world.classes.tolist(), early.target) == ([""], None)
    assert early.world.velocities[0] == pytest.approx([0, 1], abs=0.3)
    late = results[-1][1].world
    assert (late.ids.tolist(), late.classes.tolist()) == (early.world.ids.tolist(), ["person"])


@pytest.mark.parametrize("place_at", [lambda t: (-1, 3), lambda t: (-1, 3 if t > 2 else 50)])
def test_what_stands_or_is_put_down_gets_none(place_at):
    assert not any(len(result.world) for _, result in worlds(5, place_at))


def test_camera_height_gives_the_laser_the_same_ground():
    results = worlds(1, lambda t: (3, 0), camera_height=1.1)
    levels = [result.world.ground.robot[2] for _, result in results]
    assert levels == pytest.approx([-0.1] * len(levels))

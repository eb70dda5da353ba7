"""Scenes and surroundings that change under the tracker."""

import dataclasses

import numpy as np
import pytest

from test.robot import Robot, make_stage, person, step
from test.tracking.test_tracker import box, follow
from vot_tracking import InputError, Tracker
from vot_tracking.geometry.transforms import Transform


@pytest.mark.parametrize(("before", "after"), [(0, 80), (80, 0)])
def test_a_group_that_starts_or_stops_together_has_its_own_velocity(before, after):
    random = np.random.default_rng(0)

    def group(t):
        travelled = before * min(t, 5) + after * max(t - 5, 0)
        return np.array([box(200 * k + travelled) for k in range(10)]) + random.normal(
            0, 2, (10, 4)
        )

    tracks = follow(Tracker(), group, np.arange(210) / 30)[-1]
    assert tracks.ids.tolist() == list(range(1, 11))
    assert tracks.velocities[:, 0].mean() == pytest.approx(after, abs=8)


def test_ids_hold_when_the_transform_drops_out_during_a_turn_and_returns():
    stage, people = make_stage(Robot()), [person(6, 0.5), person(6, 1.6)]
    for time in np.arange(0, 2.5, 0.05):
        robot = Robot(yaw=np.radians(20) * (time - 1))
        if 1 < time < 1.5:
            result = stage.update(robot.detect(people), time)
            assert result.world is None
        else:
            result = step(stage, robot, robot.detect(people), time)
    assert result.world.ids.tolist() == [1, 2]
    assert result.tracks.detection_indices.tolist() == [0, 1]


def test_a_tilted_frame_that_is_not_optical_is_named():
    stage = make_stage(Robot())
    tilt = (0.0, np.sin(0.1), 0.0, np.cos(0.1))
    stage.surroundings.add(Transform("base_footprint", "optical", (0, 0, 1), tilt))
    assert step(stage, Robot(), Robot().detect([person(6, 0)]), 1.0).world is None
    assert "is it an optical frame" in stage.missing


def test_the_followed_class_matches_in_any_case():
    stage = make_stage(Robot(), **{"target.class_name": "person"})
    found = Robot().detect([person(3, 1), person(6, 0)])
    named = dataclasses.replace(found, classes=np.array(["Dog", "Person"], dtype=object))
    assert step(stage, Robot(), named, 1.0).target == 1


def test_stamps_that_are_not_seconds_are_pointed_out():
    with pytest.warns(RuntimeWarning, match="are they in seconds"):
        follow(Tracker(), lambda t: [box(50)], range(0, 330, 33))
    with pytest.raises(InputError, match="stamp must be a number"):
        Tracker().update([], stamp=None)

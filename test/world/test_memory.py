"""Not seen is not the same as not there."""

import numpy as np
import pytest

from test.robot import Robot, make_stage, person, step
from vot_tracking.boxes import Detections
from vot_tracking.geometry.surroundings import Blindness
from vot_tracking.navigation.obstacles import ObstacleGrid


def run(duration, people_at, robot_at=lambda time: Robot(), **parameters):
    """The time, the result and whether (3, 0) is marked, ten times a second."""
    stage, grid = make_stage(Robot(), **parameters), ObstacleGrid()
    for time in np.arange(round(10 * duration)) / 10:
        robot = robot_at(time)
        result = step(stage, robot, robot.detect(people_at(time)), time)
        marks = grid.update(result.world, time, stage.parameters.obstacles)[0]
        yield time, result, (np.hypot(marks[:, 0] - 3, marks[:, 1]) < 0.05).any()


def looking_aside(until):
    return lambda time: Robot(yaw=np.interp(time, [1, 2, until, until + 1], [0, 2, 2, 0]))


def test_someone_out_of_view_keeps_their_id_and_their_marks():
    frames = list(run(13, lambda t: [person(3, 0)], looking_aside(11)))
    assert all(marked and result.world.ids.tolist() == [1] for _, result, marked in frames)
    assert frames[-1][1].tracks.ids.tolist() == [1]


def test_they_are_forgotten_after_memory_time():
    frames = run(9, lambda t: [person(3, 0)], looking_aside(20), memory_time=5)
    assert 6 < max(time for time, result, marked in frames if marked or len(result.world)) < 7


def test_they_are_forgotten_once_their_place_is_seen_empty():
    frames = list(run(10, lambda t: [person(3.4, 0)] * int(t < 3), looking_aside(5)))
    assert len(frames[55][1].world) == 1
    assert len(frames[-1][1].world) == 0


def test_a_newcomer_elsewhere_does_not_get_their_id():
    *_, (_, result, _) = run(8, lambda t: [person(3, 0 if t < 3 else -1.5)], looking_aside(5))
    assert result.tracks.ids.tolist() == [2]


def stranger_steps_between(time):
    y = np.interp(time, [1, 3, 7, 9], [1.5, 0, 0, -1.5])
    return [person(4, 0)] * int(abs(y) > 0.2) + [person(2.5, y)] * int(time >= 1)


def test_the_goal_stays_with_someone_whom_a_stranger_hides():
    for _, result, _ in run(10, stranger_steps_between):
        assert result.world.ids[result.target] == 1
        assert result.world.positions[result.target, :2] == pytest.approx([4, 0], abs=0.3)
    assert sorted(result.tracks.ids) == [1, 2]


@pytest.mark.parametrize(("when_lost", "followed"), [("nearest", 2), ("wait", None)])
def test_who_is_followed_after_the_target_has_gone(when_lost, followed):
    def people(time):
        return [person(4, 1)] * int(time < 2) + [person(6, -2)]

    *_, (_, result, _) = run(6, people, **{"target.when_lost": when_lost})
    assert followed == (None if result.target is None else result.world.ids[result.target])


def test_a_blind_detector_sees_no_place_empty():
    stage = make_stage(Robot())
    step(stage, Robot(), Robot().detect([person(5, 0)]), 0.0)
    for time in np.arange(0.1, 6, 0.1):
        stage.surroundings.add(Blindness(time))
        result = step(stage, Robot(), Detections(), time)
        assert result.blind
    assert result.world.ids.tolist() == [1]
    assert not step(stage, Robot(), Detections(), 6.5).blind

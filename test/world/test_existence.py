"""How likely a track is to be real, and what carries it through bad times."""

import dataclasses

import numpy as np
import pytest

from test.robot import Robot, make_stage, person, step
from test.sensors import ANGLES, LASER
from test.world.test_ranging import covers
from test.world.test_sensors import look, room
from vot_tracking.boxes import Detections
from vot_tracking.geometry.readings import Scan
from vot_tracking.navigation.obstacles import ObstacleGrid
from vot_tracking.stage import Reading


def scored(place, score):
    return dataclasses.replace(Robot().detect([person(*place)]), scores=np.array([score]))


def test_existence_rises_with_good_boxes_and_falls_with_misses_in_plain_view():
    stage, found = make_stage(Robot()), []
    for frame in range(33):
        world = step(
            stage, Robot(), scored((5, 0), 0.9) if frame < 15 else Detections(), frame / 10
        ).world
        found.extend(world.existence)
    assert found[0] < 0.95 < found[14]
    assert found[-1] < 0.5
    assert (np.diff(found[14:]) < 0).all()


@pytest.mark.parametrize(("distance", "marked"), [(1.5, True), (4.5, False)])
def test_a_doubtful_box_is_marked_at_once_only_if_it_is_near(distance, marked):
    stage = make_stage(Robot())
    world = step(stage, Robot(), scored((distance, 0), 0.4), 0.0).world
    assert bool(len(ObstacleGrid().update(world, 0.0, stage.parameters.obstacles)[0])) == marked


def test_a_second_box_on_one_person_leaves_no_double():
    stage = room()
    for time in np.arange(0, 3, 0.1):
        people = [person(0, 0)] + [person(0.15, 0.1)] * int(1 < time < 1.5)
        (result,) = look(stage, people, time)
    assert result.world.ids.tolist() == [1]


@pytest.mark.parametrize(("name", "speed"), [("person", 4.0), ("cyclist", 7.0)])
def test_a_runner_and_a_cyclist_get_their_true_speed(name, speed):
    stage, random = make_stage(Robot()), np.random.default_rng(0)
    for time in np.arange(0, 2, 0.05):
        found = Robot().detect([person(9, speed * (time - 1))], random, name)
        world = step(stage, Robot(), found, time).world
    assert len(world) == 1
    assert world.velocities[0] == pytest.approx((0, speed), abs=0.2 * speed)


def test_a_track_outlives_seconds_without_any_message():
    stage = make_stage(Robot())
    for time in (*np.arange(0, 2, 0.1), *np.arange(6, 7, 0.1)):
        world = step(stage, Robot(), scored((4, 0), 0.9), time).world
    assert world.ids.tolist() == [1]


@pytest.mark.parametrize(("rate", "delay"), [(1, 0.1), (5, 0.9), (2, 1.0)])
def test_a_slow_or_late_camera_is_heard_beside_a_fast_laser(rate, delay):
    stage, scan = make_stage(Robot()), Scan(ANGLES, np.full(len(ANGLES), np.nan))
    for item in (LASER, dataclasses.replace(Robot().odometry(0), stamp=None)):
        stage.surroundings.add(item)
    arrivals = [(t, Reading("scan", t, scan, "laser")) for t in np.arange(0.01, 8, 0.05)]
    frames = np.arange(0, 8 - delay, 1 / rate)
    arrivals += [(t + delay, Reading("", t, scored((5, 0.4 * t - 1.5), 0.9))) for t in frames]
    results = [r for _, item in sorted(arrivals, key=lambda a: a[0]) for r in stage.put(item)]
    world, stamp = results[-1].world, results[-1].tracks.stamp
    assert len(world) == 1
    assert world.hits[0] >= len(frames) - 2
    assert covers(world, (5, 0.4 * stamp - 1.5))
    assert world.positions[0, :2] == pytest.approx((5, 0.4 * stamp - 1.5), abs=0.3 + 0.6 * delay)


def test_a_change_of_filter_keeps_ids_and_target_and_changes_the_estimates():
    def walk(name):
        stage, random = make_stage(Robot()), np.random.default_rng(0)
        for frame in range(40):
            if frame == 20:
                stage.configure(stage.parameters.updated({"filter": name}))
            found = Robot().detect([person(5, frame / 10 - 2)], random)
            result = step(stage, Robot(), found, frame / 10)
        assert result.world.ids[result.target] == 1
        return result.world.velocities[0]

    assert 0 < np.hypot(*walk("auto") - walk("ufir")) < 0.4


def test_a_frame_that_waited_through_a_zoom_gets_the_calibration_of_its_time():
    stage = make_stage(Robot())
    wide = stage.surroundings.calibration
    K = (2 * wide.K[0], *wide.K[1:4], 2 * wide.K[4], *wide.K[5:])
    stage.surroundings.add(dataclasses.replace(wide, K=K, stamp=1.0))
    stage.surroundings.add(dataclasses.replace(Robot().odometry(0), stamp=None))
    before, after = (stage.surroundings.view(t, "", stage.parameters).camera for t in (0.9, 1.0))
    assert after.focal_length == pytest.approx(2 * before.focal_length)

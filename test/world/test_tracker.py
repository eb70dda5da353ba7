import numpy as np
import pytest

from test.robot import CALIBRATION, Robot, car, make_stage, person, step, weaving
from test.world.test_ranging import covers
from vot_tracking.filters.registry import FILTERS
from vot_tracking.geometry.camera import Calibration
from vot_tracking.stage import StageParameters, TrackingStage


@pytest.mark.parametrize("name", FILTERS)
def test_every_filter_follows_a_walker_from_a_weaving_robot(name):
    random, stage, speeds = np.random.default_rng(0), make_stage(Robot(), filter=name), []
    for time in np.arange(0, 6, 0.05):
        robot = weaving(time)
        result = step(stage, robot, robot.detect([person(7, time - 3)], random), time)
        speeds.extend(result.world.velocities)
    assert result.world.ids.tolist() == [1]
    assert result.world.positions[0, :2] == pytest.approx([7, time - 3], abs=0.5)
    # The adaptive F takes its velocity from single steps, and so takes in their noise.
    tolerance = 0.7 if name.startswith("akf_f") else 0.25
    assert np.median(speeds[40:], axis=0) == pytest.approx([0, 1], abs=tolerance)
    np.linalg.cholesky(result.world.covariances)


def test_ids_survive_a_turn_that_is_faster_than_the_boxes_are_wide():
    stage, crowd = make_stage(Robot()), [person(8, y) for y in (-2, -1, 0, 1, 2)]
    for time in np.arange(0, 5, 0.1):
        robot = Robot(yaw=0.5 * np.sin(5 * time) * (time > 0.6))
        world = step(stage, robot, robot.detect(crowd), time).world
    assert sorted(world.ids) == [1, 2, 3, 4, 5]


def test_a_target_that_swings_behind_the_camera_and_back_keeps_its_id():
    stage = make_stage(Robot())
    for time in np.arange(0, 4, 0.05):
        robot = Robot(yaw=np.interp(time, [1, 1.9, 2.8], [0, 2.6, 0]))
        result = step(stage, robot, robot.detect([person(5, 0)]), time)
        assert np.abs(result.tracks.boxes).max(initial=0) < 1e4
        assert time < 0.5 or covers(result.world, (5, 0))
    assert result.world.ids.tolist() == [1]


def test_a_parked_car_has_no_velocity():
    random, stage = np.random.default_rng(0), make_stage(Robot(camera_height=1.65))
    for time in np.arange(0, 4, 0.1):
        robot = Robot(x=8 * time, camera_height=1.65)
        world = step(stage, robot, robot.detect([car(45, 3, 0)], random, "car"), time).world
    assert world.ids.tolist() == [1]
    assert np.hypot(*world.velocities[0]) < 0.8


def test_the_nearest_track_is_followed_until_it_is_lost_and_a_chosen_id_wins():
    robot = Robot()
    stage, followed = make_stage(robot), {}
    for frame in range(90):
        time = frame / 10
        people = [person(5, 2)] * (time < 6) + [person(max(8 - time, 3), -2), person(12, 0)]
        if frame == 88:
            farthest = int(result.world.ids[result.world.positions[:, 0].argmax()])  # noqa: F821
            stage.configure(stage.parameters.updated({"target.id": farthest}))
        result = step(stage, robot, robot.detect(people), time)
        if result.target is not None:
            followed[frame] = round(result.world.positions[result.target, 1])
    assert [followed[frame] for frame in (10, 55, 65, 85, 89)] == [2, 2, 2, -2, 0]


@pytest.mark.parametrize(
    ("context", "missing"),
    [
        ([], "no camera_info"),
        ([Calibration(640, 480, (0.0,) * 9)], "uncalibrated"),
        ([CALIBRATION, Robot().mount()], "no transform connects 'optical' with 'odom'"),
        ([CALIBRATION, Robot(camera_height=0).mount(), Robot().odometry(1.0)], "set camera_height"),
    ],
)
def test_image_tracks_go_on_and_what_is_missing_is_named(context, missing):
    stage = TrackingStage(StageParameters(confirmation_time=0))
    for item in context:
        stage.surroundings.add(item)
    result = stage.update(Robot().detect([person(5, 0)]), 1.0)
    assert result.tracks.ids.tolist() == [1]
    assert result.world is None
    assert missing in stage.missing

"""Whoever a sensor keeps finding is an obstacle, in their true place."""

from dataclasses import replace

import numpy as np
import pytest

from test.robot import Robot, make_stage, person, step
from test.watch.rig import Drive
from vot_tracking.boxes import Detections
from vot_tracking.geometry.readings import Boxes3D, Scan
from vot_tracking.navigation.obstacles import ObstacleGrid
from vot_tracking.stage import Reading
from vot_tracking.tracking.scores import ScoreLevels
from vot_tracking.world.model.fit import jacobian
from vot_tracking.world.model.hypotheses import Hypotheses
from vot_tracking.world.model.shapes import shapes_for
from vot_tracking.world.model.sizes import KNOWN_SIZES
from vot_tracking.world.sensors.camera import from_above
from vot_tracking.world.sensors.camera.edges import Optics

LEVEL = (0, 0, 0, 1)


def existence_at(world, place):
    everyone = [world, *filter(None, [world.tentative])]
    near = [one.existence[np.hypot(*(one.positions[:, :2] - place).T) < 1] for one in everyone]
    return np.concatenate(near).max(initial=0.0)


@pytest.mark.parametrize(
    ("score", "other", "speed", "seconds"), [(0.2, 0, 1, 5.5), (0.2, 0, 0, 8), (0.4, 0.9, 1, 5.5)]
)
def test_a_modest_score_in_every_frame_is_believed(score, other, speed, seconds):
    stage = make_stage(Robot())
    for time in np.arange(0, seconds, 0.1):
        robot = Robot(x=speed * time)
        found = replace(
            robot.detect([person(9, 0), person(14, 4)]), scores=np.array([score, other])
        )
        world = step(stage, robot, found, time).world
    assert existence_at(world, (9, 0)) > 0.5


def test_a_modest_box_that_flickers_is_not():
    stage = make_stage(Robot())
    for frame in range(55):
        robot = Robot(x=frame / 10)
        things = [person(14, 4), person(9, 0)][: 1 + (frame % 8 < 3)]
        found = replace(robot.detect(things), scores=np.array([0.9, 0.3][: len(things)]))
        world = step(stage, robot, found, frame / 10).world
        assert existence_at(world, (9, 0)) < 0.5


def test_a_score_is_judged_against_its_own_class():
    levels, classes = ScoreLevels(), np.array(["car", "person"], dtype=object)
    for _ in range(300):
        levels.note(np.array([0.99, 0.5]))
        levels.learn(np.array([0.99, 0.5]), classes, 0.1)
    car, walker = levels.evidence(np.array([0.55, 0.55]), classes, 0.0)
    assert car < 0 < walker


def test_boxes_in_metres_of_a_class_that_scores_modestly_are_tracked():
    stage, centres = make_stage(Robot()), np.array([[9.0, 5, 0.8], [9, -3, 0.9], [15, 0, 0.9]])
    for time in np.arange(12) / 2:
        stage.transforms.add(Robot().odometry(time))
        turns, classes = np.full((3, 3, 3), np.nan), np.array(["car", "person", "person"], object)
        scores = np.array([0.999, 0.5, 0.45])
        boxes = Boxes3D(centres, turns, 0 * centres, np.zeros((3, 3, 3)), scores, classes)
        (result,) = stage.put(Reading("objects", time, boxes, "base_footprint"))
    assert result.world.present.tolist() == [True] * 3


def test_the_laser_keeps_someone_who_walks_into_their_own_shadow():
    def walker(time):
        return [(1.6 + 0.35 * time, 0)]

    drive = Drive(lambda time: Robot(yaw=np.interp(time, [1, 2], [0, 1.5])), walker, 6, laser=LEVEL)
    world = drive.run()[-1].world
    assert world.ids.tolist() == [1]
    assert world.positions[0, :2] == pytest.approx(walker(5.95)[0], abs=0.15)


@pytest.mark.parametrize("radius", [0.06, 0.16, 0.3])
def test_a_bin_is_not_taken_for_someone_who_has_vanished_beside_it(radius, monkeypatch):
    monkeypatch.setattr("test.watch.rig.POSTS", [(1.5, 3.0 + radius, radius)])

    def walker(time):
        return [(np.interp(time, [1, 4], [4, 1.5]), np.interp(time, [1, 4], [0, 2.8]))] * (time < 4)

    world = Drive(lambda time: Robot(), walker, 6, laser=LEVEL).run()[-1].world
    assert (world.unseen > 1.5).all()


def test_a_place_beside_a_wall_that_the_laser_sees_empty_is_freed():
    def with_wall(item, time):
        if not isinstance(getattr(item, "data", None), Scan):
            return item
        across = np.sin(item.data.angles + drive.robot(time).yaw)
        wall = np.where(across < 0, -0.65 / np.minimum(across, -1e-6), np.inf)
        return replace(item, data=replace(item.data, ranges=np.minimum(item.data.ranges, wall)))

    drive = Drive(
        lambda time: Robot(yaw=np.interp(time, [1, 2], [0, 1.5])),
        lambda time: [(2, 0)] * (time < 3),
        6,
        laser=LEVEL,
        breaks=with_wall,
    )
    world = drive.run()[-1].world
    assert not len(ObstacleGrid().update(world, 0.0, drive.stage.parameters.obstacles)[0])


def test_points_that_are_held_give_way_to_a_truncated_box_in_another_direction():
    stage, grid = make_stage(Robot()), ObstacleGrid()
    for time in np.arange(10) / 10:
        world = step(stage, Robot(), Robot().detect([person(0.9, 0)]), time).world
    assert grid.update(world, 1.0, stage.parameters.obstacles)[0][:, 0].max() > 0.9
    aside = replace(world, positions=np.array([[-1.0, 2.0, 0.9]]), reaches=0 * world.reaches)
    assert grid.update(aside, 1.1, stage.parameters.obstacles)[0][:, 0].max() < 0.5


@pytest.mark.parametrize(
    "change",
    [
        {"pitch_error": 3.0},
        {"error_floor": 0.05},
        {"camera_height": 1.0},
        {"rectified": True},
        {"ground_frame": "odom"},
        {"class_sizes": "person=1.6x0.4x0.5"},
    ],
    ids=str,
)
def test_a_parameter_change_keeps_a_remembered_target(change):
    stage = make_stage(Robot(), **{"target.when_lost": "wait"})
    for frame in range(50):
        if frame == 30:
            stage.configure(stage.parameters.updated(change))
        robot = Robot(yaw=np.interp(frame, [20, 25, 40, 45], [0, 2, 2, 0]))
        result = step(stage, robot, robot.detect([person(3, 0)]), frame / 10)
        assert (result.world.ids.tolist(), result.target) == ([1], 0)


def test_new_class_sizes_reach_the_tracks_that_there_are_and_a_new_frame_ends_them():
    stage, found = make_stage(Robot()), Robot().detect([person(3, 0, 1.0)], name="cart")
    for frame in range(10):
        if frame == 5:
            stage.configure(stage.parameters.updated({"class_sizes": "cart=1x1.2x0.4"}))
        world = step(stage, Robot(), found, frame / 10).world
    assert (world.ids.tolist(), world.sizes[0, 0]) == ([1], pytest.approx(1.2, abs=0.2))
    stage.configure(stage.parameters.updated({"fixed_frame": "base_footprint"}))
    assert not len(step(stage, Robot(), Detections(), 1.0).world)


@pytest.mark.parametrize("pitch", [55, 75, 90])
@pytest.mark.parametrize("speed", [0, 1], ids=["on a ceiling", "on a drone"])
def test_a_camera_that_looks_steeply_down_has_one_track_for_someone_who_passes_below(pitch, speed):
    mount, random = Robot(camera_height=6, pitch=np.radians(pitch)), np.random.default_rng(0)
    stage, middle = make_stage(mount), 3 * np.cos(mount.pitch)
    for time in np.arange(30) / 10:
        robot, place = replace(mount, y=speed * time / 2), (middle + time - 1.5, 0.3)
        world = step(stage, robot, robot.detect([person(*place)], random), time).world
    assert (world.ids.tolist(), stage.warnings()) == ([1], [])
    assert world.positions[0, :2] == pytest.approx(place, abs=0.25)
    assert world.velocities[0] == pytest.approx((1, 0), abs=0.3)


def test_the_jacobian_of_the_view_from_above_is_that_of_its_residuals():
    robot = Robot(camera_height=4, pitch=1.3, roll=0.2)
    stage = make_stage(robot)
    stage.transforms.add(robot.odometry(0.0))
    optics = Optics(stage.surroundings.view(0.0, "", stage.parameters), 0.02, 0.02, 0.1)
    owners, shapes = shapes_for([KNOWN_SIZES["person"]])
    x = Hypotheses.unfitted(owners, shapes, np.tile((0.4, 1.2), (len(owners), 1)), 1.0 + owners).x
    boxes = robot.detect([person(0.5, 1)]).boxes[owners]

    def residuals(x):
        return from_above.residuals(x, shapes, boxes, 0 * boxes, optics)

    H = jacobian(residuals(x))
    for state, nudge in enumerate(1e-6 * np.eye(x.shape[-1])):
        before, after = ([part.value for part in residuals(x + sign * nudge)] for sign in (-1, 1))
        slopes = np.moveaxis(np.subtract(before, after) / 2e-6, 0, -1)
        assert H[..., state] == pytest.approx(slopes, abs=1e-5)

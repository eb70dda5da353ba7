"""People who are not 1.75 m tall, upright and wholly in view."""

import dataclasses

import numpy as np
import pytest

from benchmarks import approach
from test.robot import HEIGHT, WIDTH, Robot, make_stage, person, step
from test.world.test_ranging import covers, deviation
from vot_tracking.boxes import Detections
from vot_tracking.geometry.surroundings import DepthFrame

LYING = np.array([[3 + a, b, z] for a in (-0.25, 0.25) for b in (-0.87, 0.87) for z in (0, 0.3)])


def watch(robot, detections, depth=None, frames=20):
    stage = make_stage(robot)
    for time in np.arange(frames) / 10:
        if depth is not None:
            stage.surroundings.add(DepthFrame(time, lambda: depth))
        world = step(stage, robot, detections, time).world
    return stage, world


def above(points, height):
    return np.maximum(points, (-np.inf, -np.inf, height))


@pytest.mark.parametrize("camera_height", [0.5, 1.2])
@pytest.mark.parametrize(
    "body",
    [person(3, 0, 1.25, 0.3), person(3, 0, 1.0, 0.15), above(person(3, 0), 0.75), LYING],
    ids=["seated", "child", "behind a desk", "lying"],
)
def test_the_place_is_covered_and_the_nearest_plausible_one_is_no_farther(body, camera_height):
    robot = Robot(camera_height=camera_height)
    _, world = watch(robot, robot.detect([body]))
    assert covers(world, (3, 0))
    assert world.positions[0, 0] + world.reaches[0, 0] < 3.05


def test_one_child_is_not_taken_for_an_error_of_pitch():
    robot = Robot(camera_height=1.2)
    stage, world = watch(robot, robot.detect([person(4, 0, 1.1, 0.15)]), frames=60)
    assert world.positions[0, 0] == pytest.approx(4, abs=0.35)
    assert covers(world, (4, 0))
    assert stage.figures()["pitch error (degrees)"] == "1.5"


def test_a_crowd_that_disagrees_with_the_ground_is():
    robot = Robot(camera_height=2.5, pitch=0.2)
    tilted = dataclasses.replace(robot, pitch=0.2 - np.radians(2.5))
    stage, _ = watch(tilted, robot.detect([person(14, y) for y in range(-5, 6, 2)]))
    assert 2 < float(stage.figures()["pitch error (degrees)"]) < 3


@pytest.mark.parametrize("rows", [(8, 11, 13), (8, 9, 10)])
def test_feet_behind_others_are_not(rows):
    robot = Robot(camera_height=2.5, pitch=0.2)
    boxes = robot.detect([person(x, y * x / 8) for x in rows for y in (-2, 0, 2)])
    boxes.boxes[3:, 3] -= 0.35 * (boxes.boxes[3:, 3] - boxes.boxes[3:, 1])
    stage, _ = watch(robot, boxes)
    assert float(stage.figures()["pitch error (degrees)"]) <= 1.5


@pytest.mark.parametrize("inset", [0, 3, 6])
@pytest.mark.parametrize("place", [(0.8, 0), (0.8, 0.45), (1.1, -0.9)])
def test_a_box_that_ends_short_of_the_border_is_cut(place, inset):
    robot = Robot()
    found = robot.detect([person(*place)])
    short = found.boxes.clip(inset, np.array([WIDTH, HEIGHT] * 2) - inset)
    _, world = watch(robot, dataclasses.replace(found, boxes=short))
    assert covers(world, place)
    assert np.hypot(*world.positions[0, :2]) < np.hypot(*place) + 0.2


def test_the_robots_own_motion_tells_a_child_from_a_farther_adult():
    """From 0.25 m up, the ground hardly does."""
    stage, first = make_stage(Robot(camera_height=0.25)), None
    for time in np.arange(0, 5, 0.1):
        robot = Robot(x=0.4 * time, camera_height=0.25)
        world = step(stage, robot, robot.detect([person(6, 1, 1.1, 0.16)]), time).world
        first = first or world
    assert abs(world.positions[0, 0] - 6) < (first.positions[0, 0] - 6) / 2.5
    assert covers(world, (6, 1))
    assert not world.moving[0]


@pytest.mark.parametrize(("camera_height", "error"), [(0.5, 0.8), (1.0, 0.25), (1.3, 0.25)])
def test_someone_who_crouches_does_not_seem_to_leave(camera_height, error):
    robot = Robot(camera_height=camera_height)
    stage = make_stage(robot)
    for time in np.arange(0, 5, 0.05):
        body = person(3, 0, np.interp(time, [2, 2.8], [1.75, 0.95]))
        world = step(stage, robot, robot.detect([body]), time).world
        assert world.positions[0, 0] + world.reaches[0, 0] < 3.1
        assert time < 4 or abs(world.positions[0, 0] - 3) < error
    assert abs(world.positions[0, 0] - 3) < 2.45 * world.covariances[0, 0, 0] ** 0.5


def depth_image(box, own, other, columns):
    """`own` fills the given tenths of the box's width, and `other` the rest of the image."""
    depth = np.full((HEIGHT, WIDTH), other, dtype=np.float32)
    x1, y1, x2, y2 = box.astype(int)
    for tenth in columns:
        depth[y1:y2, x1 + (x2 - x1) * tenth // 10 : x1 + (x2 - x1) * (tenth + 1) // 10 + 1] = own
    return depth


def test_depth_is_not_the_wall_between_the_legs():
    robot = Robot(camera_height=0.3)
    found = robot.detect([person(1.1, 0)])
    _, world = watch(robot, found, depth_image(found.boxes[0], 0.8, 6.0, [0, 1, 8, 9]))
    assert world.positions[0, 0] == pytest.approx(1.1, abs=0.12)


def test_depth_is_not_a_post_in_front():
    robot = Robot()
    found = robot.detect([person(5, 0)])
    _, world = watch(robot, found, depth_image(found.boxes[0], 1.2, 4.7, [3, 4, 5, 6]))
    assert world.positions[0, 0] == pytest.approx(5, abs=0.12)
    assert deviation(world) < 0.15


@pytest.mark.parametrize("factor", [1000, 4, 0.1, 0.001])
def test_depth_in_another_unit_is_named_and_not_used(factor):
    robot = Robot()
    depth = np.full((HEIGHT, WIDTH), 2.7 * factor, dtype=np.float32)
    stage, world = watch(robot, robot.detect([person(3, 0)]), depth)
    assert world.positions[0, 0] == pytest.approx(3, abs=0.2)
    assert "is its unit millimetres" in stage.warnings()[0]


@pytest.mark.parametrize(
    ("scale", "cause"), [(1 / np.array([WIDTH, HEIGHT] * 2), "between 0 and 1"), (3, "outside")]
)
def test_boxes_that_cannot_be_this_cameras_give_no_place(scale, cause):
    found = Robot().detect([person(4, 0)])
    stage, world = watch(Robot(), dataclasses.replace(found, boxes=found.boxes * scale))
    assert world is None
    assert cause in stage.warnings()[0]
    assert step(stage, Robot(), Detections(), 2.1).world is None


def test_driving_past_every_kind_marks_their_near_side():
    figures = approach.figures([item for seed in range(8) for item in approach.drive_past(seed)])
    assert figures["near side marked (%)"] >= 95
    assert figures["within 1.3 m (%)"] >= 99
    assert figures["coverage (%)"] >= 90
    assert figures["median area (m²)"] < 1.9, "a quarter of these frames are of someone who lies"


@pytest.mark.parametrize("seed", [8, 17, 26, 43, 12, 37, 22, 23])
def test_the_monitor_stops_the_robot_short_of_every_kind_and_lets_it_back_off(seed):
    _, gap, free = approach.drive_at(seed)
    assert gap > 0
    assert free


def test_a_cut_edge_that_strays_from_the_border_for_a_frame_stays_cut():
    robot, stage = Robot(camera_height=1.2), make_stage(Robot(camera_height=1.2))
    found, nearest = robot.detect([person(0.9, 0, 1.0, 0.15)]), []
    for frame in range(30):
        short = np.minimum(found.boxes, [WIDTH, HEIGHT, WIDTH, HEIGHT - (12 if frame == 20 else 5)])
        world = step(stage, robot, dataclasses.replace(found, boxes=short), frame / 15).world
        nearest.append(world.positions[0, 0] + world.reaches[0, 0])
    assert nearest[20] == pytest.approx(nearest[19], abs=0.01)
    assert max(nearest) < 0.75


@pytest.mark.parametrize("seed", [5078, 5186, 9126])
def test_a_low_camera_keeps_clear_of_a_seated_back_that_overhangs_the_feet(seed):
    _, gap, _ = approach.drive_at(seed)
    assert gap > 0.05


def test_corrections_of_range_do_not_feed_the_velocity(monkeypatch):
    """Seen from close by, this person's box keeps touching the border and leaving it."""
    frame, speeds = approach.Encounter.frame, []

    def noting(scene, time):
        world, marks = frame(scene, time)
        speeds.extend(np.hypot(*world.velocities.T))
        return world, marks

    monkeypatch.setattr(approach.Encounter, "frame", noting)
    assert approach.drive_at(20199)[1] > 0.1
    assert max(speeds) < 2.5


def test_a_head_that_leaves_at_the_side_of_a_cut_box_is_no_walk_away():
    assert all(sample.marked for sample in approach.drive_past(80152)[-60:])

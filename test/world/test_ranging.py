"""From one box to a place, through the whole stage."""

import dataclasses

import numpy as np
import pytest

from test.robot import HEIGHT, WIDTH, Robot, car, make_stage, person, step
from vot_tracking.evaluation.scoring import CHI2_95, squared_distances
from vot_tracking.geometry.surroundings import DepthFrame


def locate(robot, thing, *, believed=None, name="person", depth=None, **parameters):
    """The world track of `thing`, when TF says that the robot is `believed`."""
    stage = make_stage(believed or robot, confirmation_time=0, **parameters)
    if depth is not None:
        stage.surroundings.add(DepthFrame(1.0, lambda: depth))
    world = step(stage, believed or robot, robot.detect([thing], name=name), 1.0).world
    assert len(world) == 1
    return world


def covers(world, place):
    return (
        squared_distances(world.positions[:, :2] - place, world.covariances[:, :2, :2])[0] < CHI2_95
    )


def deviation(world):
    return np.sqrt(np.linalg.eigvalsh(world.covariances[0, :2, :2])[-1])


@pytest.mark.parametrize(
    "robot",
    [
        Robot(),
        Robot(camera_height=0.25),
        Robot(camera_height=4, pitch=0.5),
        Robot(roll=np.pi),
        Robot(roll=np.pi / 2),
        Robot(1, -3, 0.7),
    ],
)
def test_the_centre_of_a_person_is_found_from_any_mounting(robot):
    world = locate(robot, person(6, 1))
    assert world.positions[0] == pytest.approx([6, 1, 0.875], abs=0.3)
    assert covers(world, (6, 1))
    assert deviation(world) < (0.6 if robot.camera_height > 0.5 else 0.9), "it may be a child"


@pytest.mark.parametrize("heading", [0, 0.6, np.pi / 2])
def test_a_car_is_placed_at_its_centre_and_not_at_its_near_face(heading):
    world = locate(Robot(camera_height=1.65), car(15, 2, heading), name="car")
    assert world.positions[0, :2] == pytest.approx([15, 2], abs=0.8)
    assert covers(world, (15, 2))


def test_an_unknown_thing_is_ranged_by_the_ground_whatever_its_size():
    world = locate(
        Robot(camera_height=2, pitch=0.3), person(4, 0, height=0.4, radius=0.05), name="?"
    )
    assert world.positions[0, :2] == pytest.approx([4, 0], abs=0.25)
    assert world.sizes[0, 2] < 0.5


def test_a_given_class_size_is_used():
    robot, child = Robot(camera_height=0.2), person(8, 0, height=1.0, radius=0.15)
    world = locate(robot, child, name="Child", class_sizes="child=1x0.3x0.3")
    assert world.positions[0, 0] == pytest.approx(8, abs=0.1)


def test_pitch_error_widens_the_covariance_enough_to_cover_its_effect():
    robot = Robot(camera_height=3, pitch=0.2)
    tilted = dataclasses.replace(robot, pitch=0.2 - np.radians(5))
    sure = locate(robot, person(14, 0), name="?")
    unsure = locate(robot, person(14, 0), believed=tilted, name="?", pitch_error=5)
    assert deviation(unsure) > deviation(sure)
    assert covers(unsure, (14, 0))


@pytest.mark.parametrize(
    ("robot", "place"),
    [
        (Robot(camera_height=1.5), (1.4, 0)),
        (Robot(camera_height=0.3), (1.3, 0)),
        (Robot(), (0.9, 0)),
        (Robot(), (4, 4.7)),
        (Robot(camera_height=1.7, pitch=-0.5), (4, 0)),
    ],
    ids=["feet", "head", "both", "side", "feet, looking up"],
)
@pytest.mark.parametrize("name", ["person", "?"])
def test_a_box_cut_by_the_border_is_not_confidently_wrong(robot, place, name):
    box = robot.box(person(*place))
    assert (box <= 0).any() or (box >= (WIDTH, HEIGHT) * 2).any()
    assert covers(locate(robot, person(*place), name=name), place)


@pytest.mark.parametrize(("name", "height"), [("person", 1.75), ("?", 1.0)])
def test_a_box_above_the_horizon_is_not_confidently_wrong(name, height):
    on_a_balcony = person(12, 0, height) + np.array([0, 0, 3])
    world = locate(Robot(), on_a_balcony, name=name)
    assert covers(world, (12, 0))
    assert world.positions[0, 2] > 3


def test_depth_corrects_a_wrong_height_and_narrows_the_covariance():
    robot, short = Robot(camera_height=0.2), person(5, 0, height=1.55)
    depth = np.full((HEIGHT // 2, WIDTH // 2), 20.0, dtype=np.float32)
    x1, y1, x2, y2 = (robot.box(short) / 2).astype(int)
    depth[y1:y2, x1:x2] = 5 - 0.1 - 0.22
    depth[::3] = np.nan
    without, with_depth = (locate(robot, short, depth=image) for image in (None, depth))
    assert abs(with_depth.positions[0, 0] - 5) < 0.12 < abs(without.positions[0, 0] - 5)
    assert deviation(with_depth) < 0.7 * deviation(without)
    assert locate(robot, short, depth=depth * np.nan).positions == pytest.approx(without.positions)

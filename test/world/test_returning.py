"""Someone who was out of sight for a while keeps their id, and a stranger does not get it."""

import numpy as np
import pytest

from test.robot import HEIGHT, WIDTH, Robot, make_stage, person
from test.shirts import BLUE, RED
from vot_tracking import Tracker
from vot_tracking.stage import Reading


def dressed(boxes, shirt):
    image = np.full((HEIGHT, WIDTH, 3), 120, np.uint8)
    for left, top, right, bottom in boxes.astype(int):
        image[top:bottom, left:right] = shirt
    return image


def followed(times, people_at, robot_at=lambda time: Robot(), shirt_at=None):
    """The state of following at the end, and the ids in the image."""
    stage, random = make_stage(Robot(), **{"target.when_lost": "wait"}), np.random.default_rng(0)
    for time in times:
        robot = robot_at(time)
        found = robot.detect([person(*place) for place in people_at(time)], random)
        stage.transforms.add(robot.odometry(time))
        image = dressed(found.boxes, shirt_at(time)) if shirt_at else None
        (result,) = stage.put(Reading("", time, found, image=image))
    return result.pursuit.state, result.tracks.ids[~result.tracks.coasting].tolist()


def with_gap(seconds):
    return [*np.arange(0, 3, 0.1), *np.arange(3 + seconds, 4.5 + seconds, 0.1)]


@pytest.mark.parametrize("seconds", [3, 4])
@pytest.mark.parametrize("velocity", [(0, 0.8), (0.8, 0), (0.3, 1.2)])
@pytest.mark.parametrize("shirt_at", [None, lambda time: RED], ids=["boxes", "images"])
def test_after_seconds_without_a_message_a_walker_is_where_their_pace_took_them(
    seconds, velocity, shirt_at
):
    def walker(time):
        return [np.array([6, -4]) + time * np.array(velocity)]

    assert followed(with_gap(seconds), walker, shirt_at=shirt_at) == ("seen", [1])


@pytest.mark.parametrize(
    ("shift", "shirt_at"),
    [((0, -4), None), ((-3, 0), None), ((0, 0), lambda time: RED if time < 4 else BLUE)],
    ids=["behind", "nearer", "in other clothes"],
)
def test_after_such_a_gap_a_stranger_gets_a_new_id(shift, shirt_at):
    def people(time):
        return [np.array([6, 0.8 * time - 3]) + (time > 4) * np.array(shift)]

    state, ids = followed(with_gap(3), people, shirt_at=shirt_at)
    assert (state != "seen", ids) == (True, [2])


def round_a_corner(speed, hidden):
    """They leave at the left of the image, and the robot then turns after them."""
    leaves = 2.0

    def people(time):
        return [(3, 3.6 + speed * (time - leaves))] * int(not leaves < time < leaves + hidden)

    def robot(time):
        return Robot(yaw=np.interp(time, [leaves + hidden - 1, leaves + hidden + 0.3], [0, 0.5]))

    return np.arange(0, leaves + hidden + 1.5, 0.1), people, robot


@pytest.mark.parametrize("shirt_at", [None, lambda time: RED], ids=["boxes", "images"])
@pytest.mark.parametrize(("speed", "hidden"), [(0.5, 2), (1.0, 2), (1.3, 2), (1.0, 3)])
def test_someone_who_went_round_a_corner_is_known_on_their_path(speed, hidden, shirt_at):
    scene = round_a_corner(speed, hidden)
    assert followed(*scene, shirt_at=shirt_at) == ("seen", [1])


def test_another_who_shows_on_that_path_is_not():
    state, ids = followed(*round_a_corner(1.0, 2), lambda time: RED if time < 3 else BLUE)
    assert (state != "seen", ids) == (True, [2])


@pytest.mark.parametrize("rate", [10, 30])
@pytest.mark.parametrize("shrinking", [0.5, 1.0])
@pytest.mark.parametrize("sides", [(1, 1), (1, 0), (0, 1)], ids=["both", "width", "height"])
def test_a_box_that_was_shrinking_returns_at_its_last_place_and_size(rate, shrinking, sides):
    tracker = Tracker()
    for time in np.arange(0, 4, 1 / rate):
        scale = np.exp(-shrinking * np.array(sides) * np.clip(time - 1, 0, 1))
        box = [*(300, 200) - scale * (40, 100), *(300, 200) + scale * (40, 100)]
        tracks = tracker.update([box] * int(not 2.001 < time < 2.5), stamp=time)
    assert tracks.ids.tolist() == [1]

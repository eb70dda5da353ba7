"""The floors and their people. The robot starts at the origin, facing x."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from numpy.random import Generator

from vot_tracking.arrays import Array

ROBOT, BODY = 0.22, 0.25
"""Radii in metres."""
GOAL = np.array([7.0, 0.0])
PACE, ROBOT_PACE = 1.2, 0.48


@dataclass
class Walker:
    """Goes from stop to stop, whatever the robot does."""

    place: Array
    stops: list[Array] = field(default_factory=list)
    pace: float = PACE
    cue: float = -np.inf
    """The robot's x at which they set off."""
    echoes: bool = True
    detected: bool = True


@dataclass
class Scene:
    """With `follow`, the robot is to follow the first person rather than drive to `GOAL`."""

    walls: Array
    """(N, 2, 2): from and to."""
    people: list[Walker]
    follow: bool = False


def closed(*corners: tuple[float, float]) -> Array:
    """The walls around a floor."""
    return np.stack((corners, np.roll(corners, -1, axis=0)), axis=1).astype(float)


def room(width: float) -> Array:
    """14 m long, with the robot's way along its middle."""
    return closed((-3, width / 2), (11, width / 2), (11, -width / 2), (-3, -width / 2))


def in_the_way(**traits: bool) -> Callable[[Generator], Scene]:
    """Someone stands half way to the goal."""
    return lambda random: Scene(
        room(6), [Walker(random.uniform((3.5, -0.15), (3.5, 0.15)), **traits)]
    )


def across(degrees: float) -> Callable[[Generator], Scene]:
    """Someone comes from so far off the robot's heading, timed to meet it at x = 4."""

    def make(random: Generator) -> Scene:
        angle, reach = np.radians(degrees) * random.choice((1, -1)), 4.5
        way = reach * np.array([np.cos(angle), np.sin(angle)])
        meeting = np.array([4.0, 0.0])
        cue = meeting[0] - reach * ROBOT_PACE / PACE + random.uniform(-0.15, 0.15)
        return Scene(room(10), [Walker(meeting + way, [meeting - way], cue=cue)])

    return make


def head_on(random: Generator) -> Scene:
    """Someone comes along the middle of a corridor."""
    lane = random.uniform(-0.3, 0.3)
    return Scene(room(2.5), [Walker(np.array([10, lane]), [np.array([-2.5, lane])], cue=0.5)])


def narrow(random: Generator) -> Scene:
    """Someone at the wall leaves 0.7 m of a corridor."""
    return Scene(room(1.2), [Walker(np.array([random.uniform(3.3, 3.7), 0.6 - BODY]))])


def door(random: Generator) -> Scene:
    """Someone stands just beside an opening of 0.9 m."""
    partition = np.array([[(4, side * 0.45), (4, side * 3)] for side in (1, -1)])
    place = np.array([3.65, 0.45 + BODY + random.uniform(0.05, 0.2)])
    return Scene(np.vstack((room(6), partition)), [Walker(place)])


def group(random: Generator) -> Scene:
    """Five mill about between the robot and its goal."""
    people = []
    for _ in range(5):
        first, *stops = random.uniform((1.5, -2.5), (6, 2.5), (60, 2))
        people.append(Walker(first, stops, random.uniform(0.5, 1.1)))
    return Scene(room(6), people)


def follow(random: Generator) -> Scene:
    """The leader strolls round a corner, which hides them, and stops."""
    walls = closed((-2, 1), (4, 1), (4, 7), (6, 7), (6, -1), (-2, -1))
    stops = [np.array([5.0, 0.0]), np.array([5.0, 5.0])]
    return Scene(walls, [Walker(np.array([random.uniform(2.3, 2.8), 0]), stops, 0.4)], follow=True)


def stranger(random: Generator) -> Scene:
    """Someone crosses between the robot and its leader, and then stands nearer than they."""
    leader = Walker(np.array([random.uniform(2.3, 2.8), 0]), [np.array([9.0, 0.0])], 0.4)
    side, x = random.choice((1, -1)), random.uniform(4.2, 4.5)
    other = Walker(np.array([x, 2.5 * side]), [np.array([x + 0.5, -1.5 * side])], cue=2.4)
    return Scene(room(6), [leader, other], follow=True)


SCENES: dict[str, Callable[[Generator], Scene]] = {
    "standing": in_the_way(),
    "no_echo": in_the_way(echoes=False),
    "undetected": in_the_way(detected=False),
    "crossing": across(90),
    "diagonal": across(35),
    "head_on": head_on,
    "narrow": narrow,
    "door": door,
    "group": group,
    "follow": follow,
    "stranger": stranger,
}

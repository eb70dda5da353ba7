"""How a scene moves, and what the robot's camera and laser get of it."""

import numpy as np

from benchmarks.closed_loop.scenes import BODY, ROBOT, Scene
from benchmarks.simulation.people import limb
from benchmarks.simulation.rig import Rig
from vot_tracking.arrays import Array
from vot_tracking.boxes import Detections
from vot_tracking.world.plane import leftwards, lengths, shortened, units

BEAMS, FARTHEST = np.radians(np.arange(-180, 180, 0.5)), 12.0
ACCELERATIONS = np.array([2.5, 3.2])
"""The most, forwards and in turning."""
LEG, STEP = 0.06, 0.7
"""Metres: a leg's radius, and the length of a step."""
MISSED, SHOWN = 0.06, 0.3
"""The share of boxes that is lost on top of the rig's, and that of a person which must show."""


class Floor:
    """The robot has a pose of x, y and yaw, and a velocity forwards and in turning."""

    def __init__(self, scene: Scene, random: np.random.Generator) -> None:
        """The camera is level at 1 m, and 63° wide."""
        self.scene, self._random, count = scene, random, len(scene.people)
        self.rig = Rig(random, 1.0, pitch=0, unreported_pitch=0, focal=525, rate=15, inset=0)
        self.pose, self.velocity = np.zeros(3), np.zeros(2)
        self._bodies = [
            limb((0, 0, 0), (0, 0, h), (BODY, BODY)) for h in random.uniform(1.6, 1.9, count)
        ]
        self._facing, self._steps = np.tile([-1.0, 0.0], (count, 1)), np.zeros(count)

    @property
    def places(self) -> Array:
        """(N, 2): of the people."""
        return np.array([person.place for person in self.scene.people])

    def advance(self, dt: float, command: Array) -> None:
        """Whoever walks into the robot slides along it."""
        self.velocity += (command - self.velocity).clip(-ACCELERATIONS * dt, ACCELERATIONS * dt)
        (speed, turn), yaw = self.velocity, self.pose[2]
        self.pose += dt * np.array([speed * np.cos(yaw), speed * np.sin(yaw), turn])
        robot, touching = self.pose[:2], ROBOT + BODY - 0.001
        for k, person in enumerate(self.scene.people):
            if not person.stops or robot[0] < person.cue:
                continue
            way, person.cue = person.stops[0] - person.place, -np.inf
            self._facing[k] = units(way)
            self._steps[k] += person.pace * dt / STEP
            offset = person.place + shortened(way[None], person.pace * dt)[0] - robot
            person.place = robot + units(offset) * max(lengths(offset), touching)
            taken = max(lengths(offset), lengths(person.stops[0] - robot) - 0.15) < touching
            if lengths(way) < 0.15 or taken:
                del person.stops[0]
                self._steps[k] *= bool(person.stops)

    def scan(self) -> Array:
        """The range of each of `BEAMS`."""
        rays = np.column_stack((np.cos(BEAMS + self.pose[2]), np.sin(BEAMS + self.pose[2])))
        apart = 0.2 * np.sin(np.pi * self._steps)[:, None] * self._facing + 0.1 * leftwards(
            self._facing
        )
        echoing = [person.echoes for person in self.scene.people]
        legs = (
            np.vstack([(self.places + side * apart)[echoing] for side in (1, -1)]) - self.pose[:2]
        )
        ranges = np.minimum(self._to_walls(rays), _to_discs(rays, legs, LEG))
        return np.where(ranges < FARTHEST, self._random.normal(ranges, 0.01), np.inf)

    def boxes(self, time: float) -> Detections:
        """Around what neither a wall nor another person hides."""
        bodies, offsets = [], self.places - self.pose[:2]
        for k, person in enumerate(self.scene.people):
            points = self._bodies[k] + (*person.place, 0)
            sights = points[:, :2] - self.pose[:2]
            rays, others = units(sights), np.delete(offsets, k, axis=0)
            shows = (
                np.minimum(self._to_walls(rays), _to_discs(rays, others, BODY))
                > lengths(sights) - 0.02
            )
            found = person.detected and shows.mean() > SHOWN and self._random.random() > MISSED
            bodies.append(points[shows & found])
        return self.rig.detect(bodies, self.pose, time)

    def _to_walls(self, rays: Array) -> Array:
        starts, ends = (self.scene.walls - self.pose[:2]).transpose(1, 0, 2)
        normals = leftwards(ends - starts)
        between = (leftwards(rays) @ starts.T) * (leftwards(rays) @ ends.T) <= 0
        with np.errstate(divide="ignore", invalid="ignore"):
            ranges = (normals * starts).sum(axis=1) / (rays @ normals.T)
        return np.where(between & (ranges > 0), ranges, np.inf).min(axis=1)


def _to_discs(rays: Array, centres: Array, radius: float) -> Array:
    ahead, aside = rays @ centres.T, leftwards(rays) @ centres.T
    depths = np.sqrt((radius**2 - aside**2).clip(0))
    return np.where((ahead > 0) & (depths > 0), ahead - depths, np.inf).min(axis=1, initial=np.inf)

"""A 2D laser among legs, posts and walls, with the faults of real ones."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.spatial.transform import Rotation

from benchmarks.simulation.people import Person
from vot_tracking.arrays import Array
from vot_tracking.geometry.readings import Scan
from vot_tracking.geometry.transforms import Transform

NOISE, DROPOUT, FARTHEST = 0.012, 0.03, 12.0
SECTORS = 8
"""The scene stands still for each such part of a sweep."""


def legs(person: Person, time: float) -> Array:
    """Two circles as x, y and radius. Each foot rests while the other swings."""
    size = person.build * (person.height / 1.75) ** 0.7
    swing = 0.25 * np.hypot(*person.velocity) * np.sin(5.5 * time)
    cos, sin = np.cos(person.heading), np.sin(person.heading)
    offset = np.array([[cos, -sin], [sin, cos]]) @ (swing, 0.1 * size)
    return np.array([(*(person.place_at(time) + side * offset), 0.06 * size) for side in (-1, 1)])


@dataclass
class Laser:
    """All round, on a robot between two walls."""

    random: np.random.Generator
    beams: int
    rate: float
    yaw: float
    upside_down: bool
    walls: tuple[float, float, float]
    """The y of the two at the sides, and the x of the one ahead."""

    @classmethod
    def drawn(cls, random: np.random.Generator, walls: tuple[float, float, float]) -> "Laser":
        """Mounted any way."""
        beams, rate = random.choice((360, 720, 1080)), random.choice((6.5, 10, 12))
        return cls(random, beams, rate, random.uniform(-np.pi, np.pi), random.random() < 0.5, walls)

    def mount(self) -> Transform:
        """What the tracker is told."""
        turn = Rotation.from_euler("ZX", (self.yaw, np.pi * self.upside_down)).as_quat()
        return Transform("base_footprint", "laser", (0.0, 0.0, 0.2), turn)

    def scan(
        self, start: float, pose: Callable[[float], Array], circles: Callable[[float], Array]
    ) -> Scan:
        """A sweep from `start` on, given the robot's x, y and yaw and the circles at any time."""
        angles, beam_time = (
            np.linspace(-np.pi, np.pi, self.beams + 1)[:-1],
            1 / self.rate / self.beams,
        )
        ranges = np.zeros(self.beams)
        for sector in np.array_split(np.arange(self.beams), SECTORS):
            x, y, yaw = pose(time := start + sector.mean() * beam_time)
            bearings = yaw + self.yaw + angles[sector] * (-1 if self.upside_down else 1)
            ranges[sector] = self._cast(np.array([x, y]), bearings, circles(time))
        ranges += self.random.normal(0, NOISE, self.beams)
        ranges[ranges > FARTHEST] = np.inf
        ranges[self.random.random(self.beams) < DROPOUT] = np.nan
        return Scan(angles, ranges, beam_time)

    def _cast(self, eye: Array, bearings: Array, circles: Array) -> Array:
        rays = np.column_stack((np.cos(bearings), np.sin(bearings)))
        offsets = circles[:, :2] - eye
        along = rays @ offsets.T
        inside = np.square(circles[:, 2]) - np.square(offsets).sum(axis=1) + np.square(along)
        with np.errstate(invalid="ignore", divide="ignore"):
            hits = np.hstack(
                (along - np.sqrt(inside), (self.walls - eye[[1, 1, 0]]) / rays[:, [1, 1, 0]])
            )
        return np.where(hits > 0, hits, np.inf).min(axis=1)

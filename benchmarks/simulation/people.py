"""People as clouds of points, in the postures that a robot meets."""

import functools
from dataclasses import dataclass, field

import numpy as np
from scipy.spatial.transform import Rotation

from vot_tracking.arrays import Array

KINDS = (
    "adult",
    "child",
    "seated",
    "crouching",
    "lying",
    "behind a desk",
    "behind another",
    "walking",
)
_AROUND, _ALONG = (
    grid.ravel() for grid in np.meshgrid(np.linspace(0, 2 * np.pi, 13)[:-1], np.linspace(0, 1, 6))
)


def limb(start: tuple[float, ...], end: tuple[float, ...], radii: tuple[float, float]) -> Array:
    """Points on a tube. An upright one has the two `radii` in x and y, a level one their mean."""
    axis = np.subtract(end, start)
    ring = np.column_stack((radii[0] * np.cos(_AROUND), radii[1] * np.sin(_AROUND), 0 * _AROUND))
    if abs(axis[2]) < abs(axis[0]):
        ring = ring[:, ::-1]
    return start + _ALONG[:, None] * axis + ring


def upright(height: float, build: float, stride: float = 0.0) -> Array:
    """Someone who faces x, with each foot `stride` before or behind."""
    h, w = height, build * (height / 1.75) ** 0.7
    legs = [
        limb(
            (side * stride, side * 0.1 * w, 0), (0, side * 0.09 * w, 0.5 * h), (0.08 * w, 0.07 * w)
        )
        for side in (-1, 1)
    ]
    trunk = limb((0, 0, 0.48 * h), (0, 0, 0.84 * h), (0.14 * w, 0.26 * w))
    return np.vstack((*legs, trunk, limb((0, 0, 0.86 * h), (0, 0, h), (0.1, 0.08))))


def folded(height: float, seat: float, build: float) -> Array:
    """Someone whose hips are `seat` above the ground, with the knees ahead."""
    return np.vstack(
        (
            limb((-0.15, 0, seat), (-0.1, 0, height - 0.25), (0.14 * build, 0.26 * build)),
            limb((-0.05, 0, height - 0.22), (-0.05, 0, height), (0.1, 0.08)),
            limb((-0.15, 0, seat), (0.25, 0, 0.48), (0.08, 0.19)),
            limb((0.7 * seat - 0.1, 0, 0), (0.22, 0, 0.5), (0.07, 0.18)),
        )
    )


@dataclass
class Person:
    """One of `KINDS`, at a place."""

    kind: str
    place: Array
    heading: float
    height: float
    """Upright."""
    build: float = 1.0
    velocity: Array = field(default_factory=lambda: np.zeros(2))

    @classmethod
    def drawn(cls, kind: str, place: Array, random: np.random.Generator) -> "Person":
        """With a size, build and heading by chance."""
        height = random.uniform(0.85, 1.4) if kind == "child" else random.uniform(1.52, 1.95)
        heading = random.uniform(-np.pi, np.pi)
        speed = random.uniform(0.5, 1.3) * (kind == "walking")
        velocity = speed * np.array([np.cos(heading), np.sin(heading)])
        return cls(kind, place, heading, height, random.uniform(0.85, 1.25), velocity)

    def place_at(self, time: float) -> Array:
        """The middle of the footprint."""
        return self.place + time * self.velocity

    def points(self, time: float) -> Array:
        """(N, 3) in the fixed frame."""
        stride = round(0.25 * np.hypot(*self.velocity) * np.sin(5.5 * time), 2)
        body = _body(self.kind, self.height, self.build, self.heading, stride)
        return body + np.append(self.place_at(time), 0.0)


@functools.lru_cache(maxsize=1024)
def _body(kind: str, height: float, build: float, heading: float, stride: float) -> Array:
    if kind == "seated":
        body = folded(0.73 * height, 0.45, build)
    elif kind == "crouching":
        body = folded(0.56 * height, 0.22, build)
    elif kind == "lying":
        body = upright(height, build)[:, ::-1] - (height / 2, 0, -0.14 * build)
    else:
        body = upright(height, build, stride)
    return Rotation.from_euler("z", heading).apply(body)

"""The tracks' states as Gaussian mixtures: a few shapes, each of which stands or moves."""

from dataclasses import dataclass

import numpy as np

from vot_tracking.arrays import Array, Rows, runs
from vot_tracking.world.model.shapes import Shapes
from vot_tracking.world.model.state import FORM, MOTION, MOVES, PLACE, SIZE, VX, VY, X, Y

NEW_SPEED = 1.5
"""Assumed: m/s along each axis, the deviation of the velocity of a person who moves."""


@dataclass
class Hypotheses(Rows):
    """A row for each shape that a track may have, in the order of the tracks. Each has one."""

    owners: Array
    """The track's row."""
    shapes: Shapes
    weights: Array
    """The shape's probability. A track's sum to 1."""
    modes: Array
    """(N, 2): the probability of each mode, given the shape."""
    x: Array
    """(N, 2, SIZE)."""
    P: Array
    """(N, 2, SIZE, SIZE)."""

    @classmethod
    def unfitted(cls, owners: Array, shapes: Shapes, places: Array, doubts: Array) -> "Hypotheses":
        """The priors, around places (N, 2) with these deviations."""
        x, deviations = np.zeros((2, len(owners), 2, SIZE))
        x[..., PLACE], x[..., FORM] = places[:, None], shapes.means[:, None]
        deviations[..., FORM] = shapes.deviations[:, None]
        deviations[..., X] = deviations[..., Y] = doubts[:, None]
        deviations[:, MOVES, VX] = deviations[:, MOVES, VY] = NEW_SPEED * shapes.paces
        P = np.square(deviations)[..., None] * np.eye(SIZE)
        return cls(owners, shapes, shapes.priors.copy(), shapes.modes.copy(), x, P)

    @property
    def starts(self) -> Array:
        """Each track's first row."""
        return self.owners.searchsorted(np.arange(self.owners[-1] + 1 if len(self) else 0))

    def of(self, tracks: Array) -> tuple[Array, Array]:
        """For all hypotheses of these tracks: the index into `tracks`, and the row here."""
        first = self.owners.searchsorted(tracks)
        return runs(first, self.owners.searchsorted(tracks, side="right") - first)

    def total(self, values: Array) -> Array:
        """For each track, the sum of its rows of `values`."""
        return np.add.reduceat(values, self.starts)

    def given_real(self) -> Array:
        """The weights if the track is no likeness, unless it hardly can be anything else."""
        weights = self.weights * np.where(self.shapes.real, 1.0, 0.1)
        return weights / np.bincount(self.owners, weights)[self.owners]

    def expected(self, values: Array) -> Array:
        """For each track, the mean of `values` (N,) over its shapes, `given_real`."""
        return np.bincount(self.owners, self.given_real() * values)

    def normalise(self) -> None:
        """Make each track's weights sum to 1 again."""
        self.weights /= np.bincount(self.owners, self.weights)[self.owners]

    def moments(self) -> tuple[Array, Array]:
        """For each track: the mixture's mean, and its covariance over x, y, vx and vy."""
        shares = (self.given_real()[:, None] * self.modes)[:, None]
        mean = self.total((shares @ self.x)[:, 0])
        apart = (self.x - mean[self.owners, None])[..., MOTION]
        spreads = self.P[..., MOTION, MOTION] + apart[..., None] * apart[..., None, :]
        return mean, self.total(shares @ spreads.reshape(-1, 2, 16)).reshape(-1, 4, 4)

    def likeliest(self) -> Array:
        """The row of each track's likeliest shape."""
        return np.lexsort((-self.weights, self.owners))[self.starts]

    def merged(self, other: "Hypotheses") -> "Hypotheses":
        """These and the other ones, in the order of the tracks."""
        both = self.joined(other)
        return both[both.owners.argsort(kind="stable")]

    def kept(self, alive: Array) -> "Hypotheses":
        """Those of the tracks that a mask selects, which are numbered anew."""
        rest = self[alive[self.owners]]
        rest.owners = (alive.cumsum() - 1)[rest.owners]
        return rest

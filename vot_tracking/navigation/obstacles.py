"""Tracks as points that stock Nav2 can use, which reads neither velocity nor covariance."""

import math

import numpy as np

from vot_tracking.arrays import Array, runs
from vot_tracking.navigation.outlines import TOWARDS, Outlines, outlines
from vot_tracking.navigation.parameters import ObstacleParameters
from vot_tracking.world.tracks import WorldTracks

_ROW = 2**32
"""A cell is the whole number row · _ROW + column, which NumPy sorts and compares as one value."""


class ObstacleGrid:
    """Marks cells of a grid in the fixed frame, and remembers them so that they can be cleared."""

    def __init__(self) -> None:
        """Start with nothing marked."""
        self._marked = np.zeros(0, dtype=np.int64)
        self._freed, self._ages = self._marked, np.zeros(0)
        self._stamp, self._resolution = -math.inf, 0.0

    def update(
        self, world: WorldTracks, stamp: float, parameters: ObstacleParameters
    ) -> tuple[Array, Array]:
        """The points (N, 3) to mark, and those that were marked lately and are free now."""
        resolution = parameters.resolution
        if resolution != self._resolution:
            self._regrid(resolution)
        marked = self._cover(outlines(world, parameters))

        # The costmap sees only the newest cloud, so a cell ages only while clouds go out.
        step = min(max(stamp - self._stamp, 0.0), parameters.clearing_time / 4)
        earlier = np.concatenate((self._marked, self._freed))
        ages = np.concatenate((np.zeros(len(self._marked)), self._ages)) + step
        freed = (ages <= parameters.clearing_time) & ~_among(earlier, marked)
        self._marked, self._freed, self._ages = marked, earlier[freed], ages[freed]
        self._stamp = stamp

        def points(cells: Array) -> Array:
            cloud = np.empty((3, len(cells)))
            cloud[:2] = _centres(cells, resolution)
            cloud[2] = world.ground.level(cloud[:2].T) + parameters.height
            return cloud.T

        return points(marked), points(self._freed)

    def _cover(self, shapes: Outlines) -> Array:
        """The cells of the outlines, rising, without new ones on the robot.

        Cells that were marked before the robot came near stay. If they gave way to it, it would
        creep on into whoever they stand for.
        """
        cells, owners = _cells(shapes, self._resolution)
        if np.count_nonzero(shapes.supports[:, TOWARDS] + self._resolution > shapes.limits):
            offsets = _centres(cells, self._resolution).T - shapes.centres[owners]
            towards = (offsets * shapes.normals[owners, TOWARDS]).sum(axis=1)
            cells = cells[(towards <= shapes.limits[owners]) | _among(cells, self._marked)]
        return _distinct(cells)

    def _regrid(self, resolution: float) -> None:
        """Move what is still to be cleared onto the grid of a new resolution."""
        x, y = _centres(np.concatenate((self._marked, self._freed)), self._resolution)
        column, row = np.floor(np.array([x, y]) / resolution).astype(np.int64)
        self._marked = _distinct(row * _ROW + column)
        self._freed, self._ages, self._resolution = self._freed[:0], self._ages[:0], resolution


def _cells(shapes: Outlines, resolution: float) -> tuple[Array, Array]:
    """The cells that the outlines touch, and whose each is; row by row of the grid."""
    normal_x, normal_y = shapes.normals[..., 0], shapes.normals[..., 1]
    # In cell units, with the cells' centres at whole numbers, and a little to spare.
    centres = shapes.centres / resolution - 0.5
    supports = shapes.supports / resolution + 0.25
    offsets = supports + normal_x * centres[:, :1] + normal_y * centres[:, 1:]
    radii = np.ceil(1.03 * supports.max(axis=1)).astype(np.int64)
    owners, rows = runs(np.round(centres[:, 1]).astype(np.int64) - radii, 2 * radii + 1)

    # Along a row, each side of the outline allows normal_x · x ≤ room.
    room = offsets[owners] - normal_y[owners] * rows[:, None]
    slopes = np.where(np.abs(normal_x) < 1e-9, 1e-9, normal_x)[owners]
    ends = room / slopes
    first = np.ceil(np.where(slopes < 0, ends, -np.inf).max(axis=1))
    last = np.floor(np.where(slopes > 0, ends, np.inf).min(axis=1))
    counts = np.maximum(last - first + 1, 0).astype(np.int64)
    lines, cells = runs(rows * _ROW + first.astype(np.int64), counts)
    return cells, owners[lines]


def _centres(cells: Array, resolution: float) -> Array:
    """(2, N): x and y."""
    rows = (cells + _ROW // 2) >> 32
    return (np.array([cells - rows * _ROW, rows]) + 0.5) * resolution


def _distinct(cells: Array) -> Array:
    """The same as `np.unique`, whose hashing is slower than sorting."""
    cells = np.sort(cells)
    return cells[np.diff(cells, prepend=cells[:1] - 1) > 0]


def _among(cells: Array, rising: Array) -> Array:
    """Which `cells` are in the sorted array."""
    if not len(rising):
        return np.zeros(len(cells), dtype=bool)
    return rising.take(rising.searchsorted(cells), mode="clip") == cells

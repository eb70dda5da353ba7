"""Sets of grid cells, kept as runs along the rows so that their area costs no time."""

from dataclasses import dataclass, field

import numpy as np

from vot_tracking.arrays import Array, runs

_ROW = 2**32
"""A cell is the whole number row · _ROW + column."""
_END = np.array([2**62])


def _no_cells() -> Array:
    return np.zeros(0, dtype=np.int64)


@dataclass(frozen=True)
class Region:
    """Runs of cells from `starts` up to, and without, `stops`: rising, and apart."""

    starts: Array = field(default_factory=_no_cells)
    stops: Array = field(default_factory=_no_cells)

    @classmethod
    def of_runs(cls, starts: Array, stops: Array) -> "Region":
        """From runs in any order, which may overlap or be empty."""
        # The union of intervals is the same however their starts and stops are paired.
        real = starts < stops
        starts, stops = np.sort(starts[real]), np.sort(stops[real])
        apart = np.ones(len(starts) + 1, dtype=bool)
        apart[1:-1] = starts[1:] > stops[:-1]
        return cls(starts[apart[:-1]], stops[apart[1:]])

    @classmethod
    def of_polygons(cls, normals: Array, offsets: Array) -> "Region":
        """The cells (x, y) with normal · (x, y) ≤ offset for all sides of one of N polygons.

        `normals` (N, sides, 2) go round counter-clockwise in equal steps; `offsets` is (N, sides).
        """
        normal_x, normal_y, offsets = normals[..., 0].T, normals[..., 1].T, offsets.T
        following = np.arange(1 - len(offsets), 1)
        corners_y = offsets[following] * normal_x - offsets * normal_x[following]
        corners_y /= np.sin(2 * np.pi / len(offsets))
        lowest = np.ceil(corners_y.min(axis=0)).astype(np.int64)
        counts = np.maximum(np.floor(corners_y.max(axis=0)).astype(np.int64) + 1 - lowest, 0)
        rows = runs(lowest, counts)[1]

        # Along a row, each side allows normal_x · x ≤ offset - normal_y · y.
        slopes = np.where(np.abs(normal_x) < 1e-6, 1e-6, normal_x)
        ends = (offsets / slopes).repeat(counts, axis=1) - (normal_y / slopes).repeat(
            counts, axis=1
        ) * rows
        left = (slopes < 0).repeat(counts, axis=1)
        first = np.ceil(np.where(left, ends, -np.inf).max(axis=0)).clip(-_ROW / 4, _ROW / 4)
        last = np.floor(np.where(left, np.inf, ends).min(axis=0)).clip(-_ROW / 4, _ROW / 4)
        return cls.of_runs(
            rows * _ROW + first.astype(np.int64), rows * _ROW + last.astype(np.int64) + 1
        )

    @classmethod
    def of_cells(cls, cells: Array) -> "Region":
        """From columns and rows (2, N)."""
        starts = cells[1] * _ROW + cells[0]
        return cls.of_runs(starts, starts + 1)

    def union(self, *others: "Region") -> "Region":
        """The cells of any."""
        starts, stops = zip(*((part.starts, part.stops) for part in (self, *others)), strict=True)
        return Region.of_runs(np.concatenate(starts), np.concatenate(stops))

    def widened(self, cells: int) -> "Region":
        """With all that lies within so many columns and rows."""
        shifts = _ROW * np.arange(-cells, cells + 1)[:, None]
        starts, stops = self.starts - cells + shifts, self.stops + cells + shifts
        return Region.of_runs(starts.ravel(), stops.ravel())

    def __and__(self, other: "Region") -> "Region":
        first = other.stops.searchsorted(self.starts, side="right")
        own, theirs = runs(first, other.starts.searchsorted(self.stops) - first)
        starts = np.maximum(self.starts[own], other.starts[theirs])
        return Region(starts, np.minimum(self.stops[own], other.stops[theirs]))

    def __sub__(self, other: "Region") -> "Region":
        return self & Region(
            np.concatenate((-_END, other.stops)), np.concatenate((other.starts, _END))
        )

    def cells(self) -> Array:
        """(2, N): the column and the row of each."""
        rows, counts = (self.starts + _ROW // 2) // _ROW, self.stops - self.starts
        cells = np.array([self.starts - rows * _ROW + counts - counts.cumsum(), rows]).repeat(
            counts, axis=1
        )
        cells[0] += np.arange(cells.shape[1])
        return cells

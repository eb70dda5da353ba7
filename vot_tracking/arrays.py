"""The array types used throughout."""

from typing import Any, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

# Shapes and units are stated in docstrings.
Array: TypeAlias = NDArray[Any]

TIME_SLACK = 0.0025
"""Seconds added to time thresholds, so that rounded stamps fall on the same side of them."""

_ONES = np.ones(16)
R = TypeVar("R", bound="Rows")


def no_indices() -> Array:
    """An empty index array."""
    return np.zeros(0, dtype=np.intp)


def row_sums(table: Array) -> Array:
    """The same as ``table.sum(axis=1)``, and several times faster for short rows."""
    return table.dot(_ONES[: table.shape[1]])


class Rows:
    """Base of dataclasses whose fields are arrays with one row for each item."""

    def __len__(self) -> int:
        """The number of items."""
        return len(next(iter(vars(self).values())))

    def __getitem__(self: R, rows: Array) -> R:
        """A copy of the items that indices or a mask select."""
        indices = rows.nonzero()[0] if rows.dtype == bool else rows
        return type(self)(**{name: field.take(indices, 0) for name, field in vars(self).items()})

    def take(self: R, rows: Array, _axis: int) -> R:
        """As an array's, so that `Rows` may be fields of `Rows`."""
        return self[rows]

    def __setitem__(self: R, rows: Array, other: R) -> None:
        """Replace some items."""
        for name, field in vars(other).items():
            getattr(self, name)[rows] = field

    def joined(self: R, other: R) -> R:
        """These items, and then the other ones."""
        more = vars(other)
        return type(self)(
            **{
                name: field.joined(more[name])
                if isinstance(field, Rows)
                else np.concatenate((field, more[name]))
                for name, field in vars(self).items()
            }
        )


def rows_of(keys: Array, wanted: Array) -> Array:
    """Where each of the `wanted` stands among the distinct `keys`, or -1."""
    rows = dict(zip(keys.tolist(), range(len(keys)), strict=True))
    return np.array([rows.get(key, -1) for key in wanted.tolist()], dtype=np.intp)


def runs(starts: Array, counts: Array) -> tuple[Array, Array]:
    """Runs of whole numbers, one after another: each number's run, and the number."""
    owners = np.arange(len(counts)).repeat(counts)
    return owners, np.arange(len(owners)) + (starts + counts - counts.cumsum()).repeat(counts)


def blocks(count: int, partners: int) -> list[slice]:
    """Slices of `count` rows, each small enough for a table against all `partners`."""
    size = max(500_000 // max(partners, 1), 1)
    return [slice(start, start + size) for start in range(0, count, size)]

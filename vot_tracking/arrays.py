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

    def joined(self: R, other: R) -> R:
        """These items, and then the other ones."""
        more = vars(other)
        return type(self)(
            **{name: np.concatenate((field, more[name])) for name, field in vars(self).items()}
        )

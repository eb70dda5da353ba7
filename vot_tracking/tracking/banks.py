"""Several filter banks that look like one, so that each class can have its own filter."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from vot_tracking.arrays import Array, no_indices
from vot_tracking.filters import Bank


class ClassBanks:
    """Routes each target to a bank by its class. The methods are those of `Bank`.

    Every argument and result has one row a target, in the order in which they were added.
    """

    def __init__(self, group_of: Callable[[str], str], make: Callable[[str], Bank]) -> None:
        """`group_of` names a class's bank, "" for the default; `make` builds a named bank."""
        self._group_of, self._make = group_of, make
        self._groups = {"": 0}
        self._banks = [make("")]
        self._owners = no_indices()

    @property
    def main(self) -> Bank:
        """The bank with the most targets."""
        return max(self._banks, key=len)

    def add(self, z: Array, classes: Array, **options: Array) -> None:
        """Start a target at each row of `z`."""
        owners = np.array([self._owner(name) for name in classes], dtype=np.intp)
        for bank, rows in self._members(owners):
            bank.add(z[rows], **{name: value[rows] for name, value in options.items()})
        self._owners = np.concatenate((self._owners, owners))

    def keep(self, mask: Array) -> None:
        """Remove the targets where `mask` is false."""
        for bank, rows in self._members(self._owners):
            bank.keep(mask[rows])
        self._owners = self._owners[mask]

    def predict(self, dt: float) -> None:
        """Advance every bank."""
        for bank in self._banks:
            bank.predict(dt)

    def update(self, z: Array, **options: Array) -> None:
        """Correct with one row a target."""
        for bank, rows in self._members(self._owners):
            bank.update(z[rows], **{name: value[rows] for name, value in options.items()})

    def shift(self, offset: Array) -> None:
        """Move each state by a known amount."""
        for bank, rows in self._members(self._owners):
            bank.shift(offset[rows])

    @property
    def state(self) -> Array:
        """The estimates."""
        return self._merged([bank.state for bank in self._banks])

    def axis_covariance(self) -> Array:
        """(N, axes, 2, 2): over the position and velocity of each axis."""
        return self._merged([bank.axis_covariance().T for bank in self._banks])

    def expected(self) -> tuple[Array, Array]:
        """The mean and variance of the next measurement."""
        means, variances = zip(*(bank.expected() for bank in self._banks), strict=True)
        return self._merged(list(means)), self._merged(list(variances))

    def _owner(self, name: str) -> int:
        group = self._group_of(name)
        if group not in self._groups:
            self._groups[group] = len(self._banks)
            self._banks.append(self._make(group))
        return self._groups[group]

    def _members(self, owners: Array) -> Iterator[tuple[Bank, Any]]:
        if len(self._banks) == 1:
            yield self._banks[0], slice(None)
            return
        for index, bank in enumerate(self._banks):
            if (rows := owners == index).any():
                yield bank, rows

    def _merged(self, parts: list[Array]) -> Array:
        if len(parts) == 1:
            return parts[0]
        merged = np.empty((len(self._owners), *parts[0].shape[1:]))
        merged[self._owners.argsort(kind="stable")] = np.concatenate(parts)
        return merged

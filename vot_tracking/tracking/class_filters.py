"""Several filters that look like one, so that each class can have its own."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from vot_tracking.arrays import Array, no_indices
from vot_tracking.filters.filter import Filter, Measurements


class ClassFilters:
    """Routes each target to a filter by its class. The methods are those of `Filter`.

    The last axis of every argument and result runs over the targets, in the order of adding.
    """

    def __init__(self, group_of: Callable[[str], str], make: Callable[[str], Filter]) -> None:
        """`group_of` names a class's filter, "" for the default; `make` builds a named one."""
        self._group_of, self._make = group_of, make
        self._groups = {"": 0}
        self._filters = [make("")]
        self._only: Filter | None = self._filters[0]
        """The filter, while there is just one and nothing needs routing."""
        self._owners = no_indices()

    @property
    def main(self) -> Filter:
        """The filter with the most targets."""
        return self._only or max(self._filters, key=lambda member: member.count)

    def add(self, classes: Array, *arrays: Array) -> None:
        """Start targets of these classes; `arrays` are the arguments of `Filter.add`."""
        owners = np.array([self._owner(name) for name in classes], dtype=np.intp)
        self._owners = np.concatenate((self._owners, owners))
        if self._only:
            return self._only.add(*arrays)
        for member, parts in self._split(owners, arrays):
            member.add(*parts)
        return None

    def keep(self, mask: Array) -> None:
        """Remove the targets where `mask` is false."""
        for member, parts in (
            [(self._only, [mask])] if self._only else self._split(self._owners, [mask])
        ):
            member.keep(*parts)
        self._owners = self._owners[mask]

    def predict(self, dt: float) -> None:
        """Advance every filter."""
        for member in self._filters:
            member.predict(dt)

    def update(self, measured: Measurements, *scales: Array) -> None:
        """Correct the targets."""
        if self._only:
            return self._only.update(measured, *scales)
        for member, parts in self._split(self._owners, (*measured, *scales)):
            member.update(Measurements(*parts[:3]), *parts[3:])
        return None

    def shift(self, offset: Array) -> None:
        """Move each state by a known amount."""
        if self._only:
            return self._only.shift(offset)
        offset = np.broadcast_to(offset, (*offset.shape[:2], len(self._owners)))
        for member, parts in self._split(self._owners, [offset]):
            member.shift(*parts)
        return None

    def estimate(self) -> Sequence[Array]:
        """The states and covariances."""
        return self._only.estimate() if self._only else self._merged(Filter.estimate)

    def expected(self) -> Sequence[Array]:
        """The mean and covariance of the next measurement."""
        return self._only.expected() if self._only else self._merged(Filter.expected)

    def shown(self, loose: slice) -> Sequence[Array]:
        """The states and covariances to report."""
        return self._only.shown(loose) if self._only else self._merged(lambda f: f.shown(loose))

    def _owner(self, name: str) -> int:
        group = self._group_of(name)
        if group not in self._groups:
            self._groups[group], self._only = len(self._filters), None
            self._filters.append(self._make(group))
        return self._groups[group]

    def _split(
        self, owners: Array, arrays: Sequence[Array]
    ) -> Iterator[tuple[Filter, list[Array]]]:
        for index, member in enumerate(self._filters):
            if (own := owners == index).any():
                yield member, [array.compress(own, axis=-1) for array in arrays]

    def _merged(self, query: Callable[[Filter], Sequence[Array]]) -> list[Array]:
        places = self._owners.argsort(kind="stable").argsort()
        answers = zip(*map(query, self._filters), strict=True)
        return [np.concatenate(parts, axis=-1).take(places, axis=-1) for parts in answers]

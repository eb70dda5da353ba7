"""The latest steps of every target in a bank."""

import numpy as np

from vot_tracking.arrays import Array, no_indices


class History:
    """A ring of rows, one a step, with a column for each target.

    Columns are lent out and taken back, so that births and deaths copy nothing.
    """

    def __init__(self, shape: tuple[int, ...], blank: float) -> None:
        """Each entry has `shape`, and holds `blank` until it is written."""
        self._blank = blank
        self._data = np.full((1, *shape, 8), blank)
        self._times = np.full(1, -np.inf)
        self._head = 0
        self._columns = no_indices()
        self._free = list(range(8))

    @property
    def depth(self) -> int:
        """How many steps are kept."""
        return len(self._times)

    def deepen(self, depth: int) -> None:
        """Keep at least `depth` steps from now on."""
        if depth > self.depth:
            extra = depth + depth // 4 - self.depth
            order = self._rows(np.arange(self.depth)[::-1])
            blanks = np.full((extra, *self._data.shape[1:]), self._blank)
            self._data = np.concatenate((blanks, self._data[order]))
            self._times = np.concatenate((np.full(extra, -np.inf), self._times[order]))
            self._head = self.depth - 1

    def open(self, time: float) -> None:
        """Begin a blank row, unless the newest is already at `time`."""
        if time != self._times[self._head]:
            self._head = (self._head + 1) % self.depth
            self._times[self._head] = time
            self._data[self._head] = self._blank

    def write(self, values: Array, targets: Array) -> None:
        """Store the entries (..., N) in the newest row, for the `targets` (N,) that are not 0."""
        rows, newest = targets.nonzero()[0], self._data[self._head]
        newest.T[self._columns.take(rows)] = values.T.take(rows, axis=0)

    def add(self, values: Array) -> None:
        """Append targets whose past is blank and whose newest entries are `values`."""
        count = values.shape[-1]
        if len(self._free) < count:
            *shape, width = self._data.shape
            extra = count + (width + count) // 2
            self._data = np.concatenate((self._data, np.empty((*shape, extra))), axis=-1)
            self._free.extend(range(width, width + extra))
        columns = np.array([self._free.pop() for _ in range(count)], dtype=np.intp)
        self._data[..., columns] = self._blank
        self._data[self._head][..., columns] = values
        self._columns = np.concatenate((self._columns, columns))

    def keep(self, mask: Array) -> None:
        """Remove the targets where `mask` is false."""
        self._free.extend(self._columns[~mask].tolist())
        self._columns = self._columns[mask]

    def times(self, back: Array | int) -> Array:
        """When the rows that lie `back` steps before the newest were opened; -inf if never."""
        return np.asarray(self._times[self._rows(back)])

    def read(self, back: Array | int, most: int | None = None) -> Array:
        """Those rows, (*back.shape, *shape, N), of all targets or of the `most` oldest."""
        rows, columns = self._rows(back), self._columns[:most]
        if np.size(rows) > self.depth:
            return self._data.take(columns, axis=-1).take(rows, axis=0)
        return self._data[rows].take(columns, axis=-1)

    def _rows(self, back: Array | int) -> Array | int:
        return (self._head - back) % self.depth

"""The bookkeeping of live tracks, in the same order as their filter states."""

import numpy as np

from vot_tracking.arrays import Array, no_indices

MEMORY = 1.0
"""Seconds over which a track's size and score are averaged."""


class Roster:
    """The last axis of each array runs over the tracks."""

    def __init__(self) -> None:
        """Start with no tracks."""
        self.count = 0
        self.classes = np.zeros(0, dtype=object)
        self.matches = no_indices()
        """The input row matched in the latest frame, or -1."""
        self._births = 0
        self._bind(np.zeros((2, 0), dtype=np.intp), np.zeros((7, 0)))

    def _bind(self, labels: Array, numbers: Array) -> None:
        """The attributes are rows of two tables, so that a birth or death copies only those."""
        self._labels, self._numbers, self.count = labels, numbers, labels.shape[1]
        self.ids = labels[0]
        """0 until the track is confirmed."""
        self.serials = labels[1]
        """Rising numbers that tell tracks apart from birth."""
        self.sizes = numbers[0:2]
        """The usual width and height: a slow average, which a partial occlusion hardly moves."""
        self.quality = numbers[2]
        """The usual score, relative to the detector's level."""
        self.scores, self.hits = numbers[3], numbers[4]
        self.born, self.last_seen = numbers[5], numbers[6]

    def add(
        self,
        sizes: Array,
        quality: Array,
        scores: Array,
        classes: Array,
        matches: Array,
        stamp: float,
    ) -> None:
        """Append unconfirmed tracks."""
        count = len(scores)
        labels, numbers = np.zeros((2, count), dtype=np.intp), np.empty((7, count))
        labels[1] = np.arange(self._births, self._births + count)
        numbers[0:2], numbers[2], numbers[3], numbers[4], numbers[5:] = (
            sizes,
            quality,
            scores,
            1,
            stamp,
        )
        self._births += count
        self.classes = np.concatenate((self.classes, classes))
        self.matches = np.concatenate((self.matches, matches))
        self._bind(
            np.concatenate((self._labels, labels), axis=1),
            np.concatenate((self._numbers, numbers), axis=1),
        )

    def keep(self, mask: Array) -> None:
        """Remove the tracks where `mask` is false."""
        self.classes, self.matches = self.classes[mask], self.matches[mask]
        self._bind(self._labels.compress(mask, axis=1), self._numbers.compress(mask, axis=1))

    def record(
        self, seen: Array, sizes: Array, quality: Array, scores: Array, stamp: float, dt: float
    ) -> None:
        """Take each track's detection into its averages, where it was `seen`."""
        self.hits += seen
        # A young track's averages are over its life so far.
        shares = seen / np.minimum(self.hits, 1 + MEMORY / dt)
        self.sizes += (sizes - self.sizes) * shares
        self.quality += (quality - self.quality) * shares
        np.copyto(self.scores, scores, where=seen)
        self.last_seen[seen] = stamp

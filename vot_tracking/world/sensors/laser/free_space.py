"""Where a laser's beams have passed. What stands there now has come by itself."""

import math

import numpy as np
from scipy.ndimage import minimum_filter1d

from vot_tracking.arrays import Array
from vot_tracking.world.plane import lengths

SECTORS, SPANS = 180, np.array([1, 2, 3, 4, 6, 8, 12, 16, 32])
"""Assumed: the sectors all round, and for how many to each side the least range is kept."""
KEPT, INTERVAL = 60, 0.5
"""Assumed: so many scans are remembered, so many seconds apart."""


class FreeSpace:
    """The latest scan, which has row 0, and some earlier ones."""

    def __init__(self) -> None:
        """Start with none."""
        self._eyes, self._ranges = np.zeros((KEPT, 2)), np.zeros((KEPT, len(SPANS), SECTORS))
        self._count, self._kept_at = 0, -math.inf

    def add(self, eye: Array, directions: Array, ranges: Array, stamp: float) -> None:
        """A sector is free as far as its shortest beam. Without one, nothing is known of it."""
        least = np.full(SECTORS, np.nan)
        np.fmin.at(least, _sectors(directions), ranges)
        least[np.isnan(least)] = 0.0
        self._eyes[0] = eye
        self._ranges[0] = [minimum_filter1d(least, 2 * span + 1, mode="wrap") for span in SPANS]
        if stamp - self._kept_at >= INTERVAL:
            row, self._count, self._kept_at = 1 + self._count % (KEPT - 1), self._count + 1, stamp
            self._eyes[row], self._ranges[row] = eye, self._ranges[0]

    def is_empty(self, places: Array, radii: Array | float) -> Array:
        """Whether the latest scan has passed these discs."""
        return self._passes(places, radii, np.array([0])) > 0

    def was_empty(self, places: Array, radius: float) -> Array:
        """Whether earlier ones did. One may have lost an echo."""
        return self._passes(places, radius, np.arange(KEPT)) > 1

    def was_just_empty(self, places: Array, radius: float) -> Array:
        """Whether two of the last three did. What is thin flickers, but is seldom lost so often."""
        return self._passes(places, radius, 1 + (self._count - np.arange(1, 4)) % (KEPT - 1)) > 1

    def was_occupied(self, places: Array, radii: Array) -> Array:
        """Whether a scan from before the last three ended on these discs, as on furniture."""
        ages = (self._count - np.arange(KEPT)) % (KEPT - 1)
        scans = ((ages >= 3) & (np.arange(KEPT) > 0)).nonzero()[0]
        offsets = places - self._eyes[scans, None]
        ranges = self._ranges[scans[:, None], 0, _sectors(offsets)]
        return np.asarray((np.abs(ranges - lengths(offsets)) <= radii).any(axis=0))

    def _passes(self, places: Array, radii: Array | float, scans: Array) -> Array:
        offsets = places - self._eyes[scans, None]
        distances = lengths(offsets)
        wanted = np.arctan2(radii, distances) * SECTORS / (2 * np.pi)
        spans = SPANS[:-1].searchsorted(wanted)
        free = self._ranges[scans[:, None], spans, _sectors(offsets)]
        return (free > distances + radii).sum(axis=0)


def _sectors(directions: Array) -> Array:
    turns = np.arctan2(directions[..., 1], directions[..., 0]) / (2 * np.pi)
    return np.floor(turns * SECTORS).astype(np.intp) % SECTORS

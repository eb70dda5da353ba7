"""Where the image ends: by its size, or else as far as the detections tell."""

import math

import numpy as np

from vot_tracking.arrays import Array

MANY_TRACKS = 20
"""Assumed: after this many, the area that detections have covered is the whole view."""
_OUTWARDS = np.array([-1.0, -1, 1, 1])
"""For x1, y1, x2 and y2."""


class Extent:
    """The furthest that boxes have reached on each side.

    That is the border once boxes have ended at exactly the same place again and again, as clipped
    ones do. Before, it may be only as far as someone has walked yet.
    """

    def __init__(self) -> None:
        """Start with no border known."""
        self.size: Array | None = None
        """Of the image, where that is known."""
        self._furthest, self._repeats = [-math.inf] * 4, [0] * 4
        self._borders = np.full(4, np.inf)

    def observe(self, corners: Array, tracks_so_far: int) -> None:
        """Take a frame's boxes, one or more."""
        for side, reach in enumerate((corners * _OUTWARDS).max(axis=0).tolist()):
            if reach > self._furthest[side] + 1e-6:
                self._furthest[side], self._repeats[side] = reach, 0
            elif reach > self._furthest[side] - 1e-6:
                self._repeats[side] += 1
            known = self._repeats[side] > 2 or tracks_so_far > MANY_TRACKS
            self._borders[side] = self._furthest[side] if known else math.inf

    def overhangs(self, corners: Array) -> Array:
        """(N, 4): how far each edge lies beyond its border; -inf where that is not known."""
        borders = self._borders if self.size is None else np.concatenate(((0, 0), self.size))
        return corners * _OUTWARDS - borders

"""Where the image ends, as far as the detections tell."""

import math

import numpy as np

from vot_tracking.arrays import Array, row_sums

MANY_TRACKS = 20
"""After this many, the area that detections have covered is taken to be the whole view."""
_OUTWARDS = np.array([-1.0, -1, 1, 1])
"""For x1, y1, x2 and y2."""


class Extent:
    """The furthest that boxes have reached on each side.

    That is the border once boxes have ended at exactly the same place again and again, as clipped
    ones do. Before, it may be only as far as someone has walked yet.
    """

    def __init__(self) -> None:
        """Start with no border known."""
        self._furthest = [-math.inf] * 4
        self._repeats = [0] * 4

    def observe(self, corners: Array) -> None:
        """Take a frame's boxes, one or more."""
        for side, reach in enumerate((corners * _OUTWARDS).max(axis=0).tolist()):
            if reach > self._furthest[side] + 1e-6:
                self._furthest[side], self._repeats[side] = reach, 0
            elif reach > self._furthest[side] - 1e-6:
                self._repeats[side] += 1

    def holds(self, corners: Array, margins: Array, tracks_so_far: int) -> Array:
        """Which boxes cross no known border by more than `margins`."""
        limits = [
            furthest if repeats > 2 or tracks_so_far > MANY_TRACKS else math.inf
            for furthest, repeats in zip(self._furthest, self._repeats, strict=True)
        ]
        return row_sums(corners * _OUTWARDS - limits > margins[:, None]) == 0

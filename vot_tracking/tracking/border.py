"""Centred boxes (N, 4) that the image border cuts.

The filters follow whole boxes. Otherwise a target that leaves the image would seem to shrink and
slow down, most of all when the camera turns.
"""

import numpy as np

from vot_tracking.arrays import Array
from vot_tracking.boxes import SIZE, centred, cornered, cut_edges


def clipped(boxes: Array, size: Array) -> Array:
    """The visible part of each box. Those wholly outside the image stay as they are."""
    visible = centred(cornered(boxes).clip(0, np.tile(size, 2)))
    return np.where((visible[:, SIZE] >= 1).all(axis=1, keepdims=True), visible, boxes)


def completed(boxes: Array, usual_sizes: Array, size: Array) -> Array:
    """The boxes, grown beyond the border that cuts them to their usual size."""
    cut = cut_edges(cornered(boxes), size)
    side = 1.0 * cut[:, 2:] - cut[:, :2]
    missing = np.maximum(usual_sizes - boxes[:, SIZE], 0.0) * np.abs(side)
    return boxes + np.hstack((side * missing / 2, missing))

"""Boxes that the image border cuts, as (4, N) of cx, cy, w and h.

The filters follow whole boxes. Otherwise a target that leaves the image would seem to shrink and
slow down, most of all when the camera turns.
"""

import numpy as np

from vot_tracking.arrays import Array
from vot_tracking.boxes import cut_edges
from vot_tracking.tracking.features import BOX, FROM_CORNERS, SIZE, TO_CORNERS


def clipped(boxes: Array, size: Array) -> Array:
    """The visible part of each box. Those wholly outside the image stay as they are."""
    visible = FROM_CORNERS[BOX] @ (TO_CORNERS @ boxes).clip(0, np.tile(size, 2)[:, None])
    return np.where((visible[SIZE] >= 1).all(axis=0), visible, boxes)


def completed(boxes: Array, usual_sizes: Array, size: Array) -> Array:
    """The boxes, grown beyond the border that cuts them to their usual size."""
    cut = cut_edges((TO_CORNERS @ boxes).T, size).T
    side = 1.0 * cut[2:] - cut[:2]
    missing = np.maximum(usual_sizes - boxes[SIZE], 0.0) * np.abs(side)
    return boxes + np.concatenate((side * missing / 2, missing))

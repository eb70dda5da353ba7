"""Which edges of a box may fall short of the thing's own, and so are only bounds."""

import numpy as np

from vot_tracking.arrays import Array, blocks
from vot_tracking.boxes import BOTTOM, LEFT, RIGHT, TOP
from vot_tracking.world.sensors.camera.angles import BoxAngles
from vot_tracking.world.sensors.camera.edges import NOISE

SHORT, HIDDEN = 0.03, 0.5
"""Assumed: the probability of that in the open, and where something suggests it."""
SQUAT, FLAT = 0.43, 1.5
"""Physical: the breadths, in its heights, from which a thing is not upright, and lies."""
SLIVER, SUNK = 0.6, 1.15
"""Assumed: the share of its track's width below which a cut box is a mere sliver, and that of its
aspect above which someone who stands has bent down."""


def shortfalls(angles: BoxAngles, boxes: Array, shown: Array, still: Array) -> Array:
    """(N, 4): the probability that each edge of the corner boxes is a bound.

    Of each box's track, `shown` (N, 2) has the breadth over the height and over the distance, or
    zeros, and `still` says that it stands.
    """
    (aspects, widths), cut, chances = shown.T, angles.cut, np.zeros((len(boxes), 4))
    for rows in blocks(len(boxes), len(boxes)):
        chances[rows] = _end_at(boxes[rows], boxes, angles.foot < angles.foot[rows, None] - 0.01)
    sideways, upwards = cut[:, LEFT] | cut[:, RIGHT], cut[:, TOP] | cut[:, BOTTOM]
    # What is out of sight may be the widest part, or the tallest.
    chances[upwards | (chances[:, BOTTOM] > SHORT), LEFT::2] = HIDDEN
    chances[sideways, TOP::2] = np.maximum(chances[sideways, TOP::2], 4 * SHORT)
    chances[still & (angles.width > SUNK * aspects * (angles.head - angles.foot)), TOP] = (
        1 - 3 * SHORT
    )
    chances[sideways & ((aspects > SQUAT) | (angles.width < SLIVER * widths)), TOP::2] = 1.0
    chances[upwards & (aspects > FLAT), LEFT::2] = 1.0
    return np.where(cut, 1.0, chances)


def _end_at(own: Array, others: Array, nearer: Array) -> Array:
    """(N, 4): the same, from whether the `own` boxes end at others that are `nearer`."""
    (left, top, right, bottom), (x1, y1, x2, y2) = others.T, own.T[..., None]
    margin = 2 * NOISE * (bottom - top)
    nearer = nearer & (top - margin < y2)

    def within(x: Array) -> Array:
        return nearer & (left - margin / 2 < x) & (x < right + margin / 2)

    below, beside = within((x1 + x2) / 2) & (y2 < bottom), top < (y1 + y2) / 2
    ends = within(x1) & beside, np.zeros_like(below), within(x2) & beside, below
    chances = np.where(np.any(ends, axis=2).T, HIDDEN, SHORT)
    chances[(below & (y2 < top + margin)).any(axis=1), BOTTOM] = 1.0
    return chances

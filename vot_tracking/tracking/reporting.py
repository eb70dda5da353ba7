"""Which tracks are reported, and in what form."""

import numpy as np

from vot_tracking.arrays import Array
from vot_tracking.limits import MAX_COORDINATE
from vot_tracking.tracking.border import clipped
from vot_tracking.tracking.class_filters import ClassFilters
from vot_tracking.tracking.extent import Extent
from vot_tracking.tracking.features import (
    CENTRE,
    EDGES,
    FROM_BOX,
    HEIGHT,
    MIN_SIZE,
    SIZE,
    TO_CORNERS,
    WIDTH,
)
from vot_tracking.tracking.parameters import TrackerParameters
from vot_tracking.tracking.roster import Roster
from vot_tracking.tracking.tracks import Tracks

DOUBT = 2.0
"""`max_coast_error` shrinks with this power of a track's quality: weak tracks are often false."""
OVERHANG = 0.15
"""Box widths by which a hidden target may cross the border before it counts as gone."""
JITTER, JITTER_GAIN = 0.035, 2.5
"""A white error of this many box heights raises the floor's variance by this share."""
SMALL_BOX, SMALL_GAIN = 140.0, 3.0
"""A box this many pixels high has twice the floor's variance; smaller ones gain up to this."""
_SPREAD = np.zeros((2, 2, 2, 2, 2, 2, 4))
np.einsum("iajaija->ija", _SPREAD[..., :2])[...] = 1
_TO_COVARIANCES = _SPREAD.reshape(16, 16).T.copy()
"""From the flattened (2, 2, 4) covariances of the axes to the one over cx, cy, vcx and vcy."""


def report(
    roster: Roster,
    filters: ClassFilters,
    stamp: float,
    parameters: TrackerParameters,
    image: Array | Extent,
) -> Tracks:
    """The confirmed tracks that were seen, or are hidden but still certain enough.

    `image` is its size where a calibration gives that.
    """
    state, P = filters.estimate()
    boxes = state[0]
    # The slow error of a size is mostly limbs that really move, so it stays in.
    np.maximum(filters.denoised()[0, SIZE], MIN_SIZE, out=boxes[SIZE])
    heights = boxes[HEIGHT]
    units = heights * heights
    limits = 2 * parameters.max_coast_error**2 * units * roster.quality ** (2 * DOUBT)
    certain = P[0, 0, 0] + P[0, 0, 1] <= limits
    seen = roster.matches >= 0
    if not isinstance(image, Extent):
        certain &= ((boxes[CENTRE] > 0) & (boxes[CENTRE] < image[:, None])).all(axis=0)
        boxes = clipped(boxes, image)
    elif np.count_nonzero(certain > seen):
        certain &= image.holds(
            FROM_BOX[EDGES].dot(boxes), OVERHANG * boxes[WIDTH], roster.ids[roster.ids.argmax()]
        )
        certain &= boxes[0] <= MAX_COORDINATE
    rows = (roster.ids * (certain | seen)).nonzero()[0]
    covariances = P.take(rows, axis=-1).reshape(16, len(rows))
    least = parameters.error_floor**2 * _floor_units(units.take(rows), filters.main.jitter)
    np.hypot(covariances[:2], least, out=covariances[:2])
    return Tracks(
        stamp=stamp,
        ids=roster.ids.take(rows),
        boxes=boxes.T.take(rows, axis=0).dot(TO_CORNERS.T),
        velocities=state[1, CENTRE].T.take(rows, axis=0),
        covariances=covariances.T.dot(_TO_COVARIANCES).reshape(-1, 4, 4),
        scores=roster.scores.take(rows),
        classes=roster.classes.take(rows),
        detection_indices=roster.matches.take(rows),
    )


def _floor_units(squared_heights: Array, jitter: float) -> Array:
    """The slow error is greater for a detector that jitters, and has a part that is in pixels."""
    relative = 1 + JITTER_GAIN * min(jitter / JITTER**2, 1.0)
    return relative * squared_heights + np.minimum(SMALL_GAIN * squared_heights, SMALL_BOX**2)

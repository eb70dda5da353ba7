"""Which detections start a track, and at what velocity."""

import numpy as np

from vot_tracking.arrays import Array, no_indices
from vot_tracking.tracking.features import CENTRE, HEIGHT, SIZE

LEAP = 3.0
"""Box heights: the furthest that a fast target is looked for, from one frame to the next."""
SIZE_TOLERANCE = 0.25
MAX_PAIRS = 10_000


def leaps(earlier: Array, boxes: Array, dt: float) -> tuple[Array, Array]:
    """Those of `boxes` that may be one of `earlier` a frame later, and their velocities (2, k).

    A new track expects a walking pace, so a thrown ball would leave a trail of tracks that are
    each seen once. These guesses become tracks beside the ordinary ones; the next frame decides.
    """
    if earlier.shape[1] * boxes.shape[1] > MAX_PAIRS:
        return no_indices(), np.zeros((2, 0))
    moves = boxes[:, :, None] - earlier[:, None]
    alike = (np.abs(moves[SIZE]) <= SIZE_TOLERANCE * boxes[SIZE, :, None]).all(axis=0)
    lengths = np.where(alike, np.hypot(*moves[CENTRE]) / boxes[HEIGHT, :, None], np.inf)
    chosen = (lengths.min(axis=1) <= LEAP).nonzero()[0]
    return chosen, moves[CENTRE, chosen, lengths[chosen].argmin(axis=1)] / dt

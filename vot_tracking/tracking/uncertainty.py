"""The published variances: the filter's, plus those of the error that no filter can see.

A detector's slow error looks like motion. Each of its causes adds a variance, in proportion to a
clue that the track has of it.
"""

import numpy as np

from vot_tracking.arrays import Array
from vot_tracking.boxes import CX, CY
from vot_tracking.tracking.live_tracks import LiveTracks

WEIGHTS = {
    "few pixels": (0.52, 0.18),
    "detector's jitter": (0.3, 1.44),
    "low confidence": (13.52, 1.18),
    "speed": (1.21, 123.23),
}
"""Fitted by `benchmarks/run fitting`: each clue's variance of position and of velocity, in squares
of `error_floor` and of that in a second."""
SMALL_BOX, USUAL_JITTER = 100.0, 0.02
"""Pixels and box heights: only the units of two clues."""
MOST = 25.0
"""Assumed: bounds the clues, for boxes unlike any that they were fitted to."""


def clues(tracks: LiveTracks, heights: Array, rates: Array, jitter: float) -> Array:
    """(N, 4), in the order of `WEIGHTS`. `jitter` is the variance of a height's white error."""
    found = np.array(
        (
            np.square(SMALL_BOX / heights),
            np.full(len(heights), jitter / USUAL_JITTER**2),
            1 - tracks.latest_confidence,
            np.hypot(rates[:, CX], rates[:, CY]) / heights,
        )
    )
    return np.minimum(found.T, MOST)


def added(floors: Array, clues: Array) -> Array:
    """(N, 2): the variances to add to position and to velocity. `floors` (N,) are in pixels."""
    return np.square(floors)[:, None] * clues.dot(list(WEIGHTS.values()))

"""The published variances: the filter's, raised by the error that no filter can see.

A detector's slow error looks like motion. Its variance is that of `error_floor` times a factor
whose logarithm is linear in what the track knows of itself.
"""

import numpy as np

from vot_tracking.arrays import Array, row_sums
from vot_tracking.boxes import CX, CY, HEIGHT, SIZE
from vot_tracking.tracking.live_tracks import LiveTracks

WEIGHTS = {
    "constant": (-0.94, 2.52),
    "weak track": (1.73, 0.86),
    "low score": (1.39, 0.02),
    "overlap": (0.7, 0.18),
    "few pixels": (0.78, 0.16),
    "unusual size": (0.99, 1.22),
    "cut edge": (1.35, -0.12),
    "speed": (0.95, 2.2),
    "filter's doubt": (-0.16, 0.71),
    "detector's jitter": (0.78, -0.42),
    "vertical": (0.21, -0.99),
}
"""Of each clue, for position and velocity. `benchmarks/run fitting` prints them."""
SMALL_BOX = 150.0
"""Pixels high, below which the part of the error that is in pixels prevails."""
USUAL_ERROR = 0.02
"""Box heights: the unit in which doubt and jitter are taken."""
MOST = np.array([4.5, 8.0])
"""Bounds the logarithms, for boxes unlike any that they were fitted to."""


def clues(
    tracks: LiveTracks, boxes: Array, rates: Array, doubt: Array, cut: Array, jitter: float
) -> Array:
    """(N, 10): `WEIGHTS`' clues but the last. `doubt` is the filter's variance of cx plus cy."""
    heights, ones = boxes[:, HEIGHT], np.ones(len(boxes))
    return np.array(
        (
            ones,
            1 - tracks.confidence,
            1 - tracks.scores,
            np.minimum(tracks.crowding, 1.0),
            np.log1p(np.minimum(np.square(SMALL_BOX / heights), 6.0)),
            np.minimum(row_sums(np.abs(np.log(boxes[:, SIZE] / tracks.usual_sizes))), 1.0),
            cut,
            np.log1p(np.hypot(rates[:, CX], rates[:, CY]) / heights),
            np.log1p(doubt / np.square(USUAL_ERROR * heights)),
            np.log1p(min(jitter / USUAL_ERROR**2, 4.0)) * ones,
        )
    ).T


def raised(variances: Array, floors: Array, clues: Array, weights: Array) -> Array:
    """The filter's `variances` (N, 2, 2), over position or velocity and x or y, as published.

    No position's is below its `floors` (N,), and with floors of 0 nothing changes.
    """
    logs = np.minimum(clues @ weights[:-1], MOST)[..., None] + np.outer(weights[-1], (0, 1))
    factors = np.exp(logs)
    factors[:, 0] = np.hypot(factors[:, 0], 1.0)
    return np.hypot(variances, floors[:, None, None] * factors)


def published(variances: Array, floors: Array, clues: Array) -> Array:
    """The same with the fitted weights."""
    return raised(variances, floors, clues, np.array(list(WEIGHTS.values())))

"""Camera motion that nobody reported, seen in all the boxes at once."""

import numpy as np

from vot_tracking.arrays import Array

CHANCE = 2.0
"""The squared shift, in variances, that independent errors are taken to explain."""
FEW = 3.0
"""With this many matches, half of a shift is believed."""


def common_shift(residuals: Array, variances: Array, seen: Array) -> Array | None:
    """The shift of all boxes, to broadcast as (1, 4, N), or None if chance explains it.

    `residuals` and `variances` (2, N) are those of the centres.
    """
    count = np.count_nonzero(seen)
    if count < 2:
        return None
    # A large residual is one target's own doing, and counts for less.
    weights, present = 1 / (variances + np.square(0.5 * residuals)), seen.astype(float)
    sums = zip(
        (weights * residuals).dot(present).tolist(), weights.dot(present).tolist(), strict=True
    )
    x, y = (
        pull / total - CHANCE / pull if pull * pull > CHANCE * total else 0.0
        for pull, total in sums
    )
    return np.array([[[x], [y], [0], [0]]]) * (count / (count + FEW)) if x or y else None

"""Depth in another unit, which misses the floor and every box by one factor."""

import math
import statistics
from collections import deque

import numpy as np

from vot_tracking.arrays import Array
from vot_tracking.geometry.view import SAMPLES, View
from vot_tracking.watch.findings import Finding, warning

WRONG_UNIT = 1.8
"""Assumed: the factor between depth and boxes from which that is reported."""
POSSIBLE = 1 / 8, 3.0
"""Assumed: the factors that a thing's size can explain, from a doll to a billboard."""
FLOOR = 0.12
"""Assumed: the share of an image that is floor, where the floor shows at all."""


class DepthUnit:
    """Of one camera."""

    def __init__(self) -> None:
        """Start by believing the depth."""
        self.finding: Finding | None = None
        self.is_wrong = False
        """Whether only another unit explains the depth, which must then not be used."""
        self._misfits: deque[float] = deque(maxlen=30)

    def check(self, misfits: Array, view: View) -> None:
        """`misfits` are the logs of each surface's range over its track's."""
        best = float(misfits[np.abs(misfits).argmin()])
        self._misfits.append(0.0 if abs(best) > math.log(WRONG_UNIT) and _has_floor(view) else best)
        factor, self.finding = math.exp(statistics.median(self._misfits)), None
        self.is_wrong = not POSSIBLE[0] < factor < POSSIBLE[1]
        if max(factor, 1 / factor) > WRONG_UNIT:
            ratio = f"gives {factor:.3g} times the range that the boxes do"
            if self.is_wrong:
                evidence, cause = "the depth image is ignored", f"it {ratio}"
            else:
                evidence = f"the depth image {ratio}"
                cause = "things have unusual sizes, or its unit is wrong"
            remedy = "is its unit millimetres for 16UC1, or metres for 32FC1?"
            self.finding = warning("depth unit", evidence, cause, remedy)


def _has_floor(view: View) -> bool:
    """Whether a good part of the image has the depth that the ground would."""
    size = view.camera.size * (1.0, 1.2)
    drops = -view.camera.rays(SAMPLES * size) @ (view.ground.up @ view.pose.rotation)
    heights = view.depths_in(np.array([[0, 0, *size]]))[0] * drops / view.height
    return bool(np.mean(np.abs(heights - 1) < 0.1) >= FLOOR)

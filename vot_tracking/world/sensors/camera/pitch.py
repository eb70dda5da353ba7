"""How wrong the camera's pitch to the ground may be."""

import math
import statistics

import numpy as np

from vot_tracking.arrays import Array
from vot_tracking.world.model.sizes import GIVEN_DEVIATION
from vot_tracking.world.sensors.camera.angles import BoxAngles

MOBILE_ERROR = math.radians(1.5)
"""Assumed: a robot's mounting, load and suspension, and uneven ground. Odometry reports none."""
WITNESSES = 4, 25
"""Assumed: the fewest and the most tracks that are asked. One or two may be just short or tall."""


class PitchError:
    """The given error, raised where most tracks disagree with the ground in the same way."""

    def __init__(self) -> None:
        """Start with nothing learnt."""
        self._learnt = 0.0
        self._implied: dict[int, tuple[float, float]] = {}

    def deviation(self, given: float, *, mobile: bool) -> float:
        """Radians, as `given` is."""
        return math.hypot(given, max(self._learnt, MOBILE_ERROR * mobile))

    def observe(self, serials: Array, angles: BoxAngles, heights: Array) -> None:
        """Note the pitch error that whole boxes imply, at `heights` in camera heights."""
        foot = np.tan(angles.foot)
        drop = (np.tan(angles.head) - foot) / heights
        errors, doubts = (foot + drop) / (1 + np.square(foot)), GIVEN_DEVIATION * drop
        rows = zip(errors.tolist(), doubts.tolist(), strict=True)
        self._implied.update(zip(serials.tolist(), rows, strict=True))
        for oldest in list(self._implied)[: -WITNESSES[1]]:
            del self._implied[oldest]
        if len(self._implied) >= WITNESSES[0]:
            error, doubt = map(statistics.median, zip(*self._implied.values(), strict=True))
            # A whole crowd may be shorter than its class, so the doubt does not average out.
            self._learnt = min(math.sqrt(max(error**2 - doubt**2, 0.0)), 2 * MOBILE_ERROR)

"""How wrong the camera's pitch to the ground may be."""

import math
import statistics

import numpy as np

from vot_tracking.arrays import Array
from vot_tracking.world.angles import BoxAngles

MOBILE_ERROR = math.radians(1.0)
"""A robot's mounting, load and suspension, and uneven ground, which odometry does not report."""
MAX_ERROR = math.radians(3)
FEWEST_TRACKS, MOST_TRACKS = 4, 25
"""One or two who disagree with their class's height are just short or tall."""
HEIGHT_DEVIATION = 0.06


class PitchError:
    """The given error, raised where most tracks disagree with the ground in the same way."""

    def __init__(self, given: float) -> None:
        """`given` is in radians."""
        self._given = given
        self._implied: dict[int, tuple[float, float]] = {}
        self._learnt = 0.0

    def deviation(self, *, mobile: bool) -> float:
        """Radians."""
        return math.hypot(self._given, max(self._learnt, MOBILE_ERROR * mobile))

    def observe(
        self, ids: Array, angles: BoxAngles, usual_heights: Array, camera_height: float
    ) -> None:
        """Note the pitch error that each whole box would imply, if it had its class's height."""
        drop = camera_height * angles.span / usual_heights
        errors = (angles.foot + drop) / (1 + np.square(angles.foot))
        whole = angles.whole & np.isfinite(drop)
        doubts = HEIGHT_DEVIATION * drop
        rows = zip(errors[whole].tolist(), doubts[whole].tolist(), strict=True)
        self._implied.update(zip(ids[whole].tolist(), rows, strict=True))
        for oldest in list(self._implied)[:-MOST_TRACKS]:
            del self._implied[oldest]
        if len(self._implied) >= FEWEST_TRACKS:
            error, doubt = map(statistics.median, zip(*self._implied.values(), strict=True))
            # A whole crowd may be shorter than its class, so the doubt does not average out.
            self._learnt = min(math.sqrt(max(error**2 - doubt**2, 0.0)), MAX_ERROR)

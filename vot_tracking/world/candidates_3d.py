"""Boxes in metres that are no tracks yet."""

import math

import numpy as np
from scipy.special import logit

from vot_tracking.arrays import Array
from vot_tracking.tracking.assignment import assign, pairs_within
from vot_tracking.tracking.births import LEAST_SCORE
from vot_tracking.world.measurements import Measurements
from vot_tracking.world.parameters import WorldParameters
from vot_tracking.world.plane import lengths

DOUBTFUL, SURE = 0.33, 0.6
"""Shares of the detector's best log odds, counted from -1: a box below the first is hardly
evidence, and one at the second is all that it takes."""
FAINT_TIME = 3.0
"""Seconds after which even such faint boxes make a track."""
ONE_LOOK = 0.95
"""Below this score it takes two boxes, however good they are for this detector."""
FADING = 0.05
"""How fast the best log odds are forgotten, in a second."""
SPEED = 6.0
"""Lengths a second, taken as a metre at least, at which something may move."""
PATIENCE = 0.25
"""Seconds, beyond one frame, for which a candidate may go unseen."""


class Candidates3D:
    """Sums the evidence for each: a sure box is a track at once, and weak ones must repeat."""

    def __init__(self) -> None:
        """Start with none."""
        self._boxes, self._stamp = Measurements.none(), -math.inf
        self._evidence = self._seen = np.zeros(0)
        self._level = 1.0

    def confirm(
        self, boxes: Measurements, best: float, stamp: float, parameters: WorldParameters
    ) -> Array:
        """Which of a frame's free boxes start tracks. `best` is the best score of all its boxes."""
        waiting = self._seen >= self._stamp - PATIENCE
        waiting &= stamp - self._seen <= parameters.max_coast_time
        old, evidence, seen = self._boxes[waiting], self._evidence[waiting], self._seen[waiting]
        reach = SPEED * np.maximum(old.sizes[:, 0], 1.0) * (stamp - seen) + 3 * np.sqrt(
            old.noise.max(axis=1)
        )
        rows, columns = pairs_within(old.places, reach[:, None].repeat(2, axis=1), boxes.places)
        gains = 1 - lengths(old.places[rows] - boxes.places[columns]) / reach[rows]
        good = (gains > 0) & (old.classes[rows] == boxes.classes[columns])
        rows, columns = assign(rows[good], columns[good], gains[good], (len(old), len(boxes)))

        sums = self._worth(boxes.scores, best, min(stamp - self._stamp, 0.5), parameters)
        sums[columns] += evidence[rows]
        ready = sums >= 1
        missed = ~np.isin(np.arange(len(old)), rows)
        self._boxes, self._stamp = old[missed].joined(boxes[~ready]), stamp
        self._evidence = np.append(evidence[missed] / 2, sums[~ready])
        self._seen = np.append(seen[missed], np.full(np.count_nonzero(~ready), stamp))
        return ready

    def _worth(self, scores: Array, best: float, dt: float, parameters: WorldParameters) -> Array:
        """Each box's evidence, of which a track needs 1."""
        if parameters.birth_score:
            return 0.5 * (scores >= parameters.birth_score)
        odds = 1 + logit(np.append(scores, best).clip(1e-4, 1 - 1e-4))
        self._level = max(self._level - FADING * dt, odds[-1], 1.0)
        worth = (odds[:-1] / self._level - DOUBTFUL) / (SURE - DOUBTFUL)
        return worth.clip(dt / FAINT_TIME, np.where(scores >= ONE_LOOK, 1, 0.6)) * (
            scores >= LEAST_SCORE
        )

"""Boxes in metres that are no tracks yet."""

import math

import numpy as np

from vot_tracking.arrays import Array
from vot_tracking.tracking.assignment import assign, pairs_within
from vot_tracking.tracking.births import LEAST_SCORE
from vot_tracking.world.measurements import Measurements
from vot_tracking.world.parameters import WorldParameters
from vot_tracking.world.plane import lengths

ENOUGH = 4.0
"""The sum of its boxes' log odds that makes a candidate a track."""
DOUBT, LEAST = 1.0, 0.0
"""What is taken off each box's log odds, since false boxes repeat, and what they count at least."""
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

    def confirm(self, boxes: Measurements, stamp: float, parameters: WorldParameters) -> Array:
        """Take a frame's free boxes, and return which of them start tracks."""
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

        scores = boxes.scores.clip(1e-3, 1 - 1e-3)
        sums = np.maximum(np.log(scores / (1 - scores)) - DOUBT, LEAST) * (scores >= LEAST_SCORE)
        if parameters.birth_score:
            sums = ENOUGH / 2 * (boxes.scores >= parameters.birth_score)
        sums[columns] += evidence[rows]
        ready = sums >= ENOUGH
        missed = ~np.isin(np.arange(len(old)), rows)
        self._boxes, self._stamp = old[missed].joined(boxes[~ready]), stamp
        self._evidence = np.append(evidence[missed] / 2, sums[~ready])
        self._seen = np.append(seen[missed], np.full(np.count_nonzero(~ready), stamp))
        return ready

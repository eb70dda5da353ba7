"""What a score says, judged against the usual ones of its own detector and class."""

import math
from dataclasses import dataclass

import numpy as np

from vot_tracking.arrays import Array

MEMORY = 20.0
"""Assumed: seconds of detections over which a level is averaged."""
PRIOR_TIME = 3.0
"""Assumed: seconds of its own detections after which a level owes half to them."""
LASTING_TIME = 1.0
"""Assumed: seconds for which a track must have been detected before its scores set a level."""
OUTLIER_WEIGHT = 0.1
"""Assumed: the weight of a frame with under half the usual strength. It mostly shows only a false
box that lasts."""
LEAST_SCORE = 0.28
"""Assumed: a detector that has never reached this has probably seen nothing yet."""
USUAL_LEVEL = 0.85
"""Assumed: the least level that is expected of a detector when existence is judged."""
NEUTRAL, SLOPE = 0.4, 9.0
"""Assumed: the share of its level's strength at which a score speaks neither way, and the log
likelihood ratio for the whole of that strength."""
GREATEST_SCORE = 1 - 1e-4


def strength(scores: Array | float) -> Array:
    """Return -log(1 - score): about the score where that is low, and its logit where it is high.

    On this scale, detectors whose scores crowd below 1 compare with those whose scores are modest.
    """
    return -np.log1p(-np.minimum(scores, GREATEST_SCORE))


@dataclass
class _Average:
    """Of strengths, with exponential forgetting."""

    value: float = 0.0
    seconds: float = 0.0

    def add(self, value: float, seconds: float) -> None:
        weight = seconds * (OUTLIER_WEIGHT if value < self.value / 2 else 1.0)
        self.seconds = math.exp(-weight / MEMORY) * self.seconds + weight
        self.value += (value - self.value) * weight / self.seconds

    def blended(self, prior: float) -> float:
        return (self.seconds * self.value + PRIOR_TIME * prior) / (self.seconds + PRIOR_TIME)


class ScoreLevels:
    """One detector's level for each class: the usual score of what is really there.

    Only tracks that have lasted teach it, so the false boxes of an empty scene do not lower it.
    A class starts from the level of the whole detector, and that from its best score so far.
    """

    def __init__(self, quantile: float = 1.0) -> None:
        """A level is the average of this quantile of each frame's scores, by default the best.

        In it each score has its own value for a weight, so that many false boxes count little.
        """
        self._quantile, self._best_score = quantile, 0.0
        self._detector = _Average()
        self._classes: dict[str, _Average] = {}

    def note(self, scores: Array) -> None:
        """Take all scores (N,) of a frame, before they are judged."""
        self._best_score = max([self._best_score, *scores.tolist()])

    def learn(self, scores: Array, classes: Array, dt: float) -> None:
        """Take the detections (N,) of the lasting tracks, `dt` seconds after the last frame."""
        if not len(scores) or dt <= 0:
            return
        names, of_all = set(classes.tolist()), self._usual_strength(scores)
        for name in names:
            value, votes = (
                self._usual_strength(scores[classes == name]) if len(names) > 1 else of_all
            )
            self._classes.setdefault(name, _Average()).add(value, min(dt, 1.0) * votes)
        self._detector.add(of_all[0], min(dt, 1.0) * of_all[1])

    def _usual_strength(self, scores: Array) -> tuple[float, int]:
        """Return the strength at the quantile, and how many of the scores reach it."""
        scores = np.sort(scores)
        totals = scores.cumsum()
        rank = int(totals.searchsorted(self._quantile * totals[-1]))
        return _strength_of(scores[rank]), len(scores) - rank

    def levels(self, classes: Array, least_prior: float = 0.0) -> Array:
        """Return the level (N,) of each class, as a score."""
        best = self._best_score if self._best_score >= LEAST_SCORE else 2 * LEAST_SCORE
        detector = self._detector.blended(_strength_of(max(best, least_prior)))
        names = classes.tolist()
        by_name = {
            name: -math.expm1(-self._classes.get(name, _Average()).blended(detector))
            for name in set(names)
        }
        return np.array([by_name[name] for name in names])

    def evidence(self, scores: Array, classes: Array, birth_score: float) -> Array:
        """Return the log likelihood ratios (N,) of a thing against none.

        A `birth_score` other than 0 takes the place of every level.
        """
        shares = strength(scores) / strength(birth_score or self.levels(classes, USUAL_LEVEL))
        return SLOPE * (np.minimum(shares, 1.0) - NEUTRAL)


def _strength_of(score: float) -> float:
    return float(strength(score))

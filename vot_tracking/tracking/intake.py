"""What is done with a detector's frames before tracking, and what keeps them from giving tracks."""

import math

import numpy as np
from numpy.typing import ArrayLike

from vot_tracking.timeline import SAME_INSTANT, Shared
from vot_tracking.tracking.births import LEAST_SCORE
from vot_tracking.tracking.parameters import TrackerParameters
from vot_tracking.tracking.screening import Screening, as_numbers, screen

RUN = 5
"""So many bad frames in a row are worth a warning."""
ENOUGH = 30
"""So many boxes are, if none of them could start a track."""
PER_CENT = 15.0
"""Scores are in per cent if most are over 1 and one has reached this, which a logit hardly does."""


class Intake(Shared):
    """Screens one detector's frames, and keeps count."""

    def __init__(self) -> None:
        """Start with no frames."""
        self.invalid = self.offered = 0
        """How many boxes were no proper ones, and how many were."""
        self.per_cent = False
        self._best_score = self._top_score = 0.0
        self._above = self._below = 0
        """How many scores were over 1, and how many were good ones below it."""
        self._stamp = -math.inf
        self._long_gaps = self._standstills = 0

    def scaled(self, scores: ArrayLike) -> ArrayLike:
        """The scores from 0 to 1, if the detector has shown that its own are in per cent."""
        values = as_numbers("scores", scores)
        finite = values[np.isfinite(values)]
        if (best := finite.max(initial=0.0)) > 1:
            self._top_score = max(self._top_score, best)
            self._above += int((finite > 1).sum())
        self._below += int(np.count_nonzero((finite > LEAST_SCORE) & (finite <= 1)))
        self.per_cent = PER_CENT <= self._top_score <= 100 and self._above > self._below
        return values / 100 if self.per_cent else values

    def screen(
        self,
        boxes: ArrayLike,
        scores: ArrayLike | None,
        classes: ArrayLike | None,
        stamp: float,
        parameters: TrackerParameters,
    ) -> Screening:
        """The usable boxes of a frame."""
        scores = None if scores is None else self.scaled(scores)
        screening = screen(boxes, scores, classes, parameters.min_score)
        self.invalid += screening.invalid * (stamp != self._stamp)
        self.offered += screening.weak + len(screening.detections)
        self._best_score = max(self._best_score, screening.best_score)
        step, self._stamp = stamp - self._stamp, stamp
        self._long_gaps = (self._long_gaps + 1) * (step > parameters.max_coast_time)
        self._standstills = (self._standstills + 1) * (step <= SAME_INSTANT)
        return screening

    def warnings(self, parameters: TrackerParameters, *, patient: bool = True) -> dict[str, str]:
        """By kind. If `patient`, low scores count only once `ENOUGH` boxes have come."""
        found = {}
        least = parameters.birth_score or LEAST_SCORE
        if self.offered > patient * ENOUGH and self._best_score < max(least, parameters.min_score):
            found["scores"] = (
                f"none of the {self.offered} detections so far scored enough to start a track; "
                f"lower birth_score ({least:.2g}) and min_score ({parameters.min_score:g})"
            )
        if self.invalid >= max(ENOUGH, self.offered):
            found["boxes"] = (
                f"{self.invalid} boxes are not finite or have no area; "
                "are they x1, y1, x2, y2 in pixels?"
            )
        if self._long_gaps >= RUN:
            found["gaps"] = (
                "stamps lie more than max_coast_time apart, so no track lasts; are they in seconds?"
            )
        if self._standstills >= RUN:
            found["stamps"] = "the stamps do not advance, so the frames are ignored"
        if self._top_score > (100 if self.per_cent else 1.5):
            found["scale"] = f"scores reach {self._top_score:.3g}; all above 1 count as 1"
        return found

"""What is done with a detector's frames before tracking."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from vot_tracking.timeline import Shared
from vot_tracking.tracking.births import LEAST_SCORE
from vot_tracking.tracking.parameters import TrackerParameters
from vot_tracking.tracking.screening import Screening, as_numbers, screen
from vot_tracking.watch.detections import Tally
from vot_tracking.watch.findings import Finding

PER_CENT = 15.0
"""Scores are in per cent if most are over 1 and one has reached this, which a logit hardly does."""


class Intake(Shared):
    """Screens one detector's frames, and keeps count."""

    def __init__(self) -> None:
        """Start with no frames."""
        self.tally, self.per_cent, self._top_score = Tally(), False, 0.0
        self._above = self._below = 0
        """How many scores were over 1, and how many were good ones below it."""

    def scaled(self, scores: ArrayLike) -> ArrayLike:
        """The scores from 0 to 1, if the detector has shown that its own are in per cent."""
        values = as_numbers("scores", scores)
        good = values[(values > LEAST_SCORE) & (values < np.inf)].tolist()
        above = [score for score in good if score > 1]
        self._top_score = max([self._top_score, *above])
        self._above, self._below = self._above + len(above), self._below + len(good) - len(above)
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
        tally = self.tally
        tally.invalid += screening.invalid * (stamp != tally.stamp)
        tally.offered += screening.weak + len(screening.detections)
        tally.best_score = max(tally.best_score, screening.best_score)
        tally.overshoot = self._top_score * (self._top_score > (100 if self.per_cent else 1.5))
        tally.note_stamp(stamp, parameters.max_coast_time)
        return screening

    def findings(self, parameters: TrackerParameters, *, patient: bool = True) -> Iterator[Finding]:
        """As `Tally.findings`."""
        least = parameters.birth_score or LEAST_SCORE
        return self.tally.findings(least, parameters.min_score, patient=patient)

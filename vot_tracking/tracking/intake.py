"""What is done with a detector's frames before tracking."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from vot_tracking.timeline import Shared
from vot_tracking.tracking.parameters import TrackerParameters
from vot_tracking.tracking.scores import LEAST_SCORE
from vot_tracking.tracking.screening import Screening, as_numbers, screen
from vot_tracking.watch.detections import Tally
from vot_tracking.watch.findings import Finding

PER_CENT = 30.0
"""Scores are in per cent if most are over 1, none is negative, and one has reached this.

Physical: no network's logit does, since float32 has rounded its probability to 1 by 17.
"""


class Intake(Shared):
    """Screens one detector's frames, and keeps count."""

    def __init__(self) -> None:
        """Start with no frames."""
        self.tally, self.per_cent, self._top_score = Tally(), False, 0.0
        self._above = self._below = 0
        """How many scores were over 1, and how many were good ones below it."""
        self._has_scores = self._has_logits = False

    def scaled(self, scores: ArrayLike) -> ArrayLike:
        """Return the scores from 0 to 1, by the scale that the detector has shown so far.

        One that has only ever sent zeros does not score, so each of its detections counts as 1.
        """
        values = as_numbers("scores", scores)
        finite = values[np.isfinite(values)].tolist()
        self._has_scores = self._has_scores or any(finite)
        if not self._has_scores:
            return values + 1
        self._has_logits = self._has_logits or min(finite, default=0.0) < 0
        good = [score for score in finite if score > LEAST_SCORE]
        above = [score for score in good if score > 1]
        self._top_score = max([self._top_score, *above])
        self._above, self._below = self._above + len(above), self._below + len(good) - len(above)
        in_range = PER_CENT <= self._top_score <= 100 and not self._has_logits
        self.per_cent = in_range and self._above > self._below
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
        return self.tally.findings(
            parameters.birth_score, parameters.min_score, LEAST_SCORE, patient=patient
        )

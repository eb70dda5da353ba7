"""What counts as a confident detection, which differs from one detector to the next."""

import math

from vot_tracking.arrays import Array

MEMORY = 5.0
"""Seconds."""
SHARE = 0.7
"""Of the detector's usual best score, that a detection needs to start a track."""
RANGE = (0.28, 0.7)
"""The lower end keeps the junk of an empty scene from becoming tracks."""


class ScoreLevel:
    """Follows the best score of each frame that has a plausible detection."""

    def __init__(self) -> None:
        """Start with no scores."""
        self._sum = self._weight = 0.0

    @property
    def birth_score(self) -> float:
        """The score that starts a track."""
        return min(max(SHARE * self._sum / max(self._weight, 1e-9), RANGE[0]), RANGE[1])

    def observe(self, scores: Array, dt: float) -> None:
        """Take one frame's scores, `dt` seconds after the last."""
        best = float(scores.max(initial=0.0))
        if best >= RANGE[0]:
            kept = math.exp(-dt / MEMORY)
            self._sum, self._weight = kept * self._sum + best, kept * self._weight + 1

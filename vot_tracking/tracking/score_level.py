"""What counts as a good score, which differs from one detector to the next."""

import math

MEMORY = 5.0
"""Seconds."""
LEAST = 0.28
"""No lower score starts a track, which keeps the junk of an empty scene from becoming one."""
BIRTH_SHARE = 0.5


class ScoreLevel:
    """Follows the best score of each frame that has a plausible detection."""

    def __init__(self) -> None:
        """Start with no scores."""
        self.level = 1.0
        """The detector's usual best score. The tracker takes all scores relative to it."""
        self._weight = 0.0

    def birth_score(self, given: float) -> float:
        """The least score that starts a track: the `given` one, unless that is 0."""
        return given or (max(BIRTH_SHARE * self.level, LEAST) if self._weight else LEAST)

    def observe(self, best: float, dt: float, given: float) -> None:
        """Take a frame's best score, `dt` seconds after the last frame's."""
        if best >= (given or LEAST):
            self._weight = math.exp(-dt / MEMORY) * self._weight + 1
            self.level += (best - self.level) / self._weight

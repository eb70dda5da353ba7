"""Which detections start a track, and when a track is confirmed."""

import math
from typing import NamedTuple

import numpy as np

from vot_tracking.arrays import TIME_SLACK, Array
from vot_tracking.tracking.features import BOX, CENTRE, HEIGHT, SIZE
from vot_tracking.tracking.parameters import TrackerParameters
from vot_tracking.tracking.roster import Roster
from vot_tracking.tracking.screening import Screened

LEVEL_MEMORY = 5.0
"""Seconds."""
LEAST_SCORE = 0.28
"""No lower score starts a track, which keeps the junk of an empty scene from becoming one."""
UNSURE, SURE = 0.5, 0.85
"""The shares of the detector's level from which a detection starts a track, slowly or at once."""
UNSURE_TIME = 0.7
"""Seconds more that a track of unsure detections must last."""
UNSURE_INTERVAL = 0.32
"""Unsure detections are mostly junk, so they start tracks only this often, in seconds."""
SLOW_FRAMES = 6.0
"""Where frames are this many confirmation times apart, a second look would come too late."""
LEAP = 3.0
"""Box heights: the furthest that a fast target is looked for, from one frame to the next."""
SIZE_TOLERANCE = 0.25
MAX_PAIRS = 10_000


class Births:
    """Judges scores against the detector's level: the usual best score of its frames."""

    def __init__(self) -> None:
        """Start with no scores."""
        self.open_to_all = True
        """Whether unsure detections may start tracks in this frame."""
        self._level, self._weight, self._opened_at = 2 * LEAST_SCORE, 0.0, -math.inf

    def least_score(self, parameters: TrackerParameters) -> float:
        """The least score that starts a track."""
        return parameters.birth_score or max(UNSURE * self._level, LEAST_SCORE)

    def weigh(
        self, found: Screened, stamp: float, dt: float, parameters: TrackerParameters
    ) -> tuple[Array, Array]:
        """Each detection's score relative to the level, and whether it may start a track."""
        if found.best_score >= (parameters.birth_score or LEAST_SCORE):
            self._weight = math.exp(-dt / LEVEL_MEMORY) * self._weight + 1
            self._level += (found.best_score - self._level) / self._weight
        self.open_to_all = stamp - self._opened_at >= UNSURE_INTERVAL - TIME_SLACK
        least = self.least_score(parameters)
        if self.open_to_all:
            self._opened_at = stamp
        else:
            least = max(least, self._sure_score(parameters))
        return np.minimum(found.scores / self._level, 1.0), found.scores >= least

    def confirmable(
        self, roster: Roster, stamp: float, dt: float, parameters: TrackerParameters
    ) -> Array:
        """The rows of the unconfirmed tracks that have been seen for long enough."""
        wait = parameters.confirmation_time
        if min(dt, 1.0) + TIME_SLACK >= SLOW_FRAMES * wait:
            wait = 0.0
        sure = roster.scores >= self._sure_score(parameters)
        ready = stamp + TIME_SLACK - roster.born >= np.where(sure, wait, wait + UNSURE_TIME)
        return (ready & (roster.ids == 0) & (roster.matches >= 0)).nonzero()[0]

    def _sure_score(self, parameters: TrackerParameters) -> float:
        return parameters.birth_score or SURE * self._level


class Candidates(NamedTuple):
    """Tracks to start."""

    boxes: Array
    """Indices of detections."""
    matches: Array
    """Their input rows, or -1 for a guess that the next frame has yet to bear out."""
    velocities: Array
    """(2, k)."""


def candidates(
    roster: Roster, expected: Array, found: Screened, unclaimed: Array, previous: float, dt: float
) -> Candidates:
    """A track at each `unclaimed` detection, and a second one where it may be fast.

    A new track expects a walking pace, so a thrown ball would leave a trail of tracks that are
    each seen once. If such a track, born at the `previous` stamp, lies near a detection of its
    size, the leap between them is tried as a velocity.
    """
    chosen = unclaimed.nonzero()[0]
    plain = Candidates(chosen, found.rows.take(chosen), np.zeros((2, len(chosen))))
    once = ((roster.born == previous) & (roster.matches < 0)).nonzero()[0]
    if not 0 < len(once) * len(chosen) <= MAX_PAIRS:
        return plain
    boxes = found.features[BOX, chosen, None]
    moves = boxes - expected[:, None, once]
    alike = (np.abs(moves[SIZE]) <= SIZE_TOLERANCE * boxes[SIZE]).all(axis=0)
    lengths = np.where(alike, np.hypot(*moves[CENTRE]) / boxes[HEIGHT], np.inf)
    fast = (lengths.min(axis=1) <= LEAP).nonzero()[0]
    leaps = moves[CENTRE, fast, lengths[fast].argmin(axis=1)]
    guesses = Candidates(chosen[fast], np.full(len(fast), -1), leaps / dt)
    return Candidates(*(np.concatenate(pair, axis=-1) for pair in zip(plain, guesses, strict=True)))

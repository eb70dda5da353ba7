"""Which detections start a track, and when a track is confirmed."""

import math

import numpy as np

from vot_tracking.arrays import TIME_SLACK, Array, no_indices
from vot_tracking.boxes import CENTRE, HEIGHT, SIZE
from vot_tracking.tracking.live_tracks import LiveTracks
from vot_tracking.tracking.parameters import TrackerParameters

LEVEL_MEMORY = 5.0
"""Seconds."""
LEAST_SCORE = 0.28
"""No lower score starts a track, which keeps the junk of an empty scene from becoming one."""
UNSURE, SURE = 0.5, 0.8
"""Shares of the detector's level: below the first a detection is faint, from the second sure."""
UNSURE_TIME, FAINT_TIME = 0.7, 1.3
"""Seconds more that a track of unsure detections must last, and more again if they are fainter."""
IDLE_TIME = 0.5
"""Seconds of empty frames that a tentative track outlasts."""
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
        self.last_chance = self._searched_at = -math.inf
        """A tentative track that has not been seen since then has been missed, and ends."""
        self._level, self._weight, self._opened_at = 2 * LEAST_SCORE, 0.0, -math.inf

    def weigh(
        self, scores: Array, stamp: float, dt: float, parameters: TrackerParameters
    ) -> tuple[Array, Array]:
        """Each detection's confidence (score over level), and whether it may start a track."""
        if (best := float(scores.max(initial=0.0))) >= (parameters.birth_score or LEAST_SCORE):
            self._weight = math.exp(-dt / LEVEL_MEMORY) * self._weight + 1
            self._level += (best - self._level) / self._weight
        self.open_to_all = stamp - self._opened_at >= UNSURE_INTERVAL - TIME_SLACK
        least = parameters.birth_score or LEAST_SCORE
        if self.open_to_all:
            self._opened_at = stamp
        else:
            least = max(least, self._sure_score(parameters))
        # A detector that runs on every n-th frame leaves the others empty, and those are no misses.
        self.last_chance = max(self._searched_at, stamp - dt - IDLE_TIME)
        if len(scores):
            self._searched_at = stamp
        return np.minimum(scores / self._level, 1.0), scores >= least

    def confirmable(
        self, tracks: LiveTracks, stamp: float, dt: float, parameters: TrackerParameters
    ) -> Array:
        """The rows of the tentative tracks that have been seen for long enough."""
        wait = parameters.confirmation_time
        if min(dt, 1.0) + TIME_SLACK >= SLOW_FRAMES * wait:
            wait = 0.0
        sure = tracks.scores >= self._sure_score(parameters)
        faint = tracks.confidence < UNSURE * (not parameters.birth_score)
        age = stamp + TIME_SLACK - tracks.born
        ready = age >= np.where(sure, wait, wait + UNSURE_TIME + FAINT_TIME * faint)
        # Across empty frames, two boxes could be two accidents.
        ready &= (tracks.hits != 2) | (age <= 1.5 * dt + TIME_SLACK)
        return (ready & ~tracks.confirmed & tracks.matched).nonzero()[0]

    def _sure_score(self, parameters: TrackerParameters) -> float:
        return parameters.birth_score or SURE * self._level


def leaps(detections: Array, seen_once: Array, dt: float) -> tuple[Array, Array]:
    """The rows of the centred `detections` that may be fast targets, and their velocities (k, 2).

    A new track expects a walking pace, so a thrown ball would leave a trail of tracks that are
    each seen once. If such a track's box, among `seen_once` (N, 4), lies near a detection of its
    size, the leap between them is tried as a velocity.
    """
    if not 0 < len(seen_once) * len(detections) <= MAX_PAIRS:
        return no_indices(), np.zeros((0, 2))
    boxes = detections[:, None]
    moves = boxes - seen_once
    alike = (np.abs(moves[..., SIZE]) <= SIZE_TOLERANCE * boxes[..., SIZE]).all(axis=-1)
    lengths = np.linalg.norm(moves[..., CENTRE], axis=-1) / boxes[..., HEIGHT]
    lengths[~alike] = np.inf
    fast = (lengths.min(axis=1) <= LEAP).nonzero()[0]
    return fast, moves[fast, lengths[fast].argmin(axis=1), CENTRE] / dt

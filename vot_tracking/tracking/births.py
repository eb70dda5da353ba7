"""Which detections start a track, and when a track is confirmed."""

import math

import numpy as np

from vot_tracking.arrays import TIME_SLACK, Array, no_indices
from vot_tracking.boxes import CENTRE, HEIGHT, SIZE
from vot_tracking.tracking.live_tracks import LiveTracks
from vot_tracking.tracking.parameters import TrackerParameters
from vot_tracking.tracking.scores import LASTING_TIME, ScoreLevels
from vot_tracking.tracking.screening import ValidDetections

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
    """Starts and confirms tracks. One whose scores are below their level must last longer."""

    def __init__(self) -> None:
        """Start with no scores."""
        self.levels = ScoreLevels()
        self.open_to_all = True
        """Whether unsure detections may start tracks in this frame."""
        self.last_chance = self._searched_at = self._opened_at = -math.inf
        """A tentative track that has not been seen since then has been missed, and ends."""

    def weigh(
        self, detections: ValidDetections, stamp: float, dt: float, parameters: TrackerParameters
    ) -> tuple[Array, Array]:
        """Each detection's confidence (score over level), and whether it may start a track."""
        scores = detections.scores
        self.levels.note(scores)
        confidence = np.minimum(scores / self.levels.levels(detections.classes), 1.0)
        self.open_to_all = stamp - self._opened_at >= UNSURE_INTERVAL - TIME_SLACK
        if self.open_to_all:
            self._opened_at = stamp
        may_start = _are_sure(scores, confidence, parameters)
        may_start |= self.open_to_all and not parameters.birth_score
        # A detector that runs on every n-th frame leaves the others empty, and those are no misses.
        self.last_chance = max(self._searched_at, stamp - dt - IDLE_TIME)
        if len(scores):
            self._searched_at = stamp
        return confidence, may_start

    def confirmable(
        self, tracks: LiveTracks, stamp: float, dt: float, parameters: TrackerParameters
    ) -> Array:
        """The rows of the tentative tracks that have been seen for long enough."""
        wait = parameters.confirmation_time
        if min(dt, 1.0) + TIME_SLACK >= SLOW_FRAMES * wait:
            wait = 0.0
        sure = _are_sure(tracks.scores, tracks.latest_confidence, parameters)
        faint = tracks.confidence < UNSURE * (not parameters.birth_score)
        age = stamp + TIME_SLACK - tracks.born
        ready = age >= np.where(sure, wait, wait + UNSURE_TIME + FAINT_TIME * faint)
        # Across empty frames, two boxes could be two accidents.
        ready &= (tracks.hits != 2) | (age <= 1.5 * dt + TIME_SLACK)
        return (ready & ~tracks.confirmed & tracks.matched).nonzero()[0]

    def learn(self, tracks: LiveTracks, stamp: float, dt: float) -> None:
        """Let the levels follow the scores of the tracks that have lasted."""
        lasting = tracks.matched & (stamp - tracks.born >= LASTING_TIME)
        self.levels.learn(tracks.scores[lasting], tracks.classes[lasting], dt)


def _are_sure(scores: Array, confidence: Array, parameters: TrackerParameters) -> Array:
    return scores >= parameters.birth_score if parameters.birth_score else confidence >= SURE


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

"""How likely each track is to be there at all, as log odds."""

import numpy as np

from vot_tracking.arrays import Array
from vot_tracking.world.live_tracks import LiveTracks
from vot_tracking.world.model.state import PLACE
from vot_tracking.world.parameters import WorldParameters
from vot_tracking.world.plane import lengths
from vot_tracking.world.sensors.observation import Observation

CERTAIN, GONE = 5.0, -3.0
"""Assumed: the log odds beyond which nothing is sure, and those below which a track ends."""
LASTING, PARALLAX = 0.05, 3.0
"""Assumed: the log likelihood ratio that a track's detections gain for each second in which none
is missing, and as the sensor moves by the track's range. A false box may last in one view, but it
seldom moves through others as a thing on the ground must."""
FLICKER_TIME = 0.3
"""Assumed: the seconds of misses in plain view that undo most of a track's support."""
ROOM = 0.4
"""Physical: metres within which the centres of two people hardly come."""
CROWDING = 15.0
"""Assumed: the log odds a second that a track loses for being in another's place."""
STRIDING = 4.0
"""Assumed: the log odds a second that legs gain by walking."""


def at_birth(evidence: Array, explained: Array) -> Array:
    """A first detection is as likely false as true, but for its score. It decides nothing yet.

    It may also be a second one of a known track, which has `explained` it so many times better.
    """
    return np.maximum(np.minimum(evidence, CERTAIN / 2) - np.log1p(explained), GONE / 2)


def detect(tracks: LiveTracks, rows: Array, seen: Observation, columns: Array, dt: float) -> None:
    """A false box is seen again as surely as a true one, so a detection counts by its novelty.

    People score poorly when half hidden, so poor scores only make a track doubtful, and slowly.
    False boxes do not walk. Lasting, and fitting the sensor's motion, make up for a modest score.
    """
    odds = tracks.odds[rows]
    origin = seen.station.eye
    baselines = lengths(origin - tracks.eyes[rows])
    parallax = baselines / lengths(tracks.x[rows, PLACE] - origin).clip(1.0)
    gained = LASTING * dt + PARALLAX * parallax
    tracks.support[rows] += gained * (tracks.unrecognised[rows] <= 1.5 * dt)
    evidence = seen.found.evidence[columns] + tracks.support[rows]
    evidence = np.maximum(evidence, np.where(tracks.moving[rows], 1.0, evidence / 4))
    changed = odds + seen.novelty(np.maximum(tracks.unrecognised[rows], dt)) * evidence
    tracks.odds[rows] = changed.clip(np.minimum(odds, 0.0), CERTAIN)


def stride(tracks: LiveTracks, rows: Array, walking: Array, dt: float) -> None:
    """Legs that no detector has seen are somebody's while they walk. A door or a trolley stays."""
    evidence = np.where(walking, 1.0, -0.5 / (1 + (tracks.ids[rows] > 0)))
    tracks.odds[rows] = np.minimum(tracks.odds[rows] + STRIDING * dt * evidence, CERTAIN / 2)


def miss(tracks: LiveTracks, rows: Array, exposure: Array, max_coast_time: float) -> None:
    """`exposure` is in seconds of plain view. A certain track outlasts `max_coast_time` of it."""
    tracks.odds[rows] -= exposure * (CERTAIN - GONE) / max(max_coast_time, 1e-3)
    tracks.support[rows] *= np.exp(-exposure / FLICKER_TIME)
    tracks.missed[rows] = np.minimum(tracks.missed[rows] + exposure, tracks.unseen[rows])


def crowd_out(tracks: LiveTracks, own: Array, other: Array, dt: float) -> None:
    """A track may be the double of an older `other` one, which took what fitted both."""
    if not len(own):
        return
    places = tracks.x[:, PLACE]
    rivals = (tracks.classes[own] == tracks.classes[other]) & (
        tracks.hits[own] <= tracks.hits[other]
    )
    rivals |= ~tracks.recognised[own]
    overlaps = np.zeros(len(tracks))
    np.maximum.at(
        overlaps, own, rivals * np.exp(-((lengths(places[own] - places[other]) / ROOM) ** 2))
    )
    tracks.odds -= CROWDING * dt * overlaps


def memory(tracks: LiveTracks, parameters: WorldParameters) -> Array:
    """Seconds for which each track may go unseen. What is doubtful is soon forgotten."""
    belief, coast_time = np.clip(2.5 * tracks.existence - 1.25, 0, 1), parameters.max_coast_time
    remembered = np.maximum(belief * tracks.recognised * parameters.memory_time, coast_time)
    return np.where(tracks.ids > 0, remembered, np.maximum(tracks.existence, 0.2) * coast_time)

"""What several detectors make of each other's tracks: doubles, and claims that only one makes."""

import itertools

import numpy as np

from vot_tracking.arrays import Array
from vot_tracking.tracking.assignment import pairs_within
from vot_tracking.tracking.classes import may_be_one
from vot_tracking.world.fusion import Fusion
from vot_tracking.world.live_tracks import LiveWorldTracks
from vot_tracking.world.plane import lengths

APART = 1.0
"""Widths within which two tracks are one, unless some detector has them both."""
YOUNG = 3
"""Hits up to which a track may also be the double of one that nobody has just now."""
TRUST_TIME = 0.3
"""Seconds for which a track stays believed after two detectors have agreed on it."""
OUTVOTED = 3
"""So many detectors must face a place for the word of only one to be doubted."""


def doubles(tracks: LiveWorldTracks, fusion: Fusion) -> list[int]:
    """The ids of the tracks that some detectors have started for what others had already."""
    seen_by = fusion.detected_by(tracks.ids)
    if len(seen_by) < 2:
        return []
    reach = APART * tracks.sizes[:, 1:2].repeat(2, axis=1)
    old, new = pairs_within(tracks.places, reach, tracks.places)
    ranks = np.argsort(np.lexsort((-tracks.ids, tracks.hits)))
    near = lengths(tracks.places[old] - tracks.places[new]) < reach[old, 0]
    old, new = old[near & (ranks[old] > ranks[new])], new[near & (ranks[old] > ranks[new])]
    same = ~(seen_by[:, old] & seen_by[:, new]).any(axis=0) & seen_by[:, new].any(axis=0)
    same &= seen_by[:, old].any(axis=0) | (tracks.hits[new] <= YOUNG)
    same &= may_be_one(tracks.classes[old], tracks.classes[new])
    return list(itertools.compress(tracks.ids[new].tolist(), same))


def judge(tracks: LiveWorldTracks, fusion: Fusion, dt: float) -> Array:
    """Mark the tracks that are one detector's alone although others face them; return whom to keep.

    Such a track is an obstacle while its detector has it, but is not remembered.
    """
    tracks.disputed[:] = False
    if len(fusion.detectors) < OUTVOTED:
        return ~tracks.disputed
    witnesses = fusion.detected_by(tracks.ids).sum(axis=0)
    tracks.agreed = np.where(witnesses > 1, 0.0, tracks.agreed + dt)
    lone = (tracks.agreed > TRUST_TIME).nonzero()[0]
    facing = np.sum([detector.faces(tracks[lone]) for detector in fusion.detectors], axis=0)
    tracks.disputed[lone] = facing >= OUTVOTED
    return ~tracks.disputed | (witnesses > 0) | np.isfinite(tracks.agreed)

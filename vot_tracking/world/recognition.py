"""Whether something newly seen is a track that was remembered."""

import numpy as np

from vot_tracking.arrays import Array
from vot_tracking.world.live_tracks import LiveWorldTracks
from vot_tracking.world.measurements import Measurements
from vot_tracking.world.plane import determinants, squared_distances

STANDING_DRIFT, MOVING_DRIFT = (0.15, 0.02), (0.2, 0.35)
"""How far a target may be from its prediction: metres, and metres more for each second unseen."""
LEAST_DENSITY = 0.08
"""Per m²: where a track is less likely than this, a newcomer is the better guess."""
CLEAR_LEAD = 4.0
"""How much likelier than any rival a pair must be. A new id is better than a wrong one."""
HEIGHT_RATIO = 1.5
MOST_PAIRS = 250_000
"""In a greater crowd nobody is clearly anybody."""


def expected_spreads(tracks: LiveWorldTracks) -> Array:
    """(N, 2, 2): the covariance of where each remembered track is."""
    start, rate = np.where(tracks.moving[:, None], MOVING_DRIFT, STANDING_DRIFT).T
    return tracks.spread + np.square(start + rate * tracks.unseen)[:, None, None] * np.eye(2)


def densities(tracks: LiveWorldTracks, measured: Measurements) -> Array:
    """(tracks, measurements): how likely each track is to be measured at each place, per m²."""
    S = expected_spreads(tracks)[:, None] + measured.spreads
    distances = squared_distances(measured.places - tracks.places[:, None], S)
    return np.exp(-distances / 2) / (2 * np.pi * np.sqrt(determinants(S)))


def recognise(tracks: LiveWorldTracks, measured: Measurements) -> Array:
    """For each measurement, the id of the one track that it clearly is, or 0."""
    if not 0 < len(tracks) * len(measured) <= MOST_PAIRS:
        return np.zeros(len(measured), dtype=np.intp)
    ratios = tracks.sizes[:, None, 2] / measured.sizes[:, 2]
    alike = (tracks.classes[:, None] == measured.classes) & (
        np.maximum(ratios, 1 / ratios) < HEIGHT_RATIO
    )
    density = densities(tracks, measured) * alike
    rivals = density.sum(axis=0) + density.sum(axis=1, keepdims=True) - 2 * density
    rows, columns = ((density > LEAST_DENSITY) & (density > CLEAR_LEAD * rivals)).nonzero()
    ids = np.zeros(len(measured), dtype=np.intp)
    ids[columns] = tracks.ids[rows]
    return ids

"""How well measured places fit the tracks, for the pairs that are near at all."""

from typing import NamedTuple

import numpy as np

from vot_tracking.arrays import Array
from vot_tracking.tracking.assignment import pairs_within
from vot_tracking.world.live_tracks import LiveWorldTracks
from vot_tracking.world.plane import determinants, squared_distances
from vot_tracking.world.recognition import expected_spreads

TAIL = 4.0
"""Student's degrees of freedom."""
GATE, WIDEST = 4.0, 8.0
"""Deviations, and metres at most, within which a pair is looked at."""
FRESH = 0.6
"""Seconds for which the filter's prediction is the best guess of an unseen track."""
SLACK = 0.08
"""Metres by which any prediction may err."""


class Candidates(NamedTuple):
    """Pairs of a track and a place."""

    tracks: Array
    places: Array
    log_densities: Array
    """Per m²."""


def prediction_spreads(tracks: LiveWorldTracks) -> Array:
    """(N, 2, 2): the covariance of where each is expected."""
    predicted = tracks.doubt + tracks.lasting + SLACK**2 * np.eye(2)
    return np.where((tracks.unseen <= FRESH)[:, None, None], predicted, expected_spreads(tracks))


def candidates(expected: Array, spreads: Array, places: Array, errors: Array) -> Candidates:
    """For tracks at `expected` and measured `places`, each with covariances (N, 2, 2)."""
    reaches = [
        np.minimum(GATE * np.sqrt(2 * matrices[:, (0, 1), (0, 1)]), WIDEST)
        for matrices in (spreads, errors)
    ]
    # Whichever of the two is vaguer finds the other.
    rows, columns = pairs_within(expected, reaches[0], places)
    more_columns, more_rows = pairs_within(places, reaches[1], expected)
    width = max(len(places), 1)
    keys = np.union1d(rows * width + columns, more_rows * width + more_columns)
    rows, columns = np.divmod(keys, width)
    fits = log_densities(places[columns] - expected[rows], spreads[rows] + errors[columns])
    return Candidates(rows, columns, fits)


def log_densities(offsets: Array, covariances: Array) -> Array:
    """Of Student's t in the plane."""
    tail = (TAIL / 2 + 1) * np.log1p(squared_distances(offsets, covariances) / TAIL)
    return -tail - np.log(2 * np.pi * np.sqrt(determinants(covariances)))

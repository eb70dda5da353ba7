"""Which tracks are reported, and in what form."""

import numpy as np

from vot_tracking.arrays import Array
from vot_tracking.boxes import CENTRE, CX, CY, HEIGHT, MIN_SIZE, SIZE, WIDTH, cornered
from vot_tracking.limits import MAX_COORDINATE
from vot_tracking.tracking import uncertainty
from vot_tracking.tracking.border import clipped
from vot_tracking.tracking.class_filters import ClassFilters
from vot_tracking.tracking.extent import Extent
from vot_tracking.tracking.live_tracks import LiveTracks
from vot_tracking.tracking.parameters import TrackerParameters
from vot_tracking.tracking.tracks import Tracks

OVERHANG = 0.15
"""Assumed: box widths by which a hidden target may cross the border before it counts as gone."""


def report(
    tracks: LiveTracks,
    filters: ClassFilters,
    stamp: float,
    parameters: TrackerParameters,
    extent: Extent,
) -> Tracks:
    """The confirmed tracks that were matched, or are hidden but still certain enough."""
    state, P = filters.shown(SIZE)
    boxes, rates = state[0].T, state[1].T
    boxes[:, SIZE] = np.maximum(boxes[:, SIZE], MIN_SIZE)
    heights = boxes[:, HEIGHT]

    shown = tracks.matched
    # Weak tracks are often false, so they coast less far.
    limits = parameters.max_coast_error * heights * np.square(tracks.confidence)
    coasting = (P[0, 0, CX] + P[0, 0, CY] <= 2 * np.square(limits)) & ~shown
    if np.count_nonzero(coasting):
        shown |= coasting & _in_view(boxes, extent)
    rows = (tracks.confirmed & shown).nonzero()[0]

    visible = boxes if extent.size is None else clipped(boxes, extent.size)
    clues = uncertainty.clues(tracks, heights, rates, filters.main.jitter)
    added = uncertainty.added(parameters.error_floor * heights, clues)
    return Tracks(
        stamp=stamp,
        ids=tracks.ids[rows],
        boxes=cornered(visible.take(rows, axis=0)),
        velocities=rates[:, CENTRE].take(rows, axis=0),
        covariances=_centre_covariances(P, added).take(rows, axis=0),
        scores=tracks.scores[rows],
        classes=tracks.classes[rows],
        detection_indices=tracks.detection_indices[rows],
    )


def _in_view(boxes: Array, extent: Extent) -> Array:
    """Which of the centred boxes have not left the image."""
    if extent.size is None:
        inside = extent.overhangs(cornered(boxes)).max(axis=1) <= OVERHANG * boxes[:, WIDTH]
        return inside & (boxes[:, CX] <= MAX_COORDINATE)
    return np.asarray(((boxes[:, CENTRE] > 0) & (boxes[:, CENTRE] < extent.size)).all(axis=1))


def _centre_covariances(P: Array, added: Array) -> Array:
    """(N, 4, 4) over cx, cy, vcx and vcy, from each axis's P over position and velocity.

        | Px00   0    Px01   0   |
        |  0    Py00   0    Py01 |
        | Px10   0    Px11   0   |
        |  0    Py10   0    Py11 |

    The diagonal gains the variances `added` (N, 2) to position and velocity.
    """
    covariances = np.zeros((len(added), 4, 4))
    for axis in (CX, CY):
        covariances[:, axis::2, axis::2] = P[:, :, axis].T
    covariances.reshape(-1, 16)[:, ::5] += added.repeat(2, axis=1)
    return covariances

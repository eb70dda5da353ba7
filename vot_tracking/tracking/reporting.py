"""Which tracks are reported, and in what form."""

import numpy as np

from vot_tracking.arrays import Array
from vot_tracking.boxes import CENTRE, CX, CY, HEIGHT, MIN_SIZE, SIZE, WIDTH, cornered
from vot_tracking.limits import MAX_COORDINATE
from vot_tracking.tracking.border import clipped
from vot_tracking.tracking.class_filters import ClassFilters
from vot_tracking.tracking.extent import Extent
from vot_tracking.tracking.live_tracks import LiveTracks
from vot_tracking.tracking.parameters import TrackerParameters
from vot_tracking.tracking.tracks import Tracks

DOUBT = 2.0
"""`max_coast_error` shrinks with this power of a track's confidence: weak ones are often false."""
OVERHANG = 0.15
"""Box widths by which a hidden target may cross the border before it counts as gone."""
JITTER, JITTER_GAIN = 0.035, 2.5
"""A white error of this many box heights raises the floor's variance by this share."""
SMALL_BOX, SMALL_GAIN = 140.0, 3.0
"""A box this many pixels high has twice the floor's variance; smaller ones gain up to this."""


def report(
    tracks: LiveTracks,
    filters: ClassFilters,
    stamp: float,
    parameters: TrackerParameters,
    image: Array | Extent,
) -> Tracks:
    """The confirmed tracks that were matched, or are hidden but still certain enough.

    `image` is its size where a calibration gives that.
    """
    state, P = filters.estimate()
    boxes, rates = state.swapaxes(1, 2)
    # The slow error of a size is mostly limbs that really move, so it stays in.
    boxes[:, SIZE] = np.maximum(filters.denoised()[0, SIZE].T, MIN_SIZE)
    heights = boxes[:, HEIGHT]

    limits = parameters.max_coast_error * heights * tracks.confidence**DOUBT
    certain = (P[0, 0, CX] + P[0, 0, CY]) / 2 <= np.square(limits)
    coasting = certain & ~tracks.matched
    if np.count_nonzero(coasting):
        coasting &= _in_view(boxes, image, int(tracks.ids.max()))
    rows = (tracks.confirmed & (tracks.matched | coasting)).nonzero()[0]

    floor = parameters.error_floor**2 * _floor_scale(heights[rows], filters.main.jitter)
    visible = boxes if isinstance(image, Extent) else clipped(boxes, image)
    return Tracks(
        stamp=stamp,
        ids=tracks.ids[rows],
        boxes=cornered(visible.take(rows, axis=0)),
        velocities=rates[:, CENTRE].take(rows, axis=0),
        covariances=_centre_covariances(P.take(rows, axis=-1), floor),
        scores=tracks.scores[rows],
        classes=tracks.classes[rows],
        detection_indices=tracks.detection_indices[rows],
    )


def _in_view(boxes: Array, image: Array | Extent, tracks_so_far: int) -> Array:
    """Which of the centred boxes have not left the image."""
    if isinstance(image, Extent):
        inside = image.holds(cornered(boxes), OVERHANG * boxes[:, WIDTH], tracks_so_far)
        return inside & (boxes[:, CX] <= MAX_COORDINATE)
    return np.asarray(((boxes[:, CENTRE] > 0) & (boxes[:, CENTRE] < image)).all(axis=1))


def _centre_covariances(P: Array, floor: Array) -> Array:
    """(N, 4, 4) over cx, cy, vcx and vcy, from each axis's P over position and velocity.

        | Px00   0    Px01   0   |
        |  0    Py00   0    Py01 |
        | Px10   0    Px11   0   |
        |  0    Py10   0    Py11 |

    The position's variance is raised smoothly to at least `floor` (N,).
    """
    covariances = np.zeros((len(floor), 4, 4))
    for axis in (CX, CY):
        covariances[:, axis::2, axis::2] = P[:, :, axis].transpose(2, 0, 1)
        covariances[:, axis, axis] = np.hypot(P[0, 0, axis], floor)
    return covariances


def _floor_scale(heights: Array, jitter: float) -> Array:
    """The slow error is greater for a detector that jitters, and has a part that is in pixels."""
    squared = np.square(heights)
    relative = 1 + JITTER_GAIN * min(jitter / JITTER**2, 1.0)
    return relative * squared + np.minimum(SMALL_GAIN * squared, SMALL_BOX**2)

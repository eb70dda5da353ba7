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

DOUBT = 2.0
"""`max_coast_error` shrinks with this power of a track's confidence: weak ones are often false."""
OVERHANG = 0.15
"""Box widths by which a hidden target may cross the border before it counts as gone."""
NEAR_BORDER = 0.02
"""Box heights from the border within which a box may be cut."""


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

    doubt, cut = P[0, 0, CX] + P[0, 0, CY], _cut(boxes, image)
    clues = uncertainty.clues(tracks, boxes, rates, doubt, cut, filters.main.jitter)[rows]
    floors = np.square(parameters.error_floor * heights[rows])
    visible = boxes if isinstance(image, Extent) else clipped(boxes, image)
    return Tracks(
        stamp=stamp,
        ids=tracks.ids[rows],
        boxes=cornered(visible.take(rows, axis=0)),
        velocities=rates[:, CENTRE].take(rows, axis=0),
        covariances=_centre_covariances(P.take(rows, axis=-1), floors, clues),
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


def _cut(boxes: Array, image: Array | Extent) -> Array:
    corners, margins = cornered(boxes), NEAR_BORDER * boxes[:, HEIGHT]
    if isinstance(image, Extent):
        return ~image.holds(corners, -margins, tracks_so_far=0)
    return np.minimum(corners[:, :2], image - corners[:, 2:]).min(axis=1) < margins


def _centre_covariances(P: Array, floors: Array, clues: Array) -> Array:
    """(N, 4, 4) over cx, cy, vcx and vcy, from each axis's P over position and velocity.

        | Px00   0    Px01   0   |
        |  0    Py00   0    Py01 |
        | Px10   0    Px11   0   |
        |  0    Py10   0    Py11 |

    The diagonal is raised as `uncertainty` says.
    """
    covariances = np.zeros((len(floors), 4, 4))
    for axis in (CX, CY):
        covariances[:, axis::2, axis::2] = P[:, :, axis].transpose(2, 0, 1)
    diagonal = covariances.reshape(-1, 16)[:, ::5]
    diagonal[:] = uncertainty.published(diagonal.reshape(-1, 2, 2), floors, clues).reshape(-1, 4)
    return covariances

"""Picking the usable boxes out of whatever a detector sent."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from vot_tracking.arrays import Array
from vot_tracking.boxes import centred
from vot_tracking.errors import InputError
from vot_tracking.limits import MAX_COORDINATE, check_detection_count

MIN_SIZE = 1e-3


class Screened(NamedTuple):
    """The usable detections of a frame."""

    corners: Array
    centred: Array
    scores: Array
    classes: Array
    rows: Array
    """Where each stood in the input."""
    invalid: int
    """How many were no proper box."""
    weak: int
    """How many were proper but scored too low."""


def screen(
    boxes: ArrayLike,
    scores: ArrayLike | None,
    classes: ArrayLike | None,
    *,
    min_score: float,
) -> Screened:
    """Drop boxes that are not finite, have no area or score too low."""
    corners = _numbers("boxes", boxes)
    if not corners.size:
        corners = corners.reshape(0, 4)
    if corners.ndim != 2 or corners.shape[1] != 4:
        raise InputError(f"boxes must have shape (N, 4), as x1, y1, x2, y2, not {corners.shape}")
    count = len(corners)
    check_detection_count(count)
    quality = np.ones(count) if scores is None else _numbers("scores", scores)
    names = np.full(count, "", dtype=object) if classes is None else _names(classes)
    for name, values in (("scores", quality), ("classes", names)):
        if values.shape != (count,):
            raise InputError(f"{name} must have shape ({count},) like boxes, not {values.shape}")
    valid = (np.abs(corners) <= MAX_COORDINATE).all(axis=1) & np.isfinite(quality)
    if not valid.all():
        corners = np.where(valid[:, None], corners, 0.0)
    sized = centred(corners)
    valid &= np.minimum(sized[:, 2], sized[:, 3]) >= MIN_SIZE
    proper = int(np.count_nonzero(valid))
    if proper and not quality[valid].any():
        quality = np.ones(count)  # A detector that leaves every score at 0 does not score.
    rows = (valid & (np.maximum(quality, 0.0) >= min_score)).nonzero()[0]
    quality = np.minimum(np.maximum(quality[rows], 0.0), 1.0)
    return Screened(
        corners[rows], sized[rows], quality, names[rows], rows, count - proper, proper - len(rows)
    )


def _numbers(name: str, values: ArrayLike) -> Array:
    try:
        return np.asarray(values, dtype=float)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must be an array of numbers: {error}") from error


def _names(classes: ArrayLike) -> Array:
    return np.asarray(classes).astype(str).astype(object)

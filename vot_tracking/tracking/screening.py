"""Picking the usable boxes out of whatever a detector sent."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from vot_tracking.arrays import Array, no_indices
from vot_tracking.errors import InputError
from vot_tracking.limits import MAX_COORDINATE, check_detection_count
from vot_tracking.tracking.features import FROM_CORNERS, MIN_SIZE, SIZE


class Screened(NamedTuple):
    """The usable detections of a frame."""

    features: Array
    """(8, M), see `features`."""
    scores: Array
    best_score: float
    classes: Array | None
    rows: Array
    """Where each stood in the input."""
    invalid: int
    """How many were no proper box."""
    weak: int
    """How many were proper but scored too low."""


def screen(
    boxes: ArrayLike, scores: ArrayLike | None, classes: ArrayLike | None, min_score: float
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
    names = None if classes is None else np.asarray(classes).astype(str).astype(object)
    for name, values in (("scores", quality), ("classes", names)):
        if values is not None and values.shape != (count,):
            raise InputError(f"{name} must have shape ({count},) like boxes, not {values.shape}")

    # Nearly always everything is in order, which takes fewer steps to find out.
    best, proper = float(quality[quality.argmax()]) if count else 0.0, count
    if 0 < best <= 1 and np.count_nonzero(np.abs(corners) <= MAX_COORDINATE) == corners.size:
        features = FROM_CORNERS.dot(corners.T)
        if min_score > 0 and not np.count_nonzero(features[SIZE] < MIN_SIZE):
            rows = (quality >= min_score).nonzero()[0]
            return _chosen(features, quality, best, names, rows, proper)

    if not count:
        return Screened(np.zeros((8, 0)), quality, 0.0, names, no_indices(), 0, 0)
    valid = (np.abs(corners) <= MAX_COORDINATE).all(axis=1) & np.isfinite(quality)
    features = FROM_CORNERS.dot(np.where(valid[:, None], corners, 0.0).T)
    valid &= features[SIZE].min(axis=0) >= MIN_SIZE
    # A detector that leaves every score at 0 does not score.
    quality = np.where(valid, quality.clip(0, 1) if quality[valid].any() else 1.0, -1.0)
    rows = (quality >= min_score).nonzero()[0]
    best, proper = float(quality.max(initial=0.0)), int(np.count_nonzero(valid))
    return _chosen(features, quality, best, names, rows, proper)


def _chosen(
    features: Array, scores: Array, best: float, names: Array | None, rows: Array, proper: int
) -> Screened:
    count = len(scores)
    if len(rows) < count:
        features, scores = features.take(rows, axis=1), scores.take(rows)
        names = None if names is None else names.take(rows)
    return Screened(features, scores, best, names, rows, count - proper, proper - len(rows))


def _numbers(name: str, values: ArrayLike) -> Array:
    try:
        return np.asarray(values, dtype=float)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must be an array of numbers: {error}") from error

"""Picking the usable boxes out of whatever a detector sent."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from vot_tracking.arrays import Array, Rows
from vot_tracking.boxes import HEIGHT, MIN_SIZE, WIDTH, centred
from vot_tracking.errors import InputError
from vot_tracking.limits import MAX_COORDINATE, check_detection_count


@dataclass
class ValidDetections(Rows):
    """The detections of a frame that the tracker uses."""

    corners: Array
    """(M, 4): x1, y1, x2, y2."""
    boxes: Array
    """(M, 4): cx, cy, w, h."""
    scores: Array
    classes: Array
    """Names, which are empty where the detector gives none."""
    indices: Array
    """Where each stood in the input."""


class Screening(NamedTuple):
    """What was kept of a frame, and what was not."""

    detections: ValidDetections
    invalid: int
    """How many were no proper box."""
    weak: int
    """How many were proper but scored too low."""
    best_score: float
    """Of the proper ones."""


def screen(
    boxes: ArrayLike, scores: ArrayLike | None, classes: ArrayLike | None, min_score: float
) -> Screening:
    """Drop boxes that are not finite, have no area or score too low."""
    corners, scores, names = as_arrays(boxes, scores, classes)
    count = len(scores)
    if not np.abs(corners).max(initial=0.0) <= MAX_COORDINATE:
        finite = (np.abs(corners) <= MAX_COORDINATE).all(axis=1, keepdims=True)
        corners = np.where(finite, corners, 0.0)
    boxes = centred(corners)
    proper = (np.minimum(boxes[:, WIDTH], boxes[:, HEIGHT]) >= MIN_SIZE) & np.isfinite(scores)
    given = scores[proper].tolist()
    scores = np.minimum(np.maximum(scores, 0.0), 1.0)
    kept = ValidDetections(corners.copy(), boxes, scores, names, np.arange(count))
    if len(given) < count or min(given, default=1.0) < min_score:
        kept = kept[proper & (scores >= min_score)]
    best_score = min(max([0.0, *given]), 1.0)
    return Screening(kept, count - len(given), len(given) - len(kept.scores), best_score)


def as_arrays(
    boxes: ArrayLike, scores: ArrayLike | None, classes: ArrayLike | None
) -> tuple[Array, Array, Array]:
    """Corners, scores and class names of one length, or an error that says what does not fit."""
    corners = as_numbers("boxes", boxes)
    if not corners.size:
        corners = corners.reshape(0, 4)
    if corners.ndim != 2 or corners.shape[1] != 4:
        raise InputError(f"boxes must have shape (N, 4), as x1, y1, x2, y2, not {corners.shape}")
    count = len(corners)
    check_detection_count(count)
    scores = np.ones(count) if scores is None else as_numbers("scores", scores)
    names = np.full(count, "") if classes is None else np.asarray(classes).astype(str)
    for name, values in (("scores", scores), ("classes", names)):
        if values.shape != (count,):
            raise InputError(f"{name} must have shape ({count},) like boxes, not {values.shape}")
    return corners, scores, names.astype(object)


def as_numbers(name: str, values: ArrayLike) -> Array:
    """As floats, or an error that names them."""
    try:
        return np.asarray(values, dtype=float)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must be an array of numbers: {error}") from error

"""Which detection belongs to which track.

A pair's gain is its log-likelihood, with a few terms that no filter knows about. The weights were
fitted to the benchmark's tuning sequences; lengths are in box heights.
"""

import numpy as np

from vot_tracking.arrays import Array
from vot_tracking.tracking.assignment import assign, assign_dense, pairs_within
from vot_tracking.tracking.features import (
    BOX,
    CENTRE,
    FAR,
    FOOT,
    FROM_BOX,
    HEIGHT,
    NEAR,
    SIZE,
    WIDTH,
)
from vot_tracking.tracking.roster import Roster
from vot_tracking.tracking.screening import Screened

GATE = 27.0
"""The gain of a perfect match with a track whose deviations are all `UNIT_DEVIATION`."""
UNIT_DEVIATION = 0.05
REACH = 4.0
"""Standard deviations, beyond half the box, within which a detection is considered."""
STRAYING = 2.0
"""Box sizes more for each second unseen, up to one: a box slows down as it slides out of sight."""
SLACK = np.array([[0.025], [0.018], [0.12], [0.055]])
"""Added to the deviations of cx, cy, w and h, for what no filter models."""
TAIL = 1.0
"""Degrees of freedom of Student's t: detectors err grossly far more often than Gauss has it."""
SPREAD_WEIGHT = 1.5
"""How much a vague prediction loses against a sharp one."""
FOOT_WEIGHT = 3.0
"""The lower edge tells how far away a target is, and so who is in front."""
HEIGHT_WEIGHT = 9.0
OVERLAP_WEIGHT = 5.7
TRACK_QUALITY_WEIGHT = 12.5
DETECTION_QUALITY_WEIGHT = 8.5
HIDDEN_COST = 1.5
"""For each second unseen."""
UNCONFIRMED_COST = 5.8
STRONG = 0.8
"""The relative score from which a detection is given out first."""
WEAK_OVERLAP = 0.15
"""The IoU that a weaker one needs with its track."""
PRECEDENCE = 100.0
"""Multiplies the gains of strong detections, so that one assignment does the work of two."""
DENSE_PAIRS = 1500
"""Up to this many pairs, trying them all is quicker than finding the near ones."""

_VARIANCES = np.vstack((np.eye(4), [0, 1, 0, 0.25]))
"""From the variances of `BOX` to those of `BOX` and `FOOT`."""
_SLACK_VARIANCES = _VARIANCES @ np.square(SLACK)
_SPREAD = np.array([1, 1, 1, 1, 0]) * (SPREAD_WEIGHT / 2)
_TAILS = np.array([[1, 1, 1, 1, 0], [0, 0, 0, 0, 1]]) / TAIL
_TAIL_WEIGHTS = np.array([(TAIL + 4) / 2, FOOT_WEIGHT])
_BASE = (
    GATE
    + 4 * SPREAD_WEIGHT * np.log(UNIT_DEVIATION)
    - OVERLAP_WEIGHT
    - TRACK_QUALITY_WEIGHT
    - DETECTION_QUALITY_WEIGHT
)
# The rows that follow the features, for tracks and detections alike, and then for each alone.
_AREA, _BONUS, _LOG_HEIGHT = 8, 9, 10
_PRECISION, _REACH = slice(11, 16), slice(16, 18)
_FACTOR, _LEAST_OVERLAP = 11, 12
_BY_STRENGTH = np.array([[1, PRECEDENCE], [WEAK_OVERLAP, 0]])


def associate(
    roster: Roster, expected: Array, variance: Array, found: Screened, quality: Array, stamp: float
) -> Array:
    """For each track, the index of its detection or -1.

    `expected` and `variance` (4, N) describe each track's next box. `quality` (M,) holds the
    scores relative to the detector's level.
    """
    tracks, boxes = (
        _describe_tracks(roster, expected, variance, stamp),
        _describe_boxes(found, quality),
    )
    rows, columns = _match(tracks, boxes, roster.classes, found.classes)
    chosen = np.empty(roster.count, dtype=np.intp)
    chosen.fill(-1)
    chosen[rows] = columns
    return chosen


def _match(tracks: Array, boxes: Array, own: Array, given: Array | None) -> tuple[Array, Array]:
    """`own` are the tracks' classes, and `given` the detections'."""
    shape = (tracks.shape[1], boxes.shape[1])
    if given is None and any(own.tolist()):
        given = np.full(shape[1], "", dtype=object)
    if shape[0] * shape[1] <= DENSE_PAIRS:
        gains = _gains(tracks[:, :, None], boxes[:, None])
        return assign_dense(gains if given is None else gains * (own[:, None] == given))
    rows, columns = pairs_within(tracks[CENTRE], tracks[_REACH], boxes[CENTRE])
    gains = _gains(tracks.take(rows, axis=1), boxes.take(columns, axis=1))
    good = (gains if given is None else gains * (own[rows] == given[columns])).nonzero()[0]
    return assign(rows.take(good), columns.take(good), gains.take(good), shape)


def _describe_tracks(roster: Roster, expected: Array, variance: Array, stamp: float) -> Array:
    table = np.empty((_REACH.stop, roster.count))
    FROM_BOX.dot(expected, out=table[:_AREA])
    width, height = expected[WIDTH], expected[HEIGHT]
    unit = height * height
    variances = _VARIANCES.dot(variance) + _SLACK_VARIANCES * unit
    np.multiply(width, height, out=table[_AREA])
    np.log(roster.sizes[1], out=table[_LOG_HEIGHT])
    np.reciprocal(variances, out=table[_PRECISION])
    hidden = (stamp - roster.last_seen) * (roster.matches < 0)
    margin = (0.5 + np.minimum(STRAYING * hidden, 1.0)) * expected[SIZE]
    np.add(REACH * np.sqrt(variances[CENTRE]), margin, out=table[_REACH])
    table[_BONUS] = (
        TRACK_QUALITY_WEIGHT * roster.quality
        - _SPREAD.dot(np.log(variances / unit))
        - np.where(roster.ids, HIDDEN_COST * hidden, UNCONFIRMED_COST)
    )
    return table


def _describe_boxes(found: Screened, quality: Array) -> Array:
    table = np.empty((_LEAST_OVERLAP + 1, len(quality)))
    table[:_AREA] = found.features
    np.multiply(table[WIDTH], table[HEIGHT], out=table[_AREA])
    np.log(table[HEIGHT], out=table[_LOG_HEIGHT])
    np.add(DETECTION_QUALITY_WEIGHT * quality, _BASE, out=table[_BONUS])
    _BY_STRENGTH.take(quality >= STRONG, axis=1, out=table[_FACTOR:], mode="clip")
    return table


def _gains(tracks: Array, boxes: Array) -> Array:
    """For tables that broadcast against each other; 0 for a pair that is ruled out."""
    residuals = np.abs(boxes[: _LOG_HEIGHT + 1] - tracks[: _LOG_HEIGHT + 1])
    distances = np.square(residuals[BOX.start : FOOT + 1])
    distances *= tracks[_PRECISION]
    costs = _TAIL_WEIGHTS.dot(np.log1p(_TAILS.dot(distances.reshape(5, -1)))).reshape(
        distances.shape[1:]
    )
    sides = np.maximum(
        np.minimum(tracks[FAR], boxes[FAR]) - np.maximum(tracks[NEAR], boxes[NEAR]), 0.0
    )
    shared = sides[0] * sides[1]
    sums = tracks[_AREA:_LOG_HEIGHT] + boxes[_AREA:_LOG_HEIGHT]
    overlaps = shared / (sums[0] - shared)
    gains = sums[1] + OVERLAP_WEIGHT * overlaps - costs - HEIGHT_WEIGHT * residuals[_LOG_HEIGHT]
    near = residuals[CENTRE] <= tracks[_REACH]
    return np.maximum(gains, 0.0) * (
        boxes[_FACTOR] * (near[0] & near[1] & (overlaps >= boxes[_LEAST_OVERLAP]))
    )

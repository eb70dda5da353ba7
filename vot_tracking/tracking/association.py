"""Which detection belongs to which track: gate, cost, assign."""

from typing import NamedTuple

import numpy as np

from vot_tracking.arrays import Array
from vot_tracking.boxes import CENTRE, HEIGHT, SIZE, cornered
from vot_tracking.tracking.assignment import assign, pairs_within
from vot_tracking.tracking.classes import FLICKER, may_be_one
from vot_tracking.tracking.costs import Detected, Pairs, Predicted, gain
from vot_tracking.tracking.live_tracks import LiveTracks
from vot_tracking.tracking.screening import ValidDetections

UNMODELLED = np.array([0.025, 0.018, 0.12, 0.055])
"""Box heights added to the deviations of cx, cy, w and h, for what no filter models."""
GATE = 4.0
"""Standard deviations, beyond half the box, within which a detection is considered."""
STRAYING = 2.0
"""Box sizes more for each second hidden, up to one: a box slows down as it slides out of sight."""
STRONG = 0.8
"""The confidence from which a detection is given out first."""
WEAK_OVERLAP = 0.15
"""The IoU that a weaker one needs with its track."""
DOUBT = 2.0
"""How far below 0 a gain may be for the looks still to be asked."""
PRECEDENCE = 100.0
"""Multiplies the gains of strong detections, so that one assignment does the work of two."""


def predictions(tracks: LiveTracks, boxes: Array, variances: Array, stamp: float) -> Predicted:
    """What the tracks expect, given the filters' centred `boxes` and their `variances`, (N, 4)."""
    return Predicted(
        boxes=boxes,
        corners=cornered(boxes),
        variances=variances + np.square(UNMODELLED * boxes[:, HEIGHT, None]),
        usual_heights=tracks.usual_sizes[:, 1],
        confidence=tracks.confidence,
        confirmed=tracks.confirmed,
        hidden_time=(stamp - tracks.last_seen) * ~tracks.matched,
    )


class Association(NamedTuple):
    """For each track."""

    matches: Array
    """The row of its detection, or -1."""
    crowding: Array
    """How much other tracks overlap that detection."""


def gate(predicted: Predicted, detections: ValidDetections, confidence: Array) -> Pairs:
    """The pairs of a track and a detection near it."""
    rows, columns = pairs_within(
        predicted.boxes[:, CENTRE], _gates(predicted), detections.boxes[:, CENTRE]
    )
    return Pairs(
        predicted, Detected(detections.boxes, detections.corners, confidence), rows, columns
    )


def allowed(pairs: Pairs, own: Array, named: Array, *, strict_classes: bool) -> Array:
    """Which pairs no rule forbids, given the classes of all tracks and all detections."""
    fitting = (pairs.detection.confidence >= STRONG) | (pairs.iou >= WEAK_OVERLAP)
    own, named = own[pairs.rows], named[pairs.columns]
    if len(other := (own != named).nonzero()[0]):
        flicker = (pairs.iou[other] >= FLICKER) & may_be_one(own[other], named[other])
        fitting[other] &= flicker & (not strict_classes)
    return fitting


def in_doubt(pairs: Pairs, possible: Array) -> Array:
    """The `possible` pairs whose looks may decide: with a rival, or of a hidden track."""
    possible = possible & (gain(pairs) > -DOUBT)
    rivals = sum(np.bincount(side, possible)[side] for side in (pairs.rows, pairs.columns))
    return possible & ((rivals > 2) | (pairs.track.hidden_time > 0))


def associate(pairs: Pairs, possible: Array, shape: tuple[int, int]) -> Association:
    """Choose among the `possible` pairs, for so many tracks and detections."""
    gains = gain(pairs) * np.where(pairs.detection.confidence >= STRONG, PRECEDENCE, 1.0)
    good = (possible & (gains > 0)).nonzero()[0]
    rows, columns = assign(pairs.rows[good], pairs.columns[good], gains[good], shape)
    matches = np.full(shape[0], -1)
    matches[rows] = columns
    others = pairs.iou * (matches[pairs.rows] != pairs.columns) * pairs.track.confirmed
    return Association(matches, np.bincount(pairs.columns, others, shape[1] + 1)[matches])


def _gates(predicted: Predicted) -> Array:
    """(N, 2): how far in x and y a detection's centre may lie from the predicted one."""
    sizes = 0.5 + np.minimum(STRAYING * predicted.hidden_time, 1.0)
    deviations = np.sqrt(predicted.variances[:, CENTRE])
    return GATE * deviations + sizes[:, None] * predicted.boxes[:, SIZE]

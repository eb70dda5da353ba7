"""Which detection belongs to which track: gate, cost, assign."""

import numpy as np

from vot_tracking.arrays import Array
from vot_tracking.boxes import CENTRE, HEIGHT, SIZE, cornered
from vot_tracking.tracking.assignment import assign, pairs_within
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


def associate(
    predicted: Predicted, classes: Array, detections: ValidDetections, confidence: Array
) -> Array:
    """For each track, of these `classes`, the row of its detection or -1."""
    detected = Detected(detections.boxes, detections.corners, confidence)
    rows, columns = pairs_within(
        predicted.boxes[:, CENTRE], _gates(predicted), detected.boxes[:, CENTRE]
    )
    pairs = Pairs(predicted[rows], detected[columns])
    gains = gain(pairs)

    strong = pairs.detection.confidence >= STRONG
    allowed = (gains > 0) & (classes[rows] == detections.classes[columns])
    allowed &= strong | (pairs.iou >= WEAK_OVERLAP)
    gains *= np.where(strong, PRECEDENCE, 1.0)

    shape = (len(predicted), len(detected))
    rows, columns = assign(rows[allowed], columns[allowed], gains[allowed], shape)
    matches = np.full(len(predicted), -1)
    matches[rows] = columns
    return matches


def _gates(predicted: Predicted) -> Array:
    """(N, 2): how far in x and y a detection's centre may lie from the predicted one."""
    sizes = 0.5 + np.minimum(STRAYING * predicted.hidden_time, 1.0)
    deviations = np.sqrt(predicted.variances[:, CENTRE])
    return GATE * deviations + sizes[:, None] * predicted.boxes[:, SIZE]

"""Which detection belongs to which track: gate, cost, assign."""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from vot_tracking.arrays import Array
from vot_tracking.boxes import CENTRE, CX, HEIGHT, LEFT, RIGHT, SIZE, cornered, iou
from vot_tracking.tracking.assignment import assign, pairs_within
from vot_tracking.tracking.border import clipped
from vot_tracking.tracking.classes import FLICKER, may_be_one
from vot_tracking.tracking.costs import Detected, Pairs, Predicted, gain
from vot_tracking.tracking.extent import Extent
from vot_tracking.tracking.live_tracks import LiveTracks
from vot_tracking.tracking.screening import ValidDetections

UNMODELLED = np.array([0.025, 0.018, 0.12, 0.055])
"""Assumed: box heights added to the deviations of cx, cy, w and h, for what no filter models."""
GATE = 4.0
"""Assumed: standard deviations, beyond half the box, within which a detection is considered."""
STEADY = 0.5
"""Assumed: the IoU from which a box of the same confidence is the same box again."""
UNCHANGED, PAUSE = 0.8, 1.0
"""Assumed: the same IoU for a box that was missing, for up to so many seconds."""
DOUBT = 2.0
"""Assumed: how far below 0 a gain may be for the looks still to be asked."""


def predictions(tracks: LiveTracks, boxes: Array, variances: Array, extent: Extent) -> Predicted:
    """What the tracks expect, given the filters' centred `boxes` and their `variances`, (N, 4)."""
    variances = variances + np.square(UNMODELLED * boxes[:, HEIGHT, None])
    corners, hidden = cornered(boxes), ~tracks.matched
    # People leave at the sides. The prediction holds where one was lost, how fast, and how long.
    beyond = extent.overhangs(corners)
    reached = ndtr(np.maximum(beyond[:, LEFT], beyond[:, RIGHT]) / np.sqrt(variances[:, CX]))
    if extent.size is not None:
        corners = cornered(boxes := clipped(boxes, extent.size))
    return Predicted(
        boxes=boxes,
        corners=corners,
        variances=variances,
        usual_heights=tracks.usual_sizes[:, 1],
        confidence=tracks.confidence,
        confirmed=tracks.confirmed,
        hidden=hidden,
        gone=hidden * reached,
    )


class Association(NamedTuple):
    """For each track."""

    matches: Array
    """The row of its detection, or -1."""
    crowding: Array
    """The greatest IoU of that detection with another track."""


def gate(predicted: Predicted, detections: ValidDetections, confidence: Array) -> Pairs:
    """The pairs of a track and a detection near it."""
    reach = GATE * np.sqrt(predicted.variances[:, CENTRE]) + predicted.boxes[:, SIZE] / 2
    rows, columns = pairs_within(predicted.boxes[:, CENTRE], reach, detections.boxes[:, CENTRE])
    return Pairs(
        predicted, Detected(detections.boxes, detections.corners, confidence), rows, columns
    )


def allowed(pairs: Pairs, own: Array, named: Array, *, strict_classes: bool) -> Array:
    """Which pairs the classes of all tracks and all detections do not forbid."""
    own, named = own[pairs.rows], named[pairs.columns]
    fitting: Array = own == named
    if len(other := (~fitting).nonzero()[0]) and not strict_classes:
        fitting[other] = (pairs.iou[other] >= FLICKER) & may_be_one(own[other], named[other])
    return fitting


def in_doubt(pairs: Pairs, possible: Array) -> Array:
    """The `possible` pairs whose looks may decide: with a rival, or of a hidden track."""
    possible = possible & (gain(pairs) > -DOUBT)
    rivals = sum(np.bincount(side, possible)[side] for side in (pairs.rows, pairs.columns))
    return possible & ((rivals > 2) | pairs.track.hidden)


def resumption(pairs: Pairs, tracks: LiveTracks, stamp: float, extent: Extent) -> Array | float:
    """Return a small gain for each pair whose box is the very one that its track lost just now.

    Whatever cut a box short also spoilt its filter's rates, so the prediction may be far off.
    """
    paused = ~tracks.matched & tracks.confirmed & (stamp - tracks.last_seen <= PAUSE)
    if not np.count_nonzero(paused):
        return 0.0
    # A border that is only guessed from the boxes may be this very box's edge.
    has_left = (pairs.track.gone >= 0.5) & (extent.size is not None)
    (asked,) = (paused[pairs.rows] & (pairs.looks <= 0) & ~has_left).nonzero()
    gains, last = np.zeros(len(pairs.rows)), cornered(tracks.last_boxes[pairs.rows[asked]])
    gains[asked] = iou(last, pairs.detection.corners[asked]) - UNCHANGED
    return gains


def associate(
    pairs: Pairs, possible: Array, least_gains: Array | float, shape: tuple[int, int]
) -> Association:
    """Choose among the `possible` pairs, for so many tracks and detections."""
    gains = np.maximum(np.maximum(gain(pairs), _steadiness(pairs)), least_gains)
    good = (possible & (gains > 0)).nonzero()[0]
    rows, columns = assign(pairs.rows[good], pairs.columns[good], gains[good], shape)
    matches, crowding = np.full(shape[0], -1), np.zeros(shape[1] + 1)
    matches[rows] = columns
    others = (matches[pairs.rows] != pairs.columns) & pairs.track.confirmed
    np.maximum.at(crowding, pairs.columns, pairs.iou * others)
    return Association(matches, crowding[matches])


def _steadiness(pairs: Pairs) -> Array:
    """A small gain for a box that comes again as it was, however weak it is or slow the frames.

    Those costs put it behind its rivals. Whether it is real shows in how long it lasts.
    """
    change = np.abs(pairs.detection.confidence - pairs.track.confidence)
    return (pairs.iou - change - STEADY) * ~pairs.track.hidden

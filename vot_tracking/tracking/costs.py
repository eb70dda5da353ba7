"""What speaks against a detection belonging to a track.

Each cost takes K pairs, as the tracks' and the detections' rows side by side, and returns (K,)
values that are 0 for a perfect match. `WEIGHTS` says which costs count, and how much.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from vot_tracking.arrays import Array, Rows
from vot_tracking.boxes import BOTTOM, CY, HEIGHT, iou

SHARP_DEVIATION = 0.05
"""Box heights: the deviation of a prediction whose `vagueness` is 0."""


@dataclass
class Predicted(Rows):
    """What tracks expect of their next detection."""

    boxes: Array
    """(K, 4): cx, cy, w, h."""
    corners: Array
    variances: Array
    """(K, 4): of the innovation of `boxes`."""
    usual_heights: Array
    confidence: Array
    confirmed: Array
    hidden_time: Array
    """Seconds since the last detection, or 0 if that was in the previous frame."""


@dataclass
class Detected(Rows):
    """What the detections are."""

    boxes: Array
    corners: Array
    confidence: Array
    """The score relative to the detector's usual best, up to 1."""


def box_distance(track: Predicted, detection: Detected) -> Array:
    """log(1 + d²), with d the Mahalanobis distance of the box.

    That is the tail of Student's t: detectors err grossly far more often than Gauss has it.
    """
    innovation = detection.boxes - track.boxes
    return np.log1p((np.square(innovation) / track.variances).sum(axis=1))


def foot_distance(track: Predicted, detection: Detected) -> Array:
    """The same for the lower edge, which tells how far away a target is, and so who is in front."""
    innovation = detection.corners[:, BOTTOM] - track.corners[:, BOTTOM]
    variance = track.variances[:, CY] + track.variances[:, HEIGHT] / 4
    return np.log1p(np.square(innovation) / variance)


def vagueness(track: Predicted, _: Detected) -> Array:
    """The likelihood's normalising term, by which a vague prediction loses against a sharp one."""
    sharp = np.square(SHARP_DEVIATION * track.boxes[:, HEIGHT, None])
    return np.log(track.variances / sharp).sum(axis=1) / 2


def height_change(track: Predicted, detection: Detected) -> Array:
    """The log ratio of the detection's height and the track's usual one."""
    return np.abs(np.log(detection.boxes[:, HEIGHT] / track.usual_heights))


def iou_distance(track: Predicted, detection: Detected) -> Array:
    """1 - IoU."""
    return 1 - iou(track.corners, detection.corners)


def weak_track(track: Predicted, _: Detected) -> Array:
    """Tracks of weak detections are often false."""
    return 1 - track.confidence


def weak_detection(_: Predicted, detection: Detected) -> Array:
    """So are weak detections."""
    return 1 - detection.confidence


def hidden_time(track: Predicted, _: Detected) -> Array:
    """The longer a target has been hidden, the likelier it has gone."""
    return track.hidden_time * track.confirmed


def tentative_track(track: Predicted, _: Detected) -> Array:
    """A confirmed track has the better claim."""
    return ~track.confirmed


MATCH_GAIN = 27.0
"""The gain of a perfect match. A pair whose weighted costs use it up is no match."""
WEIGHTS: dict[Callable[[Predicted, Detected], Array], float] = {
    box_distance: 2.5,
    foot_distance: 3.0,
    vagueness: 1.5,
    height_change: 9.0,
    iou_distance: 5.7,
    weak_track: 12.5,
    weak_detection: 8.5,
    hidden_time: 1.5,
    tentative_track: 5.8,
}
"""Fitted, with `MATCH_GAIN`, to the benchmark's tuning sequences."""


def gain(track: Predicted, detection: Detected) -> Array:
    """How much more speaks for each pair than against it."""
    costs = [cost(track, detection) for cost in WEIGHTS]
    return MATCH_GAIN - np.dot(list(WEIGHTS.values()), costs)

"""What speaks against a detection belonging to a track.

Each cost takes K `Pairs` and returns (K,) values that are about 0 for a good match. `WEIGHTS` says
which costs count, and how much.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from vot_tracking.arrays import Array, Rows, row_sums
from vot_tracking.boxes import HEIGHT, iou

FOOT = np.array([0, 1, 0, 0.5])
"""The lower edge of a centred box: cy + h / 2."""
SHARP_DEVIATION = 0.05
"""Box heights: the deviation of a prediction whose `vagueness` is 0. Only a unit."""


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
    hidden: Array
    """Whether it had no detection in the previous frame."""
    gone: Array
    """The probability that it has left the image since."""


@dataclass
class Detected(Rows):
    """What the detections are."""

    boxes: Array
    corners: Array
    confidence: Array
    """The score relative to its level, up to 1."""


class Pairs:
    """K tracks and K detections, row beside row."""

    def __init__(
        self, tracks: Predicted, detections: Detected, rows: Array, columns: Array
    ) -> None:
        """Pick the `rows` of the tracks and the `columns` of the detections."""
        self.rows, self.columns = rows, columns
        self.track, self.detection = tracks[rows], detections[columns]
        self.innovation = self.detection.boxes - self.track.boxes
        self.iou = iou(self.track.corners, self.detection.corners)
        self.looks = np.zeros(len(rows))
        """See `Appearance.compare`; 0 without an image."""


def box_distance(pairs: Pairs) -> Array:
    """log(1 + d²), with d the Mahalanobis distance of the box.

    That is the tail of Student's t: detectors err grossly far more often than Gauss has it.
    """
    return np.log1p(row_sums(np.square(pairs.innovation) / pairs.track.variances))


def foot_distance(pairs: Pairs) -> Array:
    """The same for the lower edge, which tells how far away a target is, and so who is in front."""
    return np.log1p(np.square(pairs.innovation.dot(FOOT)) / pairs.track.variances.dot(FOOT * FOOT))


def vagueness(pairs: Pairs) -> Array:
    """The likelihood's normalising term, by which a vague prediction loses against a sharp one."""
    sharp = SHARP_DEVIATION * pairs.track.boxes[:, HEIGHT]
    return row_sums(np.log(pairs.track.variances)) / 2 - 4 * np.log(sharp)


def height_change(pairs: Pairs) -> Array:
    """The log ratio of the detection's height and the nearer of the usual and the predicted one."""
    height = pairs.detection.boxes[:, HEIGHT]
    usual, predicted = height / pairs.track.usual_heights, height / pairs.track.boxes[:, HEIGHT]
    return np.minimum(np.abs(np.log(usual)), np.abs(np.log(predicted)))


def iou_distance(pairs: Pairs) -> Array:
    """1 - IoU."""
    return 1 - pairs.iou


def weakness(pairs: Pairs) -> Array:
    """A pair is as doubtful as the weaker of its two sides."""
    return 1 - np.minimum(pairs.track.confidence, pairs.detection.confidence)


def weak_detection(pairs: Pairs) -> Array:
    """Of two detections, the better one has the better claim."""
    return 1 - pairs.detection.confidence


def tentative_track(pairs: Pairs) -> Array:
    """A confirmed track has the better claim to a confident detection."""
    return ~pairs.track.confirmed * pairs.detection.confidence


def absence(pairs: Pairs) -> Array:
    """Someone who was missed may have gone anywhere, as through a door."""
    return pairs.track.hidden


def leaving(pairs: Pairs) -> Array:
    """Whoever shows where someone has left the image is mostly another."""
    return pairs.track.gone


def other_looks(pairs: Pairs) -> Array:
    """How unlike the track the detection looks, as far as both have been seen clearly."""
    return pairs.looks


MATCH_GAIN = 26.0
"""The gain of a pair without costs, which sets the weights' unit. At 0 a pair is no match."""
WEIGHTS: dict[Callable[[Pairs], Array], float] = {
    box_distance: 2.1,
    foot_distance: 2.7,
    vagueness: 1.5,
    height_change: 11.2,
    iou_distance: 8.8,
    weakness: 14.0,
    weak_detection: 5.7,
    tentative_track: 6.5,
    absence: 3.0,
    leaving: 11.3,
    other_looks: 6.0,
}
"""Fitted by `benchmarks/run fitting`, but for the last, which needs images and is assumed."""


def gain(pairs: Pairs) -> Array:
    """How much more speaks for each pair than against it."""
    costs = [cost(pairs) for cost in WEIGHTS]
    return MATCH_GAIN - np.dot(list(WEIGHTS.values()), costs)

"""Which detection belongs to which track."""

import numpy as np

from vot_tracking.arrays import Array
from vot_tracking.boxes import cornered, iou
from vot_tracking.tracking.assignment import assign, pairs_within
from vot_tracking.tracking.roster import Roster
from vot_tracking.tracking.screening import Screened

TAIL = 4.0
"""Degrees of freedom of the Student's t likelihood: detectors err far more often than Gauss."""
SLACK = 0.03
"""Box heights added to every predicted deviation, for what no filter models."""
DRIFT = 0.0
"""Box heights a second added likewise while a target is hidden."""
MAX_COST = 3.0
OVERLAP_WEIGHT = 4.0
WEAK_OVERLAP = 0.4
"""The IoU that a weak detection needs with its track."""
TENTATIVE_COST = 2.0


def associate(
    roster: Roster,
    expected: Array,
    variance: Array,
    found: Screened,
    confident: Array,
    stamp: float,
) -> Array:
    """For each track, the index of its detection or -1.

    `expected` and `variance` (N, 4) describe each track's next centred box. Confident detections
    are given out first and weak ones to the tracks that remain.
    """
    matches = np.full(len(roster), -1)
    if not len(roster) or not len(confident):
        return matches
    heights = expected[:, 3:]
    unseen = (stamp - roster.last_seen) * (roster.matches < 0)
    variance = variance + np.square(heights * (SLACK + DRIFT * unseen[:, None]))
    reach = np.minimum(4 * np.sqrt(variance[:, :2]), 4 * heights) + expected[:, 2:] / 2
    tracks, boxes = pairs_within(expected, reach, found.centred)

    residuals = found.centred.take(boxes, axis=0) - expected.take(tracks, axis=0)
    distances = (np.square(residuals) / variance.take(tracks, axis=0)).sum(axis=1)
    spread = 0.5 * np.log((variance / np.square(heights)).prod(axis=1))
    spread += TENTATIVE_COST * (roster.ids == 0)
    overlaps = iou(cornered(expected).take(tracks, axis=0), found.corners.take(boxes, axis=0))
    costs = (TAIL + 4) / 2 * np.log1p(distances / TAIL) + spread.take(tracks)
    gains = MAX_COST - costs + OVERLAP_WEIGHT * (overlaps - 1)
    allowed = (gains > 0) & (roster.classes.take(tracks) == found.classes.take(boxes))

    shape = (len(roster), len(confident))
    strong = confident.take(boxes)
    first = (allowed & strong).nonzero()[0]
    rows, columns = assign(tracks[first], boxes[first], gains[first], shape)
    matches[rows] = columns
    waiting = ((matches < 0) & (roster.ids > 0)).take(tracks)
    second = (allowed & waiting & ~strong & (overlaps > WEAK_OVERLAP)).nonzero()[0]
    if len(second):
        rows, columns = assign(tracks[second], boxes[second], gains[second], shape)
        matches[rows] = columns
    return matches

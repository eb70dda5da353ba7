"""One object under several class names."""

import numpy as np

from vot_tracking.arrays import Array
from vot_tracking.boxes import CENTRE, SIZE, iou
from vot_tracking.tracking.assignment import pairs_within
from vot_tracking.tracking.screening import ValidDetections

SAME_OBJECT = 0.8
"""The IoU from which two boxes of different classes are one object."""
FLICKER = 0.5
"""The IoU from which a box of another class may continue a track."""
MOST_LEAD = 3.0
"""Seconds for which another class must prevail at most before a track takes it."""
RIDERS = frozenset(("person", "pedestrian", "rider"))
RIDDEN = frozenset(
    ("bicycle", "motorcycle", "motorbike", "scooter", "horse", "wheelchair", "chair")
)


def may_be_one(first: Array, second: Array) -> Array:
    """For pairs of different names: not if one may sit on the other, and so fill the same box."""
    pairs = ({a.lower(), b.lower()} for a, b in zip(first, second, strict=True))
    return np.array([not (pair & RIDERS and pair & RIDDEN) for pair in pairs], dtype=bool)


def without_doubles(detections: ValidDetections) -> ValidDetections:
    """Without the weaker of two boxes that give one object different classes."""
    classes, scores, centres = detections.classes, detections.scores, detections.boxes[:, CENTRE]
    if len(set(classes.tolist())) < 2:
        return detections
    first, second = pairs_within(centres, (1 - SAME_OBJECT) * detections.boxes[:, SIZE], centres)
    doubled = (scores[first] < scores[second]) | (
        (scores[first] == scores[second]) & (first > second)
    )
    doubled &= classes[first] != classes[second]
    doubled &= iou(detections.corners[first], detections.corners[second]) >= SAME_OBJECT
    first, second = first[doubled], second[doubled]
    return detections[
        np.setdiff1d(np.arange(len(scores)), first[may_be_one(classes[first], classes[second])])
    ]


def vote(classes: Array, leads: Array, named: Array, votes: Array) -> None:
    """Let each track keep the class that most of its detections have had, in place.

    `leads` is how far that is ahead, and `votes` what this frame's class, `named`, counts.
    """
    leads += np.where(classes == named, votes, -votes)
    overtaken = leads < 0
    classes[overtaken] = named[overtaken]
    np.minimum(np.abs(leads), MOST_LEAD, out=leads)

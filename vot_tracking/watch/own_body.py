"""Boxes that stay in one place of the image while the robot drives.

A part of the robot does that, and so does a child who keeps pace with it. Only the user can tell.
"""

import math
from dataclasses import dataclass

import numpy as np

from vot_tracking.arrays import Array
from vot_tracking.boxes import cut_edges, iou
from vot_tracking.geometry.view import View
from vot_tracking.watch.findings import Finding, Level

SAME_BOX, DRIVE = 0.9, 1.5
"""Assumed: a box is reported once it has kept this IoU with its first over so many metres."""
ABSENCE = 1.0
"""Assumed: seconds without the box after which it is forgotten."""
MARGIN = 3.0
"""Assumed: pixels around the box that the suggested region includes."""
MOST_BOXES = 20


@dataclass
class _Candidate:
    box: Array
    """(4,): its first corners."""
    origin: Array
    """(2,): the camera's position then."""
    stamp: float
    """Of its latest detection."""
    driven: float = 0.0
    """The camera's greatest distance from `origin` at a detection, in metres."""


class OwnBodyWatch:
    """Watches one camera's boxes that reach in from the lower border and stay below the horizon."""

    def __init__(self) -> None:
        """Start with no boxes."""
        self._candidates: list[_Candidate] = []

    def add(self, view: View, stamp: float, boxes: Array) -> None:
        """Take a frame's corner boxes (N, 4)."""
        self._candidates = [one for one in self._candidates if 0 <= stamp - one.stamp <= ABSENCE]
        for box in _low_boxes(boxes, view)[:MOST_BOXES]:
            same = [one for one in self._candidates if iou(box, one.box) >= SAME_BOX]
            for one in same:
                one.stamp, one.driven = stamp, max(one.driven, math.dist(one.origin, view.eye))
            if not same and len(self._candidates) < MOST_BOXES:
                self._candidates.append(_Candidate(box, view.eye, stamp))

    def findings(self, camera: str) -> list[Finding]:
        """Return a warning with the value for `detections.ignore`, if there is such a box."""
        regions: list[Array] = []
        for one in self._candidates:
            if one.driven >= DRIVE and not any(iou(one.box, other) > 0.5 for other in regions):
                regions.append((one.box + MARGIN * np.array([-1, -1, 1, 1])).clip(0))
        if not regions:
            return []
        prefix = f"{camera}=" if camera else ""
        value = ",".join(prefix + ",".join(f"{x:.0f}" for x in region) for region in regions)
        return [
            Finding(
                "own body",
                Level.WARN,
                "a box keeps its place in the image while the robot drives, and stays an obstacle",
                "it is someone who keeps pace, or a part of the robot",
                f'only if it is a part of the robot, add "{value}" to detections.ignore',
            )
        ]


def _low_boxes(boxes: Array, view: View) -> Array:
    """The lower border is the one that gravity picks, since a camera may lie on its side."""
    up = view.ground.up @ view.pose.rotation
    lower_edge = int(np.argmax([up[0], up[1], -up[0], -up[1]]))
    boxes = boxes[cut_edges(boxes, view.camera.size)[:, lower_edge]]
    if not len(boxes):
        return boxes
    return boxes[(view.camera.rays(boxes.reshape(-1, 2, 2)) @ up < 0).all(axis=1)]

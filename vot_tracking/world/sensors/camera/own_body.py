"""Parts of the robot that its camera sees, and that a detector takes for something."""

import numpy as np

from vot_tracking.arrays import Array
from vot_tracking.boxes import BOTTOM, iou
from vot_tracking.world.plane import lengths
from vot_tracking.world.sensors.camera.angles import BoxAngles

LOCKED, DRIVE = 0.9, 1.5
"""Assumed: the IoU with itself that a box keeps, over so many metres, only if it rides along."""


class OwnBody:
    """They reach in from the lower border, stay below the horizon, and never move in the image."""

    def __init__(self) -> None:
        """Start with none known."""
        self.known, self._suspects = np.zeros((0, 4)), np.zeros((0, 6))
        """Corner boxes. A suspect's is followed by where the camera was when it first showed."""

    def find(self, boxes: Array, angles: BoxAngles, eye: Array) -> Array:
        """Which of a frame's corner boxes are the robot's."""
        own = angles.cut[:, BOTTOM] & (angles.head < 0)
        if not np.count_nonzero(own):
            return own
        low = boxes[own][:20]
        locked = iou(low[:, None], self._suspects[:, :4]) >= LOCKED
        fresh = np.column_stack((low, np.tile(eye, (len(low), 1))))[~locked.any(axis=1)]
        self._suspects = np.vstack((self._suspects[locked.any(axis=0)], fresh))
        for box in self._suspects[lengths(self._suspects[:, 4:] - eye) >= DRIVE, :4]:
            if iou(box, self.known).max(initial=0.0) < LOCKED:
                self.known = np.vstack((self.known[-20:], box))
        return own & (iou(boxes[:, None], self.known) >= LOCKED**2).any(axis=1)

"""What sensors other than cameras send: a laser's scan, and boxes in metres."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from vot_tracking.arrays import Array, Rows
from vot_tracking.geometry.transforms import Pose


@dataclass(frozen=True)
class Scan:
    """One sweep of a 2D laser, in its own frame."""

    angles: Array
    """Evenly spaced, rising or falling."""
    ranges: Array
    """NaN where the beam says nothing, and infinite where it met nothing."""
    beam_time: float = 0.0
    start: float = 0.0
    """Seconds from one beam to the next, and from the stamp to the first."""

    def beams(self) -> Array:
        """(N, 3): their unit vectors."""
        return np.column_stack((np.cos(self.angles), np.sin(self.angles), 0 * self.angles))


@dataclass
class Boxes3D(Rows):
    """One frame of a 3D detector, in its own frame."""

    centres: Array
    rotations: Array
    """(N, 3, 3), whose columns are the box's axes; NaN where the detector gives none."""
    sizes: Array
    """(N, 3), along those axes; 0 where it gives none."""
    covariances: Array
    """(N, 3, 3) of the centres; 0 where it gives none."""
    scores: Array
    classes: Array


@dataclass
class FramedBoxes(Boxes3D):
    """Boxes that are each in a frame of their own, and along its axes."""

    frames: Array

    def placed(self, pose_of: Callable[[str], Pose]) -> Boxes3D:
        """In the one frame in which `pose_of` gives those frames."""
        boxes = Boxes3D(
            **{key: value.copy() for key, value in vars(self).items() if key != "frames"}
        )
        for frame in set(self.frames.tolist()):
            rows, pose = self.frames == frame, pose_of(frame)
            boxes.centres[rows] = pose.apply(self.centres[rows])
            boxes.sizes[rows] = self.sizes[rows] @ np.abs(pose.rotation).T
        return boxes


@dataclass
class Places(Boxes3D):
    """People as a detector finds them in a laser's scan: only the centres count."""

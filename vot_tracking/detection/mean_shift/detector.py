"""The `Detector` around a `Follower`: the first image, changes of format, and warnings."""

import numpy as np

from vot_tracking.arrays import Array
from vot_tracking.boxes import Detections, centred, cornered
from vot_tracking.detection.detector import Detector
from vot_tracking.detection.mean_shift.follower import Follower
from vot_tracking.detection.mean_shift.parameters import MeanShiftParameters


class MeanShiftDetector(Detector):
    """Reports the measured box of one target, and nothing while it is hidden."""

    def __init__(self, parameters: MeanShiftParameters) -> None:
        """The target is learnt from the first image."""
        self._parameters = parameters
        self._follower: Follower | None = None
        self._shape: tuple[int, ...] = ()
        self._stamp = 0.0

    @property
    def similarity(self) -> float:
        """The latest image's best Bhattacharyya coefficient, even if too low to be reported."""
        return self._follower.score if self._follower else 0.0

    def detect(self, image: Array, stamp: float) -> Detections:
        """At most one box, scored by its Bhattacharyya coefficient."""
        if self._follower is None:
            self._follower = self._start(image)
            seen = True
        else:
            if image.shape != self._shape:
                self._follower = self._reformatted(self._follower, image)
            seen = self._follower.follow(image, stamp - self._stamp)
        self._shape, self._stamp = image.shape, stamp
        if self._follower is None or not seen:
            return Detections()
        return Detections(cornered(self._follower.box[None]), np.array([self._follower.score]))

    def _start(self, image: Array) -> Follower | None:
        corners = self._parameters.target_corners()
        if corners is None:
            self.warning = "No target is chosen: set mean_shift.target to LEFT,TOP,W,H."
            return None
        height, width = image.shape[:2]
        box = centred(corners.clip(0, [width, height, width, height]))
        if box[2:].min() < 1:
            self.warning = (
                f"The target {self._parameters.target} is outside the {width} by {height} image."
            )
            return None
        self.warning = ""
        return Follower(self._parameters, image, box)

    def _reformatted(self, follower: Follower, image: Array) -> Follower:
        box = follower.box * np.tile(np.divide(image.shape[1::-1], self._shape[1::-1]), 2)
        if image.ndim != len(self._shape):
            # Histograms of colour say nothing about a grey image, nor the reverse.
            return Follower(self._parameters, image, box)
        follower.restart(box)
        return follower

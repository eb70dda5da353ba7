"""`background`: subtraction, morphology and connected components (Li et al. 2024, §3.1)."""

from dataclasses import dataclass

import cv2
import numpy as np

from vot_tracking.arrays import Array
from vot_tracking.boxes import Detections, from_top_left
from vot_tracking.detection.detector import Detector
from vot_tracking.parameters import Parameters, parameter

SETTLING_TIME = 2.0
"""Seconds of faster learning at the start, which clears away whoever stood in the first frame."""
LEARNING_SPEED = 7.0
"""Grey levels a second by which the learning background follows the image."""


@dataclass(frozen=True)
class BackgroundParameters(Parameters):
    """The `background` group."""

    model: str = parameter(
        "learning",
        "Whether the background adapts, or stays the first frame as in the paper.",
        choices=("learning", "first_frame"),
    )
    threshold_mode: str = parameter(
        "fixed",
        "Use threshold as it is, Otsu's, or threshold + alpha times the tracker's process noise.",
        choices=("fixed", "otsu", "adaptive"),
    )
    threshold: float = parameter(
        30.0, "The least difference that is foreground.", unit="grey levels", limits=(1, 254)
    )
    alpha: float = parameter(
        10.0,
        "The adaptive threshold's gain, of either sign.",
        unit="grey levels/(box heights²/s³)",
        limits=(-1000, 1000),
    )
    min_area: float = parameter(300.0, "Smaller boxes are dropped.", unit="px²", limits=(0, 1e8))


class BackgroundDetector(Detector):
    """A box for each blob that differs from the background. The camera must stand still."""

    def __init__(self, parameters: BackgroundParameters) -> None:
        """The first image becomes the background."""
        self._parameters = parameters
        self._background: Array = np.zeros(0)
        self._mask: Array | None = None
        self._started = self._stamp = 0.0

    def detect(self, image: Array, stamp: float) -> Detections:
        """Find the blobs, then let the background learn."""
        if self._background.shape != image.shape:
            self._background = image.astype(np.float32)
            self._started = self._stamp = stamp
        change = image - self._background
        difference = cv2.convertScaleAbs(change)
        if difference.ndim == 3:
            blue, green, red = cv2.split(difference)
            difference = cv2.max(cv2.max(blue, green), red)
        mask = cv2.threshold(difference, self._threshold(difference), 255, cv2.THRESH_BINARY)[1]
        mask = cv2.morphologyEx(mask, cv2.MORPH_OPEN, np.ones((3, 3), np.uint8))
        self._mask = cv2.morphologyEx(mask, cv2.MORPH_CLOSE, np.ones((9, 3), np.uint8))
        if self._parameters.model == "learning":
            hurry = 1 + 4 * np.exp((self._started - stamp) / SETTLING_TIME)
            step = float(LEARNING_SPEED * hurry * (stamp - self._stamp))
            self._background += np.clip(change, -step, step)
        self._stamp = stamp
        blobs = cv2.connectedComponentsWithStats(self._mask)[2][1:].astype(float)
        blobs = blobs[blobs[:, 2] * blobs[:, 3] >= self._parameters.min_area]
        return Detections(from_top_left(blobs[:, :4]), np.ones(len(blobs)))

    def mask(self) -> Array | None:
        """The foreground after morphology."""
        return self._mask

    def _threshold(self, difference: Array) -> float:
        parameters = self._parameters
        if parameters.threshold_mode == "otsu":
            # In an empty scene Otsu's method would split the sensor noise in two.
            otsu = cv2.threshold(difference, 0, 255, cv2.THRESH_OTSU)[0]
            return max(float(otsu), parameters.threshold / 2)
        if parameters.threshold_mode == "adaptive":
            adapted = parameters.alpha * self.process_noise + parameters.threshold  # (15)
            return min(max(adapted, parameters.threshold / 2), 2 * parameters.threshold, 254)
        return parameters.threshold

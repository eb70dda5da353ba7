"""Following a fixed camera's shake and drift, so that the background still fits."""

import cv2
import numpy as np

from vot_tracking.arrays import Array

SHAKE, DRIFT, MOST_DRIFT = 0.015, 0.003, 0.04
"""Shares of the image's width: at once, more for each second, and in all. More is real motion."""
LEAST_POINTS, AGREEING = 8, 0.35
"""How many landmarks, and what share of those that are found, must have moved alike."""
TOLERANCE = 0.7
"""Pixels."""
_STILL = np.eye(2, 3)


class Steadier:
    """Keeps the motion from the background's pixels to the image's."""

    def __init__(self, stamp: float) -> None:
        """Start with none, at the background's first frame."""
        self._since = stamp
        self._motion: Array | None = None

    def steadied(self, image: Array, background: Array) -> Array:
        """The image as the background's camera would have taken it, with that at the rim."""
        if self._motion is None:
            return image
        flags, size = cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP, image.shape[1::-1]
        return cv2.warpAffine(
            image, self._motion, size, background.copy(), flags, cv2.BORDER_TRANSPARENT
        )

    def restored(self, boxes: Array) -> Array:
        """Corner boxes of a steadied image, in the pixels of the real one."""
        if self._motion is None:
            return boxes
        return (boxes.reshape(-1, 2) @ self._motion[:, :2].T + self._motion[:, 2]).reshape(-1, 4)

    def follow(self, image: Array, background: Array, landmarks: Array, stamp: float) -> bool:
        """Measure the motion anew at the `landmarks` (N, 2); return whether it was a small one."""
        if len(landmarks) < LEAST_POINTS:
            return False
        before = _STILL if self._motion is None else self._motion
        points = landmarks.astype(np.float32)
        expected = (points @ before[:, :2].T + before[:, 2]).astype(np.float32)
        old, new = (
            picture if picture.ndim == 2 else cv2.cvtColor(picture, cv2.COLOR_BGR2GRAY)
            for picture in (background, image)
        )
        gain = np.median(old[::8, ::8] / (new[::8, ::8] + 1.0))
        new = cv2.convertScaleAbs(new, alpha=float(gain))
        found, status, _ = cv2.calcOpticalFlowPyrLK(
            old,
            new,
            points,
            expected.copy(),
            winSize=(15, 15),
            maxLevel=1,
            flags=cv2.OPTFLOW_USE_INITIAL_FLOW,
        )
        if np.count_nonzero(good := status.ravel() > 0) < LEAST_POINTS:
            return False
        motion, agree = cv2.estimateAffinePartial2D(
            points[good], found[good], ransacReprojThreshold=TOLERANCE
        )
        if motion is None or agree.sum() < max(LEAST_POINTS, AGREEING * good.sum()):
            return False
        shift = np.abs(points @ motion[:, :2].T + motion[:, 2] - points).max()
        if shift > min(SHAKE + DRIFT * (stamp - self._since), MOST_DRIFT) * image.shape[1]:
            return False
        self._motion = None if shift < TOLERANCE / 3 else motion
        return True

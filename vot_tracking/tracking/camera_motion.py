"""How the camera has moved the image, from the flow of the background."""

import cv2
import numpy as np

from vot_tracking.arrays import Array

WIDTH = 320
"""Pixels: the flow is found in an image this wide."""
MOST_POINTS, FEWEST_POINTS = 120, 12
RENEWAL = 0.7
"""Points are followed from frame to frame until this share of them is left."""
AGREEMENT = 0.4
"""The share of the points that must move as one."""
SPREAD = 0.08
"""And how far they must lie apart, as a share of the image, so that no one thing has them all."""
MARGIN = 0.1
"""Box sizes around a target that belong to it."""
STILL = 0.08
"""Pixels of the small image below which the camera has stood."""


class CameraMotion:
    """Follows corners outside the detections, so that targets never pass for the background."""

    def __init__(self) -> None:
        """Start with no image."""
        self._previous: Array | None = None
        self._points = np.zeros((0, 2), np.float32)
        self._planted = 0

    def reset(self) -> None:
        """Forget the last image, since a frame has come without one."""
        self._previous = None

    def follow(self, image: Array, corners: Array) -> Array | None:
        """The (2, 3) map from the last image's pixels to this one's; None if none, or unknown."""
        scale = min(WIDTH / image.shape[1], 1.0)
        size = (max(round(scale * image.shape[1]), 1), max(round(scale * image.shape[0]), 1))
        small = cv2.resize(image, size)
        grey = small if small.ndim == 2 else cv2.cvtColor(small, cv2.COLOR_BGR2GRAY)
        free = _background(grey.shape, scale * corners)
        previous, self._previous, motion = self._previous, grey, None
        if previous is not None and previous.shape == grey.shape and len(self._points):
            motion = self._flow(previous, grey, free)
        else:
            self._points = self._points[:0]
        if len(self._points) <= max(RENEWAL * self._planted, FEWEST_POINTS):
            points = cv2.goodFeaturesToTrack(grey, MOST_POINTS, 0.01, size[0] / 25, mask=free)
            self._points = self._points[:0] if points is None else points.reshape(-1, 2)
            self._planted = len(self._points)
        return None if motion is None else motion / [1, 1, scale]

    def _flow(self, previous: Array, grey: Array, free: Array) -> Array | None:
        after, found, _ = cv2.calcOpticalFlowPyrLK(
            previous, grey, self._points, None, winSize=(11, 11), maxLevel=3
        )
        size = np.array(grey.shape[::-1])
        kept = (found.ravel() > 0) & ((after >= 0) & (after < size)).all(axis=1)
        x, y = after[kept].astype(int).T
        kept[kept] = free[y, x] > 0
        before, self._points = self._points[kept], after[kept]
        if len(before) < FEWEST_POINTS:
            return None
        motion, inliers = cv2.estimateAffinePartial2D(
            before, self._points, ransacReprojThreshold=1.0
        )
        if motion is None:
            return None
        agreeing = before[inliers.ravel() > 0]
        moves = np.abs(agreeing @ (motion[:, :2] - np.eye(2)).T + motion[:, 2])
        believable = len(agreeing) >= max(AGREEMENT * len(before), FEWEST_POINTS)
        believable = believable and (agreeing.std(axis=0) / size).max() > SPREAD
        return motion if believable and moves.mean() > STILL else None


def moved(corners: Array, motion: Array) -> Array:
    """Corner boxes under a similarity transform. They move and grow, and stay upright."""
    centres = (corners[:, :2] + corners[:, 2:]) / 2 @ motion[:, :2].T + motion[:, 2]
    halves = (corners[:, 2:] - corners[:, :2]) / 2 * np.hypot(*motion[:, 0])
    return np.hstack((centres - halves, centres + halves))


def _background(shape: tuple[int, ...], corners: Array) -> Array:
    """A mask that is 0 on and around the boxes."""
    mask = np.full(shape, 255, np.uint8)
    margins = MARGIN * (corners[:, 2:] - corners[:, :2]) + 2
    for x1, y1, x2, y2 in (corners + np.hstack((-margins, margins))).clip(0).astype(int).tolist():
        mask[y1:y2, x1:x2] = 0
    return mask

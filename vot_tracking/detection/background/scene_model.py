"""The learnt background: what the scene looks like with nobody in it."""

import math

import cv2
import numpy as np

from vot_tracking.arrays import TIME_SLACK, Array
from vot_tracking.detection.background.camera_motion import Landmarks

MEMORY = 4.0
"""Seconds over which uncovered background follows slow changes of light."""
LEARNING_INTERVAL = 0.23
EXPOSURE_STEP = 4.0
"""Grey levels by which most of the image must have changed to count as a new exposure."""
SAMPLES = 800


def difference(first: Array, second: Array) -> Array:
    """(H, W) uint8: the largest difference in any channel."""
    change = cv2.absdiff(first, second)
    if change.ndim == 2:
        return change
    blue, green, red = cv2.split(change)
    return cv2.max(cv2.max(blue, green), red)


class SceneModel:
    """A running mean that learns only where nothing stands, so nobody fades by standing still."""

    def __init__(self, image: Array, stamp: float) -> None:
        """Start from `image`."""
        self.image = image.copy()
        """The background, as uint8."""
        self.landmarks = Landmarks(image)
        self._mean = image.astype(np.float32)
        self._covered = np.zeros(image.shape[:2], np.float32)
        self._learnt_at, self._lessons = stamp, 1
        stride = max(1, round(math.sqrt(image.shape[0] * image.shape[1] / SAMPLES)))
        self.grid = np.s_[stride // 2 :: stride, stride // 2 :: stride]
        """Picks a sparse sample of any image of this size."""

    def match_exposure(self, image: Array) -> None:
        """If the whole image has become lighter or darker, make the background follow at once."""
        old, new = (
            a[self.grid].reshape(-1, a[0, 0].size).astype(np.float32) for a in (self.image, image)
        )
        changes = np.sort(new - old, axis=0)
        if np.abs(changes[len(changes) // 2]).max() < EXPOSURE_STEP:
            return
        # A curve rather than a gain: cameras apply gamma, and highlights clip.
        channels = self._mean.reshape(*self._covered.shape, -1)
        for channel in range(old.shape[1]):
            channels[..., channel] = _tone_curve(old[:, channel], new[:, channel])[
                self.image.reshape(channels.shape)[..., channel]
            ]
        self.image = cv2.convertScaleAbs(self._mean)

    def absorb(self, image: Array, window: tuple[slice, slice], mask: Array) -> None:
        """Take the image as background where `mask`, which covers `window`, is set."""
        self._mean[window][mask] = self.image[window][mask] = image[window][mask]

    def learn(self, image: Array, foreground: Array, stamp: float, absorb_time: float) -> None:
        """Follow the image away from the foreground, and wherever it has been covered too long."""
        elapsed = stamp - self._learnt_at
        if elapsed < LEARNING_INTERVAL - TIME_SLACK:
            return
        self._learnt_at, self._lessons = stamp, self._lessons + 1
        near = cv2.dilate(foreground, np.ones((5, 5), np.uint8))
        # A long silence is no evidence that something has stayed.
        self._covered += min(elapsed, MEMORY)
        self._covered *= near > 0
        rate = max(-math.expm1(-elapsed / MEMORY), 1 / self._lessons)
        cv2.accumulateWeighted(image, self._mean, min(rate, 0.5), cv2.bitwise_not(near))
        if self._covered.max() > absorb_time:
            self.absorb(image, np.s_[:, :], self._covered > absorb_time)
        self.image = cv2.convertScaleAbs(self._mean)
        if self._lessons % 16 == 0:
            self.landmarks = Landmarks(self.image)


def _tone_curve(old: Array, new: Array) -> Array:
    """What each of the 256 levels has become, from medians, which foreground hardly moves."""
    bands = np.array_split(np.argsort(old, kind="stable"), min(8, len(old)))
    before, after = (np.array([np.median(values[band]) for band in bands]) for values in (old, new))
    gain = (np.median(new) + 1) / (np.median(old) + 1)
    # One band may be covered by someone. A real curve stays near the overall gain.
    gains = np.clip((after + 1) / (before + 1), gain / 1.5, gain * 1.5)
    levels = np.arange(256.0)
    return np.minimum((levels + 1) * np.interp(levels, before, gains) - 1, 255).clip(0)

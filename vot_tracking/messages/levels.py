"""From 16-bit samples to 8, by one mapping that stays the same from frame to frame."""

import cv2
import numpy as np

from vot_tracking.arrays import Array
from vot_tracking.errors import InputError

USED_BITS = (10, 12, 14, 16)
NARROW = 0.15
"""A grey image whose values span less than this share of the lowest is a thermal one."""
THERMAL_STEP = 5e-4
"""One 8-bit level, as a share of the scene's value: 0.15 K, where that is in kelvin."""
THERMAL_LEVEL = 90
"""Of the scene's median, which leaves more room for what is warmer."""
SATURATED = 0.2
"""The share of a thermal image that may lie outside the mapping before that is chosen anew."""


class Levels:
    """Cameras put 10, 12 or 14 bits into 16, and thermal ones use a narrow band far from 0.

    Nothing in a message says which, so the first image decides. The mapping changes only when an
    image no longer fits it, since a background model takes every change for one of the scene.
    """

    def __init__(self) -> None:
        """Start with no mapping."""
        self._offset, self._step = 0.0, 0.0

    def eight_bit(self, image: Array, *, grey: bool) -> Array:
        """`grey` says that a single channel is no colour mosaic."""
        if image.dtype.kind != "u" or image.dtype.itemsize > 2:
            raise InputError(f"images with {image.dtype} samples are not supported")
        if image.dtype.itemsize == 1:
            return image
        image = np.ascontiguousarray(image, dtype=np.uint16)
        if not self._fits(image):
            self._choose(image, grey=grey)
        # The half step makes OpenCV's rounding a shift by whole bits.
        shift = -(self._offset - 0.5) / self._step - 0.5
        return cv2.addWeighted(image, 1 / self._step, image, 0, shift, dtype=cv2.CV_8U)

    def _fits(self, image: Array) -> bool:
        top = self._offset + 256 * self._step
        if not self._offset:
            return bool(image.max() < top)
        sample = image[::4, ::4]
        return bool(((sample < self._offset) | (sample >= top)).mean() < SATURATED)

    def _choose(self, image: Array, *, grey: bool) -> None:
        low, median, high = np.percentile(image[::4, ::4], (1, 50, 99))
        if grey and high - low < NARROW * low and low >= 2 ** USED_BITS[0] and high < 2**16 - 1:
            self._step = max(THERMAL_STEP * median, (high - low) / 128)
            self._offset = median - THERMAL_LEVEL * self._step
        else:
            bits = next(bits for bits in USED_BITS if image.max() < 2**bits)
            self._offset, self._step = 0.0, 2.0 ** (bits - 8)

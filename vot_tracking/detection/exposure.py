"""Images in which no detector can see anything."""

import cv2
import numpy as np

from vot_tracking.arrays import Array

DARKEST, BRIGHTEST = 12, 250
"""Assumed: an image that is hardly anywhere brighter, or darker, shows nothing."""
DIM, CONTRAST = 48, 8
"""Assumed: nor does one below this grey whose parts differ by less. The gain has lifted black."""


def exposure_fault(image: Array) -> str:
    """Judged by most of its blocks, so that noise and a lamp or two do not count as a picture."""
    step = max(min(image.shape[:2]) // 96, 1)
    blocks = cv2.resize(image[::step, ::step], (16, 12), interpolation=cv2.INTER_AREA)
    greys = np.sort(np.atleast_3d(blocks).max(axis=2), axis=None).tolist()
    low, high = greys[len(greys) // 20], greys[-len(greys) // 20]
    if high <= DARKEST or (high <= DIM and high - low < CONTRAST):
        return "the image is black: is the lens covered, or the light off?"
    return "the image is white: the camera is dazzled" if low >= BRIGHTEST else ""

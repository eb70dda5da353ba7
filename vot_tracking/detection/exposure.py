"""Images in which no detector can see anything."""

import cv2

from vot_tracking.arrays import Array

DARKEST, BRIGHTEST = 12, 250
"""An image that is nowhere brighter, or nowhere darker, shows nothing."""


def exposure_fault(image: Array) -> str:
    """Judged by blocks, so that sensor noise and a few hot pixels do not count as a picture."""
    step = max(min(image.shape[:2]) // 96, 1)
    blocks = cv2.resize(image[::step, ::step], (16, 12), interpolation=cv2.INTER_AREA)
    if blocks.max() <= DARKEST:
        return "the image is black: is the lens covered, or the light off?"
    return "the image is white: the camera is dazzled" if blocks.min() >= BRIGHTEST else ""

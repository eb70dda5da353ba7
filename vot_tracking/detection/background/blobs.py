"""From a foreground mask to blobs, without ghosts and shadows."""

import functools
from collections.abc import Iterator
from typing import NamedTuple

import cv2
import numpy as np

from vot_tracking.arrays import Array

GHOST_CONTRAST = 0.6
"""A blob whose outline has less than this share of the background's contrast is a ghost."""
FAINT, SOFT = 1.6, 0.75
"""Thresholds: a patch of light's mean difference, and the step at its outline."""
SHADOW_RANGE = (45, 97)
"""The per cent of the light that a shadow leaves."""
SHADOW_TINT = 10
"""How far that share may differ between the channels."""
_NEIGHBOURS = np.ones((3, 3), np.uint8)


class Blob(NamedTuple):
    """One connected component."""

    window: tuple[slice, slice]
    """Its bounding box with a margin, as rows and columns."""
    mask: Array
    """uint8, the size of the window."""


def cleaned(mask: Array, scale: int) -> Array:
    """Open to drop specks, then close, mostly upwards, to join a head to its body."""
    size = 3 if scale == 1 else 2
    kernel = np.ones((size, size), np.uint8)
    # An even kernel has no centre, so its two passes take opposite anchors.
    mask = cv2.dilate(cv2.erode(mask, kernel), kernel, anchor=((size - 1) // 2,) * 2)
    return cv2.morphologyEx(mask, cv2.MORPH_CLOSE, np.ones((9 if scale == 1 else 5, 3), np.uint8))


def outlines(mask: Array) -> list[Array]:
    """The outer contour of each component."""
    return list(cv2.findContours(mask, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)[0])


def bounding_boxes(mask: Array) -> Array:
    """(N, 4): the corners of each component."""
    boxes = np.array(
        [cv2.boundingRect(outline) for outline in outlines(mask)], dtype=float
    ).reshape(-1, 4)
    boxes[:, 2:] += boxes[:, :2]
    return boxes


def blobs(mask: Array, min_area: float) -> Iterator[Blob]:
    """The components whose boxes are large enough."""
    for outline in outlines(mask):
        x, y, width, height = cv2.boundingRect(outline)
        if width * height >= min_area:
            left, top = max(x - 2, 0), max(y - 2, 0)
            window = np.s_[top : y + height + 2, left : x + width + 2]
            own = np.zeros_like(mask[window])
            cv2.drawContours(own, [outline], 0, 255, cv2.FILLED, offset=(-left, -top))
            yield Blob(window, own & mask[window])


def is_ghost(blob: Blob, image: Array, background: Array) -> bool:
    """Whether the blob's outline is in the background and not in the image: someone has left."""
    rim = cv2.morphologyEx(blob.mask, cv2.MORPH_GRADIENT, _NEIGHBOURS)
    now, then = (
        sum(cv2.mean(cv2.morphologyEx(picture[blob.window], cv2.MORPH_GRADIENT, _NEIGHBOURS), rim))
        for picture in (image, background)
    )
    return bool(now < GHOST_CONTRAST * then)


def is_light(blob: Blob, change: Array, threshold: float) -> bool:
    """Whether the blob is faint and fades out, as a patch of light or a soft shadow does."""
    own = change[blob.window]
    if cv2.mean(own, blob.mask)[0] > FAINT * threshold:
        return False
    rim = cv2.morphologyEx(blob.mask, cv2.MORPH_GRADIENT, _NEIGHBOURS)
    slope = cv2.mean(cv2.morphologyEx(own, cv2.MORPH_GRADIENT, _NEIGHBOURS), rim)[0]
    return bool(slope < SOFT * threshold)


def shadow_of(blob: Blob, image: Array, background: Array) -> Array | None:
    """The blob's pixels that are the ground in less light, or None if it has no shadow.

    Grey clothes are that too, in colour. So a shadow must also keep the ground's texture, or,
    where the ground has none, have something that casts it.
    """
    now, then = image[blob.window], background[blob.window]
    shares = cv2.split(cv2.divide(now, then, scale=100))
    least, most = (functools.reduce(pick, shares) for pick in (cv2.min, cv2.max))
    shadow = (least > SHADOW_RANGE[0]) & (most < SHADOW_RANGE[1]) & (most - least < SHADOW_TINT)
    shadow = blob.mask * shadow
    count, area = cv2.countNonZero(shadow), cv2.countNonZero(blob.mask)
    if count < 0.15 * area:
        return None
    # The blurred rim of any dark thing passes for shadow, so texture is judged further in.
    core = cv2.erode(shadow, _NEIGHBOURS).nonzero()
    if len(core[0]) < 0.04 * area + 4:
        return None
    lit, shaded = (np.atleast_3d(picture)[core].mean(axis=1) for picture in (then, now))
    lit, shaded, share = lit - lit.mean(), shaded - shaded.mean(), shaded.mean() / lit.mean()
    textured = lit.dot(lit) > 9 * len(lit)
    found = lit.dot(shaded) > 0.5 * share * lit.dot(lit) if textured else count < 0.8 * area
    if image.ndim == 2:  # Without colour every dark thing passes, so the texture must be certain.
        found &= textured and lit.dot(shaded) ** 2 > 0.5 * lit.dot(lit) * shaded.dot(shaded)
    return shadow > 0 if found else None

"""Noticing that the camera has moved: the background's edges change all over the image."""

import cv2
import numpy as np

from vot_tracking.arrays import Array

TILES = 12
"""Along each side. Each tile gives one landmark, and they fall into four by four regions."""
LEAST_CONTRAST = 16
CHANGED_LANDMARKS = 0.3
"""The share of a region's landmarks that must differ for it to count as changed."""
CHANGED_REGIONS = 0.7
"""More than someone close to the camera covers."""
CHANGED_PIXELS = 0.75
UNEASY = 0.25


class Landmarks:
    """The strongest edge in each tile of the background."""

    def __init__(self, background: Array) -> None:
        """Find them."""
        grey = background if background.ndim == 2 else cv2.cvtColor(background, cv2.COLOR_BGR2GRAY)
        contrast = cv2.morphologyEx(
            cv2.blur(grey, (3, 3)), cv2.MORPH_GRADIENT, np.ones((3, 3), np.uint8)
        )
        count = min(TILES, *grey.shape)
        height, width = (side // count for side in grey.shape)
        tiles = contrast[: count * height, : count * width].reshape(count, height, count, width)
        best = tiles.swapaxes(1, 2).reshape(count, count, -1).argmax(axis=2)
        down, across = np.indices(best.shape)
        rows, columns = down * height + best // width, across * width + best % width
        strong = contrast[rows, columns] >= LEAST_CONTRAST
        self.points = np.column_stack((columns[strong], rows[strong]))
        """(N, 2): x and y."""
        around = np.indices((3, 3)).reshape(2, 9, 1) - 1
        self._places = (
            (rows[strong] + around[0]).clip(0, grey.shape[0] - 1),
            (columns[strong] + around[1]).clip(0, grey.shape[1] - 1),
        )
        self._limits = np.maximum(0.35 * contrast[rows, columns][strong], LEAST_CONTRAST / 2)
        self._regions = (down // 3 * 4 + across // 3)[strong]
        self._counts = np.bincount(self._regions, minlength=16)

    def are_uneasy(self, change: Array) -> bool:
        """Whether enough of them differ from the background for a small shift to be the cause."""
        return bool(np.count_nonzero(self._changed(change, 0.0)) > UNEASY * len(self.points))

    def have_moved(self, change: Array, foreground: Array, noise: float, *, in_place: bool) -> bool:
        """Whether `change` shows another view. `in_place` says that they were all found again."""
        share = cv2.countNonZero(foreground) / foreground.size
        changed = np.bincount(
            self._regions,
            self._changed(change, noise),
            minlength=16,
        )
        regions = np.count_nonzero(self._counts)
        moved = np.count_nonzero(changed > CHANGED_LANDMARKS * self._counts)
        return bool(
            share > CHANGED_PIXELS
            or (
                not in_place
                and share > 0.002
                and regions >= 6
                and moved > CHANGED_REGIONS * regions
            )
        )

    def _changed(self, change: Array, noise: float) -> Array:
        return change[self._places].max(axis=0) > np.maximum(self._limits, noise)

"""A region of the image, with each pixel replaced by its histogram bins."""

import cv2
import numpy as np

from vot_tracking.arrays import Array

DIRECTIONS = 12
EDGE_BINS = DIRECTIONS + 1
"""The last bin is for pixels with no edge."""
LEAST_EDGE = 20.0
"""The Sobel response of a slope of 2.5 grey levels a pixel; below it the direction is noise."""


class View:
    """The bins around a box, at a resolution that makes the cost independent of its size."""

    def __init__(self, image: Array, box: Array, zoom: float, levels: int, *, edges: bool) -> None:
        """Cover the centred `box` at `zoom` samples a pixel, with `levels` bins a channel."""
        limit = np.array(image.shape[1::-1])
        low = np.minimum(np.maximum(box[:2] - box[2:] / 2, 0), limit - 1).astype(int)
        high = np.minimum(np.maximum(box[:2] + box[2:] / 2 + 1, low + 1), limit).astype(int)
        shape = np.maximum((high - low) * zoom, 1).astype(int)
        self.origin, self.zoom = low, shape / (high - low)
        patch = _resized(image[low[1] : high[1], low[0] : high[0]], *shape.tolist())
        if patch.ndim == 2:
            patch = cv2.cvtColor(patch, cv2.COLOR_GRAY2BGR)
        blue, green, red = cv2.split(patch // (256 // levels))
        self.bins = [(blue.astype(np.int16) * levels + green) * levels + red]
        """One (h, w) map for colour and, if asked for, one for edges, numbered after colour."""
        if edges:
            self.bins.append(_edge_bins(patch) + levels**3)

    def sample(self, box: Array, points: Array) -> Array:
        """The bins (features, ...) at `points` (2, ...), given in units of the box from its centre.

        Points beyond the view take the nearest pixel.
        """
        x, y = ((box[:2] - self.origin) * self.zoom - 0.5).tolist()
        width, height = (box[2:] * self.zoom).tolist()
        columns, rows = points[0] * width + x, points[1] * height + y
        return np.array(
            [
                cv2.remap(bins, columns, rows, cv2.INTER_NEAREST, borderMode=cv2.BORDER_REPLICATE)
                for bins in self.bins
            ]
        )


def _resized(patch: Array, width: int, height: int) -> Array:
    # Halving averages away what would alias, and is far quicker than a general INTER_AREA.
    while patch.shape[1] >= 2 * width and patch.shape[0] >= 2 * height:
        patch = cv2.resize(patch, (patch.shape[1] // 2, patch.shape[0] // 2))
    return cv2.resize(patch, (width, height))


def _edge_bins(patch: Array) -> Array:
    grey = cv2.cvtColor(patch, cv2.COLOR_BGR2GRAY)
    strength, angle = cv2.cartToPolar(
        cv2.Sobel(grey, cv2.CV_32F, 1, 0), cv2.Sobel(grey, cv2.CV_32F, 0, 1)
    )
    # Upright and level edges are common, so they lie in the middle of a bin.
    bins: Array = (angle * (DIRECTIONS / (2 * np.pi)) + 0.5).astype(np.int16)
    bins[bins == DIRECTIONS] = 0
    bins[strength < LEAST_EDGE] = DIRECTIONS
    return bins

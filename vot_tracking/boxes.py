"""Boxes in pixels: as corners (x1, y1, x2, y2) or centred (cx, cy, w, h), one a row."""

from dataclasses import dataclass, field

import numpy as np

from vot_tracking.arrays import Array

CENTRE, SIZE = slice(0, 2), slice(2, 4)
CX, CY, WIDTH, HEIGHT = range(4)
"""The columns of centred boxes."""
LEFT, TOP, RIGHT, BOTTOM = range(4)
"""The columns of corner boxes."""
MIN_SIZE = 1e-3
BORDER_PIXELS, BORDER_SHARE = 8.0, 0.03
"""Detectors stop a few pixels short of the border, and more so around a large box."""
_TO_CENTRED = np.array([[0.5, 0, -1, 0], [0, 0.5, 0, -1], [0.5, 0, 1, 0], [0, 0.5, 0, 1]])
_TO_CORNERS = np.linalg.inv(_TO_CENTRED)


@dataclass(frozen=True)
class Detections:
    """What a detector found in one image."""

    boxes: Array = field(default_factory=lambda: np.zeros((0, 4)))
    """(N, 4) corners."""
    scores: Array = field(default_factory=lambda: np.zeros(0))
    """(N,) from 0 to 1."""
    classes: Array | None = None
    """(N,) names, if the detector has any."""

    def __len__(self) -> int:
        """The number of boxes."""
        return len(self.boxes)


def centred(corners: Array) -> Array:
    """Corners to centre and size."""
    return corners.dot(_TO_CENTRED)


def cornered(boxes: Array) -> Array:
    """Centre and size to corners."""
    return boxes.dot(_TO_CORNERS)


def from_top_left(boxes: Array) -> Array:
    """(left, top, w, h) to corners."""
    return np.concatenate((boxes[..., :2], boxes[..., :2] + boxes[..., 2:]), axis=-1)


def shared_areas(first: Array, second: Array) -> Array:
    """Of corner boxes, which broadcast against each other."""
    width = np.minimum(first[..., RIGHT], second[..., RIGHT]) - np.maximum(
        first[..., LEFT], second[..., LEFT]
    )
    height = np.minimum(first[..., BOTTOM], second[..., BOTTOM]) - np.maximum(
        first[..., TOP], second[..., TOP]
    )
    return np.maximum(width, 0.0) * np.maximum(height, 0.0)


def areas(boxes: Array) -> Array:
    """Of corner boxes."""
    return (boxes[..., RIGHT] - boxes[..., LEFT]) * (boxes[..., BOTTOM] - boxes[..., TOP])


def iou(first: Array, second: Array) -> Array:
    """Intersection over union, likewise."""
    shared = shared_areas(first, second)
    return shared / (areas(first) + areas(second) - shared + 1e-300)


def cut_edges(boxes: Array, size: Array, wariness: Array | float = 1.0) -> Array:
    """(N, 4): which edges of corner boxes lie on or near the border of an image of this size.

    `wariness`, a number or (N, 1), widens what counts as near.
    """
    sides = np.maximum(boxes[:, 2:3] - boxes[:, :1], boxes[:, 3:] - boxes[:, 1:2])
    margin = wariness * np.minimum(np.maximum(BORDER_SHARE * sides, BORDER_PIXELS), size / 30)
    return np.concatenate((boxes[:, :2] <= margin, boxes[:, 2:] >= size - margin), axis=1)

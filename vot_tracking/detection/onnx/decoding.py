"""Reading the output tensors of YOLOX and YOLOv8/11 exports."""

import functools

import cv2
import numpy as np

from vot_tracking.arrays import Array
from vot_tracking.boxes import cornered
from vot_tracking.errors import InputError

STRIDE_SETS = ((8, 16, 32), (8, 16, 32, 64), (4, 8, 16, 32))
MAX_CANDIDATES = 3000


@functools.lru_cache(maxsize=8)
def _grid(count: int, width: int, height: int) -> Array | None:
    """(count, 3): the column, row and stride of each prediction, if the count fits the input."""
    for strides in STRIDE_SETS:
        if sum((height // s) * (width // s) for s in strides) == count:
            return np.array(
                [(x, y, s) for s in strides for y in range(height // s) for x in range(width // s)]
            )
    return None


def output_family(shape: tuple[int, ...], size: tuple[int, int]) -> str:
    """`yolox` or `yolov8`, by which axis has one entry for each grid cell of the input."""
    if len(shape) == 3 and shape[0] == 1:
        if shape[2] > 5 and _grid(shape[1], *size) is not None:
            return "yolox"
        if shape[1] > 4 and _grid(shape[2], *size) is not None:
            return "yolov8"
    cells = sum((size[0] // stride) * (size[1] // stride) for stride in STRIDE_SETS[0])
    raise InputError(
        f"its output has the unknown shape {shape}; for {size[0]} x {size[1]} pixels YOLOX gives "
        f"(1, {cells}, 5 + classes) and YOLOv8/11 (1, 4 + classes, {cells})"
    )


def decode(
    output: Array, family: str, size: tuple[int, int], *, wanted: Array, min_score: float
) -> tuple[Array, Array, Array]:
    """Corner boxes in input pixels, scores and class indices, among the `wanted` (classes,)."""
    if family == "yolov8":
        rows = (output[0, 4:].max(axis=0) >= min_score).nonzero()[0]
        table = output[0].T[rows].astype(float)
        boxes, scores = table[:, :4], table[:, 4:]
    else:
        rows = (output[0, :, 4] >= min_score).nonzero()[0]
        table = output[0, rows].astype(float)
        boxes, scores = table[:, :4], table[:, 4:5] * table[:, 5:]
        # Undecoded centres are offsets within a cell; decoded ones spread over the whole input.
        if np.abs(output[0, :, :2]).mean() < min(size) / 8:
            grid = np.asarray(_grid(output.shape[1], *size))[rows]
            boxes = (
                np.hstack((boxes[:, :2] + grid[:, :2], np.exp(boxes[:, 2:].clip(max=10))))
                * grid[:, 2:]
            )
    classes = scores.argmax(axis=1)
    best = scores.max(axis=1)
    kept = ((best >= min_score) & wanted[classes] & np.isfinite(boxes).all(axis=1)).nonzero()[0]
    kept = kept[np.argsort(-best[kept], kind="stable")[:MAX_CANDIDATES]]
    return cornered(boxes[kept]), best[kept], classes[kept]


def suppress(boxes: Array, scores: Array, classes: Array, max_overlap: float) -> Array:
    """The indices that non-maximum suppression keeps, within each class."""
    if not len(boxes):
        return np.zeros(0, dtype=int)
    # Moving each class to a place of its own lets one pass serve them all.
    apart = boxes[:, :2] + classes[:, None] * (np.ptp(boxes) + 1)
    rectangles = np.hstack((apart, boxes[:, 2:] - boxes[:, :2]))
    return np.array(
        cv2.dnn.NMSBoxes(rectangles.tolist(), scores.tolist(), 0.0, max_overlap), dtype=int
    ).ravel()

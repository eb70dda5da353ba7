"""Reading the output tensors of the YOLO families."""

import functools

import cv2
import numpy as np

from vot_tracking.arrays import Array
from vot_tracking.boxes import cornered
from vot_tracking.errors import InputError

FAMILIES = ("yolox", "yolov5", "yolov6", "yolov8", "end_to_end")
"""`yolov5` stands for v7 too, and `yolov8` for YOLO11."""
STRIDE_SETS = ((8, 16, 32), (8, 16, 32, 64), (4, 8, 16, 32))
ANCHORS = 3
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


def possible_families(shape: tuple[int, ...], size: tuple[int, int]) -> list[str]:
    """Those whose output has this shape, for an input of this width and height."""
    if len(shape) == 2 and shape[1] == 7:
        return ["end_to_end"]
    if len(shape) != 3 or shape[0] != 1:
        return []
    rows, columns = shape[1:]
    by_cell = columns > 5 and _grid(rows, *size) is not None
    by_anchor = columns > 5 and rows % ANCHORS == 0 and _grid(rows // ANCHORS, *size) is not None
    fits = {
        "yolox": by_cell,
        "yolov5": by_anchor,
        "yolov6": by_cell,
        "yolov8": rows > 4 and _grid(columns, *size) is not None,
        "end_to_end": columns == 6,
    }
    return [family for family, fitting in fits.items() if fitting]


def output_family(output: Array, size: tuple[int, int], named: str) -> str:
    """The `named` family if the output can be its, or for `auto` the one that it shows."""
    possible = possible_families(output.shape, size)
    if not possible:
        cells = sum((size[0] // stride) * (size[1] // stride) for stride in STRIDE_SETS[0])
        raise InputError(
            f"its output has the unknown shape {output.shape}; for {size[0]} x {size[1]} pixels "
            f"the known ones are (1, {cells} or {ANCHORS * cells}, 5 + classes), "
            f"(1, 4 + classes, {cells}), and (1, boxes, 6)"
        )
    if named != "auto":
        if named not in possible:
            raise InputError(f"its output {output.shape} fits {' or '.join(possible)}, not {named}")
        return named
    if "end_to_end" in possible and len(possible) > 1:
        # Corners and a class number, as DeepStream exports them, against a model of one class.
        rows = output[0, output[0].any(axis=1)]
        corners = (rows[:, 2:4] >= rows[:, :2]).all() and (rows[:, 5] == rows[:, 5].round()).all()
        if corners and len(rows):
            return "end_to_end"
    # YOLOv6 has YOLOX's shape, and fills the column of objectness with ones.
    return "yolov6" if "yolov6" in possible and (output[0, :, 4] == 1).all() else possible[0]


def class_count(shape: tuple[int, ...], family: str) -> int | None:
    """None where the output numbers the classes, and so does not tell."""
    if family == "end_to_end":
        return None
    return shape[1] - 4 if family == "yolov8" else shape[2] - 5


def decode(
    output: Array, family: str, size: tuple[int, int], *, wanted: Array, min_score: float
) -> tuple[Array, Array, Array]:
    """Corner boxes in input pixels, scores and class indices, among the `wanted` (classes,)."""
    if family == "end_to_end":
        # YOLOv7 writes the image's number, the corners, the class and then the score.
        table = (output[0] if output.ndim == 3 else output[:, [1, 2, 3, 4, 6, 5]]).astype(float)
        table = table[(table[:, 4] >= min_score) & (table[:, 5] >= 0)]
        if (table[:, 5] >= len(wanted)).any():
            raise InputError(
                f"the model found class {table[:, 5].max():g}, and only {len(wanted)} have names; "
                "set onnx.class_names"
            )
        corners, best, classes = table[:, :4], table[:, 4], table[:, 5].astype(int)
    else:
        boxes, scores = _by_class(output[0], family, size, min_score)
        corners, best, classes = cornered(boxes), scores.max(axis=1), scores.argmax(axis=1)
    kept = ((best >= min_score) & wanted[classes] & np.isfinite(corners).all(axis=1)).nonzero()[0]
    kept = kept[np.argsort(-best[kept], kind="stable")[:MAX_CANDIDATES]]
    return corners[kept], best[kept], classes[kept]


def _by_class(
    output: Array, family: str, size: tuple[int, int], min_score: float
) -> tuple[Array, Array]:
    """The centred boxes that may score enough, and their score for each class."""
    if family == "yolov8":
        table = output.T[output[4:].max(axis=0) >= min_score].astype(float)
        return table[:, :4], table[:, 4:]
    rows = (
        (output[:, 5:].max(axis=1) if family == "yolov6" else output[:, 4]) >= min_score
    ).nonzero()[0]
    table = output[rows].astype(float)
    boxes, scores = table[:, :4], table[:, 4:5] * table[:, 5:]
    # Undecoded centres are offsets within a cell; decoded ones spread over the whole input.
    if family == "yolox" and np.abs(output[:, :2]).mean(dtype=float) < min(size) / 8:
        grid = np.asarray(_grid(len(output), *size))[rows]
        boxes = (
            np.hstack((boxes[:, :2] + grid[:, :2], np.exp(boxes[:, 2:].clip(max=10)))) * grid[:, 2:]
        )
    return boxes, scores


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

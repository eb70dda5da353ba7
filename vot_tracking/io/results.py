"""Reading labels, and the results that a tracker has written: MOT text or our CSV."""

from pathlib import Path

import numpy as np

from vot_tracking.arrays import Array
from vot_tracking.boxes import cornered, iou
from vot_tracking.errors import InputError
from vot_tracking.io.inputs import TABLE_SUFFIXES
from vot_tracking.io.mot import MotTable, checked_frames, read_mot
from vot_tracking.io.tables import has_columns, read_columns
from vot_tracking.tracking.tracks import Tracks

BOX_COLUMNS = ("cx", "cy", "w", "h")
COVARIANCE_COLUMNS = ("cov_cx_cx", "cov_cx_cy", "cov_cy_cy")
MAX_COORDINATE = 1e9


def find_labels(path: Path) -> Path:
    """The labels of a sequence folder, of a file inside one, or beside the input."""
    path = path.absolute()
    folders = [path] if path.is_dir() else []
    if not (path / "det").is_dir() and not (path / "seqinfo.ini").exists():
        folders.append(path.parent)
    if path.parent.name == "det":
        folders.append(path.parent.parent)
    for folder in folders:
        for labels in (folder / "gt" / "gt.txt", folder / "gt.txt"):
            if labels.is_file():
                return labels
    raise InputError(f"no gt/gt.txt or gt.txt in or beside {path}; add --labels FILE")


def read_labels(path: Path) -> MotTable:
    """MOT labels, checked for what would make scores meaningless."""
    table = read_mot(path)
    _check_rows(path, table.frames, table.ids, table.boxes)
    flat = (table.boxes[:, 2:] <= table.boxes[:, :2]).any(axis=1) & (table.scores != 0)
    if flat.any():
        raise InputError(
            f"{path}, frame {table.frames[flat][0]}: the box of id {table.ids[flat][0]:g} "
            "has no positive width and height"
        )
    return table


def read_results(path: Path) -> tuple[dict[int, Tracks], list[str]]:
    """The tracks by frame number, and warnings.

    Only ids, boxes and the centre's covariance are read; that is zero where the file has none.
    The stamp is the frame number.
    """
    if _is_states(path):
        frames, ids, boxes, covariances, warnings = _read_states(path)
    else:
        table = read_mot(path)
        frames, ids, boxes = table.frames, table.ids, table.boxes
        covariances, warnings = np.zeros((len(ids), 4, 4)), []
    _check_rows(path, frames, ids, boxes)
    order = np.argsort(frames, kind="stable")
    numbers, starts = np.unique(frames[order], return_index=True)
    return {
        int(number): Tracks(
            stamp=float(number),
            ids=ids[rows].astype(np.int64),
            boxes=boxes[rows],
            covariances=covariances[rows],
        )
        for number, rows in zip(numbers, np.split(order, starts[1:]), strict=True)
    }, warnings


def holds_results(path: Path) -> bool | None:
    """Whether this input is a tracker's output, or None if it could as well be detections.

    Some detection files number their rows, or put a class in the id column.
    """
    if not path.is_file() or path.suffix.lower() not in TABLE_SUFFIXES:
        return False
    if _is_states(path):
        return True
    table = read_mot(path)
    frames, ids = table.frames, table.ids
    if path.name == "det.txt" or (ids < 0).all():
        return False
    order = np.lexsort((frames, ids))
    same_id = ids[order][1:] == ids[order][:-1]
    if not same_id.any() or (np.diff(frames[order])[same_id] == 0).mean() > 0.25:
        return False
    _, counts = np.unique(frames, return_counts=True)
    if (ids - ids.min() >= np.repeat(counts, counts)).any():
        return True
    # Every frame counts from the same id. Row numbers jump from box to box; identities do not.
    boxes = np.nan_to_num(table.boxes[order], posinf=0, neginf=0)
    return None if (iou(boxes[1:], boxes[:-1])[same_id] > 0).mean() > 0.98 else False


def _is_states(path: Path) -> bool:
    return has_columns(path, ("cx", "cy", "id"))


def _read_states(path: Path) -> tuple[Array, Array, Array, Array, list[str]]:
    columns, lines = read_columns(path, (*BOX_COLUMNS, "frame", "id"), COVARIANCE_COLUMNS)
    frames = checked_frames(path, columns["frame"], lines)
    covariances, warnings = np.zeros((len(frames), 4, 4)), []
    with np.errstate(invalid="ignore", over="ignore"):
        boxes = cornered(np.column_stack([columns[name] for name in BOX_COLUMNS]))
        if all(name in columns for name in COVARIANCE_COLUMNS):
            xx, xy, yy = (columns[name] for name in COVARIANCE_COLUMNS)
            valid = np.isfinite(xx * yy) & (xx > 0) & (xx * yy > xy**2)
            if valid.all():
                covariances[:, :2, :2] = np.column_stack((xx, xy, xy, yy)).reshape(-1, 2, 2)
            else:
                warnings.append(
                    f"{path}, line {lines[~valid][0]}: the covariance is missing or not "
                    "positive definite, so there is no coverage"
                )
    return frames, columns["id"], boxes, covariances, warnings


def _check_rows(path: Path, frames: Array, ids: Array, boxes: Array) -> None:
    bad = ~((np.abs(ids) <= 2**53) & (ids == np.floor(ids)))
    if bad.any():
        raise InputError(f"{path}, frame {frames[bad][0]}: id {ids[bad][0]:g} is no whole number")
    bad = ~(np.abs(boxes) < MAX_COORDINATE).all(axis=1)
    if bad.any():
        raise InputError(
            f"{path}, frame {frames[bad][0]}: the box of id {ids[bad][0]:.0f} "
            "is empty, NaN or out of range"
        )
    pairs, counts = np.unique(np.column_stack((frames, ids)), axis=0, return_counts=True)
    if (counts > 1).any():
        frame, identity = pairs[counts > 1][0]
        hint = "; are these detections?" if identity < 0 else ""
        raise InputError(f"{path}, frame {frame:.0f}: id {identity:.0f} occurs twice{hint}")

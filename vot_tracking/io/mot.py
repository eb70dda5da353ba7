"""MOTChallenge text files: ``frame,id,left,top,w,h,score,...``, frames and pixels from 1."""

import configparser
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from vot_tracking.arrays import Array
from vot_tracking.boxes import from_top_left
from vot_tracking.errors import InputError
from vot_tracking.io.tables import read_table
from vot_tracking.io.text import read_text
from vot_tracking.tracking.tracks import Tracks

MAX_FRAME = 10_000_000


@dataclass(frozen=True)
class MotTable:
    """The rows of a MOT file, sorted by frame."""

    frames: Array
    ids: Array
    boxes: Array
    """(N, 4) corners, with pixels from 0."""
    scores: Array
    """The seventh column, or 1 without one. In labels it is the flag."""
    extras: Array
    """(N, 0 to 3): the columns after the seventh."""

    def rows(self, frame: int) -> slice:
        """Where the rows of this frame are."""
        return slice(*self.frames.searchsorted((frame, frame + 1)))


def read_mot(path: Path) -> MotTable:
    """Read detections, labels or results."""
    table, lines, heading = read_table(path, min_columns=6, max_columns=10)
    _check_heading(path, [name.lower() for name in heading], table.shape[1])
    frames = checked_frames(path, table[:, 0], lines)
    # Sorting by box too makes the ids that a tracker gives out independent of the rows' order.
    table = table[np.lexsort((*table.T[:1:-1], frames))]
    unscored = table.shape[1] == 6 or (table[:, 6] == -1).all()
    with np.errstate(invalid="ignore"):
        boxes = from_top_left(table[:, 2:6]) - 1
    scores = np.ones(len(table)) if unscored else table[:, 6]
    return MotTable(table[:, 0].astype(int), table[:, 1], boxes, scores, table[:, 7:])


def checked_frames(path: Path, frames: Array, lines: Array) -> Array:
    """The frame numbers on these `lines` of a file, as integers."""
    bad = ~((frames >= 1) & (frames <= MAX_FRAME) & (frames == np.floor(frames)))
    if bad.any():
        raise InputError(
            f"{path}, line {lines[bad][0]}: the frame is {frames[bad][0]:g}, "
            f"not a whole number from 1 to {MAX_FRAME}"
        )
    return frames.astype(int)


def _check_heading(path: Path, names: list[str], columns: int) -> None:
    """A header that names the columns in another order must not be read as MOT's."""
    if len(names) != columns:
        return
    places = {"frame": 0, "id": 1, "left": 2, "top": 3, "w": 4, "width": 4, "h": 5, "height": 5}
    for column, name in enumerate(names):
        if places.get(name.removeprefix("bb_"), column) != column or name in ("x2", "xmax", "cx"):
            raise InputError(
                f"{path}: the header has {name!r} in column {column + 1}; "
                "MOT columns are frame, id, left, top, width, height, score"
            )


def format_mot(frame: int, tracks: Tracks) -> str:
    """The lines of one frame's results."""
    return "".join(
        f"{frame},{track},{x1 + 1:.2f},{y1 + 1:.2f},{x2 - x1:.2f},{y2 - y1:.2f},"
        f"{score:.3f},-1,-1,-1\n"
        for track, (x1, y1, x2, y2), score in zip(
            tracks.ids.tolist(), tracks.boxes.tolist(), tracks.scores.tolist(), strict=True
        )
    )


@dataclass(frozen=True)
class SequenceInfo:
    """What ``seqinfo.ini`` says, where it does."""

    rate: float | None = None
    length: int = 0
    image_size: tuple[int, int] | None = None
    images: Path | None = None


def read_sequence_info(folder: Path | None) -> SequenceInfo:
    """Read the folder's ``seqinfo.ini``, if it has one."""
    if folder is None:
        return SequenceInfo()
    path = folder / "seqinfo.ini"
    if not path.exists():
        return SequenceInfo(images=folder / "img1" if (folder / "img1").is_dir() else None)
    parser = configparser.ConfigParser(interpolation=None)
    try:
        parser.read_string("\n".join(line.strip() for line in read_text(path).split("\n")))
        section = parser["Sequence"]
        rate, length, width, height = (
            float(section.get(key, "0"))
            for key in ("frameRate", "seqLength", "imWidth", "imHeight")
        )
    except (configparser.Error, KeyError, ValueError) as error:
        raise InputError(
            f"{path}: not a [Sequence] of numbers: {' '.join(str(error).split())}"
        ) from error
    if not (0 <= rate <= 1000 and all(0 <= n <= MAX_FRAME for n in (length, width, height))):
        raise InputError(f"{path}: frameRate, seqLength, imWidth or imHeight is out of range")
    images = folder / section.get("imDir", "img1")
    size = (int(width), int(height)) if width and height else None
    return SequenceInfo(rate or None, int(length), size, images if images.is_dir() else None)

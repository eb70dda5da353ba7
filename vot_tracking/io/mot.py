"""MOTChallenge text files: ``frame,id,left,top,w,h,score,...``, frames and pixels from 1."""

import configparser
import re
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from vot_tracking.arrays import Array
from vot_tracking.boxes import from_top_left
from vot_tracking.errors import InputError
from vot_tracking.io.tables import Header, find_header, read_cells, read_table, to_numbers
from vot_tracking.io.text import read_text
from vot_tracking.tracking.tracks import Tracks

MAX_FRAME = 10_000_000
COLUMN_NAMES = {
    "frame": "frame frameid framenumber frameno frameindex frameidx",
    "id": "id trackid objectid targetid",
    "left": "left x1 xmin x",
    "top": "top y1 ymin y",
    "right": "right x2 xmax",
    "bottom": "bottom y2 ymax",
    "cx": "cx xc xcenter xcentre centerx centrex",
    "cy": "cy yc ycenter ycentre centery centrey",
    "width": "width w",
    "height": "height h",
    "score": "score conf confidence prob probability flag",
    "class": "classname label name class category cls classid",
    "visibility": "visibility vis",
}
"""What a header may call each column, without underscores and a ``bb`` before it, best first."""
OTHER_NAMES = ("stamp", "time", "timestamp", "x", "y", "z")
"""Columns that are surely no score."""
BOX_FORMS = (
    ("left", "top", "width", "height"),
    ("left", "top", "right", "bottom"),
    ("cx", "cy", "width", "height"),
)
"""MOT's own form counts pixels from 1. The others count from 0, as our CSV does."""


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
    classes: Array | None = None
    """(N,) names, if a header has a column for them."""

    def rows(self, frame: int) -> slice:
        """Where the rows of this frame are."""
        return slice(*self.frames.searchsorted((frame, frame + 1)))


def read_mot(path: Path) -> MotTable:
    """Read detections, labels or results: by column name under a header, or else in MOT's order."""
    header = find_header(path, lambda names: _box_columns(names) is not None)
    if header and "frame" in _columns_by_meaning(header.names):
        table, lines, classes = _read_by_name(path, header)
    else:
        table, lines, heading = read_table(path, min_columns=6, max_columns=10)
        _check_heading(path, [name.lower() for name in heading], table.shape[1])
        classes = None
    frames = checked_frames(path, table[:, 0], lines)
    # Sorting by box too makes the ids that a tracker gives out independent of the rows' order.
    order = np.lexsort((*table.T[:1:-1], frames))
    table, classes = table[order], None if classes is None else classes[order]
    unscored = table.shape[1] == 6 or (table[:, 6] == -1).all()
    with np.errstate(invalid="ignore"):
        boxes = from_top_left(table[:, 2:6]) - 1
    scores = np.ones(len(table)) if unscored else table[:, 6]
    return MotTable(frames[order], table[:, 1], boxes, scores, table[:, 7:], classes)


def _columns_by_meaning(names: list[str]) -> dict[str, str]:
    """Return the header's name for each key of `COLUMN_NAMES` that it has."""
    plain = {re.sub(r"^(bb|bbox|box)_|_", "", name): name for name in names}
    found = {}
    for meaning, synonyms in COLUMN_NAMES.items():
        if present := [plain[word] for word in synonyms.split() if word in plain]:
            found[meaning] = present[0]
    return found


def _box_columns(names: list[str]) -> tuple[str, ...] | None:
    """Return the one of `BOX_FORMS` that a header holds, if any."""
    meanings = _columns_by_meaning(names)
    forms = [form for form in BOX_FORMS if set(form) <= set(meanings)]
    # Beside a centre, x and y are a position in metres.
    in_metres = meanings.get("left") == "x" and BOX_FORMS[-1] in forms
    return forms[-1 if in_metres else 0] if forms else None


def _read_by_name(path: Path, header: Header) -> tuple[Array, Array, Array | None]:
    """Return the rows in MOT's columns and pixels, their line numbers, and any class names."""
    names, form = _columns_by_meaning(header.names), _box_columns(header.names) or ()
    seventh = header.names[6:7]
    if "score" not in names and seventh and seventh[0] not in (*names.values(), *OTHER_NAMES, ""):
        raise InputError(
            f"{path}: column 7 is {seventh[0]!r}, where MOT has the score; name it score if it is "
            "that, or else remove it"
        )
    meanings = [name for name in ("frame", "id", *form, "score") if name in names]
    wanted = [names[meaning] for meaning in meanings]
    rows = read_cells(path, header, wanted)
    columns = dict(zip(meanings, to_numbers(path, rows, wanted, blank="").T, strict=True))
    first, second = np.split(np.column_stack([columns[meaning] for meaning in form]), 2, axis=1)
    size = second - first if "right" in form else second
    corner = first - size / 2 if "cx" in form else first
    if form != BOX_FORMS[0]:
        corner = corner + 1
    absent = np.full(len(rows), -1.0)
    start = columns["frame"], columns.get("id", absent)
    end = columns.get("score", absent), *_label_columns(path, header)
    classes = None
    if "class" in names:
        cells = read_cells(path, header, [names["class"]])
        classes = np.array([name for (name,) in cells.values()], dtype=object)
    return np.column_stack((*start, corner, size, *end)), np.array(list(rows)), classes


def _label_columns(path: Path, header: Header) -> list[Array]:
    """Return the class number and the visibility of labels in MOT17's form, or else nothing."""
    names = _columns_by_meaning(header.names)
    wanted = [names[meaning] for meaning in ("class", "visibility") if meaning in names]
    if len(wanted) < 2 and len(header.names) == 9 and header.names[6] == names.get("score"):
        wanted = header.names[7:]
    if len(wanted) == 2:
        with suppress(InputError):
            return list(to_numbers(path, read_cells(path, header, wanted), wanted, blank="").T)
    return []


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
    """A header that lacks some of our names is read as MOT's only if none contradicts that."""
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

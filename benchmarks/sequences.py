"""Labelled sequences with their detections: six data sets, at full and reduced frame rates."""

import functools
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from benchmarks.common import data_folder
from benchmarks.drives import Drive
from vot_tracking import Tracks
from vot_tracking.arrays import Array
from vot_tracking.evaluation.matching import DISTRACTORS, PEDESTRIAN
from vot_tracking.evaluation.scoring import SequenceScore, score_sequence
from vot_tracking.io.mot import MotTable, read_mot, read_sequence_info

ROWS = (
    ("mot15", 1),
    ("mot15", 3),
    ("mot17", 1),
    ("mot17", 3),
    ("mot17", 6),
    ("dancetrack", 1),
    ("dancetrack", 4),
)
"""Each data set with the stride at which its frames are kept."""
MOVING_ROWS = (("kitti", 1), ("kitti", 2), ("clips", 1), ("clips", 3), ("rendered", 1))
"""More cameras that walk or drive, with other detectors."""
ALL_ROWS = ROWS + MOVING_ROWS
SAME_FOOTAGE = {"0017": "KITTI-17", "MOT16-11": "MOT17-11"}
KITTI_RATE, FEWEST_LABELS, LEAST_VISIBLE = 10.0, 200, 0.2

Update = Callable[[Array, Array, float], Tracks]
"""Takes boxes, scores and the stamp."""


@dataclass(frozen=True)
class Sequence:
    """The frames of one sequence that a row keeps."""

    dataset: str
    name: str
    labels: MotTable
    detections: MotTable
    numbers: range
    full_rate: float

    @property
    def rate(self) -> float:
        """Frames a second, as the tracker gets them."""
        return self.full_rate / self.numbers.step

    @property
    def footage(self) -> str:
        """A name that the sequences of different sets share if they show the same."""
        name = self.name.split()[0]
        return SAME_FOOTAGE.get(name, name)

    def frames(self) -> Iterator[tuple[int, Array, Array, float]]:
        """The number, boxes, scores and stamp of each frame."""
        for number in self.numbers:
            rows = self.detections.rows(number)
            stamp = (number - 1) / self.full_rate
            yield number, self.detections.boxes[rows], self.detections.scores[rows], stamp

    def results(self, update: Update) -> list[tuple[int, Tracks]]:
        """Run a fresh tracker's `update` over the sequence."""
        return [(number, update(*frame)) for number, *frame in self.frames()]

    def score(self, update: Update) -> SequenceScore:
        """The same, scored."""
        return score_sequence(self.labels, self.results(update), self.full_rate)


def row_name(dataset: str, stride: int) -> str:
    """As the tables have it."""
    return dataset if stride == 1 else f"{dataset}, 1/{stride}"


def load_row(dataset: str, stride: int) -> list[Sequence]:
    """Every `stride`th frame of each of a set's sequences."""
    return [thinned(sequence, stride) for sequence in _whole(dataset)]


def thinned(sequence: Sequence, stride: int) -> Sequence:
    """With every `stride`th frame."""
    return Sequence(**vars(sequence) | {"numbers": sequence.numbers[::stride]})


@functools.cache
def load_mot(folder: Path) -> Sequence:
    """A folder in MOTChallenge's layout."""
    info, dataset = read_sequence_info(folder), folder.parent.name
    # MOT17's detector was trained on the first half.
    first = info.length // 2 + 2 if dataset == "mot17" else 1
    tables = read_mot(folder / "gt" / "gt.txt"), read_mot(folder / "det" / "det.txt")
    return Sequence(dataset, folder.name, *tables, range(first, info.length + 1), info.rate)


@functools.cache
def _whole(dataset: str) -> list[Sequence]:
    folder = data_folder() / dataset
    if dataset == "kitti":
        found = [_kitti(path) for path in sorted(folder.glob("det/*/*.txt"))]
        return [one for one in found if one.labels.scores.sum() >= FEWEST_LABELS]
    if dataset == "rendered":
        drives = [_rendered(path.parent) for path in sorted(folder.glob("*/truth.csv"))]
        return [one for one in drives if one.labels.scores.any()]
    # In `room` only one of the people is labelled.
    return [load_mot(path) for path in sorted(folder.iterdir()) if path.name != "room"]


def _table(frames: Array, ids: Array, boxes: Array, scores: Array) -> MotTable:
    order = frames.argsort(kind="stable")
    return MotTable(
        frames[order].astype(int), ids[order], boxes[order], scores[order], boxes[:, :0]
    )


def _labels(frames: Array, ids: Array, boxes: Array, counted: Array) -> MotTable:
    """Tracks on those that are not `counted` are forgiven."""
    table = _table(frames, ids, boxes, 1.0 * counted)
    classes = np.where(table.scores, PEDESTRIAN, DISTRACTORS[0])
    return MotTable(**vars(table) | {"extras": np.column_stack((classes, table.scores))})


def _kitti(path: Path) -> Sequence:
    """One class in one drive. Other classes, and the regions without labels, are distractors."""
    kind, found = path.parent.name, np.loadtxt(path, delimiter=",", ndmin=2).reshape(-1, 6)
    words = np.loadtxt(path.parents[2] / "label_02" / path.name, dtype=str)
    frames, ids = words[:, :2].astype(int).T
    labels = _labels(frames + 1, ids, words[:, 6:10].astype(float), words[:, 2] == kind)
    detections = _table(found[:, 0] + 1, found[:, 0], found[:, 1:5], found[:, 5])
    numbers = range(1, frames.max() + 2)
    return Sequence("kitti", f"{path.stem} {kind}", labels, detections, numbers, KITTI_RATE)


def _rendered(folder: Path) -> Sequence:
    """The people that YOLOX-Nano finds in one drive."""
    drive = Drive(folder)
    images = [frame for frame in drive.frames if frame.detections is not None]
    stamps = np.array([frame.stamp for frame in images])
    rate = 1 / np.diff(stamps).mean()
    found = np.array(
        [
            (number, *box, score)
            for number, frame in enumerate(images, 1)
            for box, score, name in zip(*vars(frame.detections).values(), strict=True)
            if name == "person"
        ]
    ).reshape(-1, 6)
    truth = drive.truth[np.isfinite(drive.truth["left"])]
    offsets = np.abs(truth["stamp"][:, None] - stamps)
    truth, frames = (part[offsets.min(axis=1) < 0.03] for part in (truth, offsets.argmin(axis=1)))
    boxes = np.column_stack([truth[side] for side in ("left", "top", "right", "bottom")])
    labels = _labels(frames + 1, truth["id"], boxes, truth["visible"] >= LEAST_VISIBLE)
    detections = _table(found[:, 0], found[:, 0], found[:, 1:5], found[:, 5])
    return Sequence("rendered", folder.name, labels, detections, range(1, len(images) + 1), rate)

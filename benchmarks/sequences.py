"""The seven rows of the tracking benchmark: three data sets, at full and reduced frame rates."""

import functools
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

from benchmarks.common import data_folder
from vot_tracking import Tracks
from vot_tracking.arrays import Array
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

Update = Callable[[Array, Array, float], Tracks]
"""Takes boxes, scores and the stamp."""


@dataclass(frozen=True)
class Sequence:
    """The frames of one sequence that a row keeps."""

    name: str
    labels: MotTable
    detections: MotTable
    numbers: range
    full_rate: float

    @property
    def rate(self) -> float:
        """Frames a second, as the tracker gets them."""
        return self.full_rate / self.numbers.step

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


def load_sequence(folder: Path, stride: int) -> Sequence:
    """Every `stride`th frame of one sequence."""
    info = read_sequence_info(folder)
    # MOT17's detector was trained on the first half.
    first = info.length // 2 + 2 if folder.parent.name == "mot17" else 1
    return Sequence(folder.name, *_tables(folder), range(first, info.length + 1, stride), info.rate)


def load_row(dataset: str, stride: int) -> list[Sequence]:
    """The sequences of one row."""
    return [load_sequence(folder, stride) for folder in sorted((data_folder() / dataset).iterdir())]


@functools.cache
def _tables(folder: Path) -> tuple[MotTable, MotTable]:
    return read_mot(folder / "gt" / "gt.txt"), read_mot(folder / "det" / "det.txt")

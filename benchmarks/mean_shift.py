"""The mean-shift variants and CSRT on OTB sequences: `python -m benchmarks.mean_shift`."""

import time
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import cv2
import numpy as np

from benchmarks.common import data_folder, print_table
from vot_tracking import Tracker
from vot_tracking.arrays import Array
from vot_tracking.boxes import Detections, from_top_left, iou
from vot_tracking.detection.detector import Detector
from vot_tracking.detection.mean_shift import MeanShiftDetector, MeanShiftParameters
from vot_tracking.detection.mean_shift.parameters import VARIANTS

SEQUENCES = ("Lemming", "Jogging", "Crossing", "Girl")
RATE = 30.0
"""Images a second. OTB gives no stamps."""
EXTENSIONS_OFF: dict[str, Any] = {
    "adapt_scale": False,
    "reacquire": False,
    "use_parts": False,
    "adaptation_time": 0,
}


class Clip(NamedTuple):
    """Images, their labels as (left, top, w, h) from 0, and the seconds between them."""

    images: list[Array]
    labels: Array
    step: float = 1 / RATE


class Run(NamedTuple):
    """One value an image. An image without a box has an overlap of 0."""

    overlaps: Array
    similarities: Array
    seconds: Array
    found: list[Detections]


class Csrt(Detector):
    """OpenCV's CSRT, which is in its contrib builds only."""

    def __init__(self, target: Array) -> None:
        """`target` is (left, top, w, h) in the first image."""
        self._target = tuple(int(value) for value in target)
        self._tracker: Any = None

    def detect(self, image: Array, stamp: float) -> Detections:  # noqa: ARG002
        """The box, unless CSRT reports a failure."""
        seen, box = True, self._target
        if self._tracker is None:
            self._tracker = vars(cv2)["TrackerCSRT_create"]()
            self._tracker.init(image, box)
        else:
            seen, box = self._tracker.update(image)
        if not seen:
            return Detections()
        return Detections(from_top_left(np.array([box], dtype=float)), np.ones(1))


def load(folder: Path, labels: str = "groundtruth_rect.txt") -> Clip:
    """An OTB sequence."""
    lines = (folder / labels).read_text(encoding="utf-8").replace(",", " ").splitlines()
    images: list[Any] = [cv2.imread(str(file)) for file in sorted(folder.glob("img/*.jpg"))]
    return Clip(images, np.loadtxt(lines) - [1, 1, 0, 0])


def pedestrians(folder: Path) -> Iterator[Clip]:
    """Ten seconds of each person in PETS09-S2L1, from one second after they walk in."""
    rate = 7
    rows = np.loadtxt(folder / "gt" / "gt.txt", delimiter=",")
    rows = rows[rows[:, 0].argsort(kind="stable")]
    for person in np.unique(rows[:, 1]):
        own = rows[rows[:, 1] == person][rate : 11 * rate]
        video = cv2.VideoCapture(str(folder / "vtest.avi"))
        video.set(cv2.CAP_PROP_POS_FRAMES, own[0, 0] - 1)
        images: list[Any] = [video.read()[1] for _ in own]
        video.release()
        yield Clip(images, own[:, 2:6] - [1, 1, 0, 0], 1 / rate)


def mean_shift(target: Array, **values: Any) -> MeanShiftDetector:
    """A detector for `target`, (left, top, w, h)."""
    return MeanShiftDetector(MeanShiftParameters(target=",".join(map(str, target)), **values))


def run(make: Callable[[Array], Detector], clip: Clip) -> Run:
    """Follow the first label through the clip, with no restarts."""
    detector, found, seconds, similarities = make(clip.labels[0]), [], [], []
    for index, image in enumerate(clip.images):
        started = time.process_time()
        found.append(detector.detect(image, index * clip.step))
        seconds.append(time.process_time() - started)
        similarities.append(getattr(detector, "similarity", np.nan))
    overlaps = _overlaps([item.boxes for item in found], clip)
    return Run(overlaps, np.array(similarities), np.array(seconds), found)


def _overlaps(boxes: list[Array], clip: Clip) -> Array:
    pairs = zip(boxes, from_top_left(clip.labels), strict=True)
    # Were there several boxes, the mean would not let the labels pick the best.
    return np.array([iou(some, label).mean() if len(some) else 0.0 for some, label in pairs])


def _tracked(result: Run, clip: Clip) -> Array:
    tracker = Tracker()
    boxes = [
        tracker.update(found.boxes, found.scores, stamp=index * clip.step).boxes
        for index, found in enumerate(result.found)
    ]
    return _overlaps(boxes, clip)


def _columns(overlaps: list[Array]) -> list[str]:
    means = [values.mean() for values in overlaps]
    return [*(f"{mean:.2f}" for mean in means), f"{np.mean(means):.3f}"]


def _summary(runs: list[Run]) -> list[str]:
    seconds = np.mean([result.seconds.mean() for result in runs])
    return [*_columns([result.overlaps for result in runs]), f"{1000 * seconds:.2f}"]


def _mean_overlap(make: Callable[[Array], Detector], clips: Iterable[Clip]) -> str:
    return f"{np.mean([run(make, clip).overlaps.mean() for clip in clips]):.2f}"


def _variant_row(variant: str, clips: list[Clip]) -> list[str]:
    runs = [run(partial(mean_shift, variant=variant, **EXTENSIONS_OFF), clip) for clip in clips]
    scores = np.concatenate([result.similarities[1:] for result in runs])
    return [f"`{variant}`", f"{scores.mean():.3f} ± {scores.std():.3f}", *_summary(runs)]


def _default_rows(clips: list[Clip], rivals: dict[str, Any]) -> list[list[str]]:
    runs = [run(mean_shift, clip) for clip in clips]
    tracked = [_tracked(*pair) for pair in zip(runs, clips, strict=True)]
    return [
        ["default", *_summary(runs)],
        ["default, after `Tracker`", *_columns(tracked), ""],
        *([name, *_summary([run(make, clip) for clip in clips])] for name, make in rivals.items()),
    ]


def altered(clips: list[Clip]) -> dict[str, list[Clip]]:
    """The same scenes made harder, or at least different."""
    return {
        "reversed": [Clip(clip.images[::-1], clip.labels[::-1]) for clip in clips],
        "every third image": [Clip(clip.images[::3], clip.labels[::3], 3 / RATE) for clip in clips],
        "grey": [
            Clip([cv2.cvtColor(image, cv2.COLOR_BGR2GRAY) for image in clip.images], clip.labels)
            for clip in clips
        ],
    }


def main() -> None:
    """Print the tables of docs/mean_shift.md."""
    cv2.setNumThreads(1)
    folder = data_folder() / "otb"
    clips = [load(folder / name) for name in SEQUENCES]
    header = [*SEQUENCES, "mean IoU", "ms an image"]
    print_table(
        "The six variants, extensions off",
        ["variant", "Bhattacharyya", *header],
        (_variant_row(variant, clips) for variant in VARIANTS),
    )
    csrt: dict[str, Any] = {"CSRT": Csrt} if hasattr(cv2, "TrackerCSRT_create") else {}
    without = {
        f"`{name}` off": partial(mean_shift, **{name: off}) for name, off in EXTENSIONS_OFF.items()
    }
    print_table("The default", ["", *header], _default_rows(clips, without | csrt))
    print_table(
        "The default on altered sequences",
        ["", *header],
        (
            [name, *_summary([run(mean_shift, clip) for clip in changed])]
            for name, changed in altered(clips).items()
        ),
    )
    second = load(folder / "Jogging", "groundtruth_rect.2.txt")
    pets = folder.parent / "mot15" / "PETS09-S2L1"
    print_table(
        "Other targets, mean IoU",
        ["", "Jogging's second runner", "PETS09-S2L1 pedestrians"],
        (
            [name, _mean_overlap(make, [second]), _mean_overlap(make, pedestrians(pets))]
            for name, make in {"default": mean_shift, **csrt}.items()
        ),
    )
    if not csrt:
        print("CSRT is left out: it needs opencv-contrib-python-headless.")


if __name__ == "__main__":
    main()

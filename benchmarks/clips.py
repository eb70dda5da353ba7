"""Tracking with images, on clips whose detections are given."""

import functools
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import cv2
import numpy as np

from benchmarks.common import data_folder
from benchmarks.sequences import Sequence, load_sequence
from vot_tracking import Tracker, Tracks
from vot_tracking.arrays import Array
from vot_tracking.boxes import iou
from vot_tracking.evaluation.matching import MATCH_IOU

CLIPS = ("KITTI-17", "MOT16-11", "MOT16-13", "TUD-Campus", "TUD-Stadtmitte")
STRIDES = (1, 3)
Update = Callable[[Array, Array, float, Array], Tracks]
"""Takes boxes, scores, the stamp and the image."""


@dataclass(frozen=True)
class Clip:
    """A sequence with its video."""

    sequence: Sequence

    @classmethod
    def load(cls, name: str, stride: int) -> "Clip":
        """Every `stride`th frame of it."""
        return cls(load_sequence(data_folder() / "clips" / name, stride))

    def frames(self) -> Iterator[tuple[int, Array, Array, float, Array]]:
        """Each frame's number, and what `Update` takes."""
        images = _images(self.sequence.name)
        for number, *frame in self.sequence.frames():
            yield number, *frame, images[number - 1]

    def run(self, update: Update) -> list[tuple[int, Tracks]]:
        """A fresh tracker's results."""
        return [(number, update(*frame)) for number, *frame in self.frames()]


@functools.cache
def _images(name: str) -> list[Array]:
    video = cv2.VideoCapture(str(data_folder() / "clips" / name / "video.mp4"))
    return [
        image
        for _ in range(int(video.get(cv2.CAP_PROP_FRAME_COUNT)))
        if (image := video.read()[1]) is not None
    ]


def ours(**parameters: object) -> Update:
    """`Tracker`, given the images."""
    tracker = Tracker(**parameters)
    return lambda boxes, scores, stamp, image: tracker.update(
        boxes, scores, stamp=stamp, image=image
    )


def first_id_kept(clip: Clip, results: list[tuple[int, Tracks]]) -> tuple[float, int]:
    """For one labelled person: the per cent of frames with their first id, and its thefts.

    A theft is a frame in which a detected box has that id and is not theirs: it lies apart from
    their label, or they are hidden and so have none.
    """
    labels, first, kept, thefts = clip.sequence.labels, 0, [], 0
    for number, tracks in results:
        box = labels.boxes[labels.rows(number)]
        overlaps = iou(box, tracks.boxes) if len(box) else np.zeros(len(tracks))
        if len(box):
            own = tracks.ids[overlaps >= MATCH_IOU]
            first = first or int(own.min(initial=0) if not len(own) else own[0])
            kept.append(first in own)
        # Detectors find someone a little before and after the labels count them as visible.
        nearby = np.abs(labels.frames - number).argmin()
        theirs = iou(labels.boxes[nearby, None], tracks.boxes) >= 0.3
        shown = abs(labels.frames[nearby] - number) < 15
        thefts += int(((tracks.ids == first) & ~tracks.coasting & ~(theirs & shown)).any())
    return 100 * float(np.mean(kept)), thefts

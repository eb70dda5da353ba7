"""Tracking with images, on clips whose detections are given."""

import argparse
import functools
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import cv2
import numpy as np

from benchmarks import boxmot_peer
from benchmarks.common import data_folder, print_table
from benchmarks.peers import Contender, ours
from benchmarks.sequences import Sequence, load_mot, thinned
from vot_tracking import Tracks
from vot_tracking.arrays import Array
from vot_tracking.boxes import iou
from vot_tracking.evaluation.matching import MATCH_IOU
from vot_tracking.evaluation.scoring import score_sequence, summarise

CLIPS = ("KITTI-17", "MOT16-11", "MOT16-13", "TUD-Campus", "TUD-Stadtmitte")
STRIDES = (1, 3)
HEADER = ["", "HOTA", "at 1/3", "`room`: kept (%) / thefts", "at 1/3", "ms a frame"]


@dataclass(frozen=True)
class Clip:
    """A sequence with its video."""

    sequence: Sequence

    @classmethod
    def load(cls, name: str, stride: int) -> "Clip":
        """Every `stride`th frame of it."""
        return cls(thinned(load_mot(data_folder() / "clips" / name), stride))

    def frames(self) -> Iterator[tuple[int, Array, Array, float, Array]]:
        """Each frame's number, boxes, scores, stamp and image."""
        images = _images(self.sequence.name)
        for number, *frame in self.sequence.frames():
            yield number, *frame, images[number - 1]

    def run(self, tracker: Contender, times: list[float]) -> list[tuple[int, Tracks]]:
        """A fresh tracker's results. The seconds of each update are added to `times`."""
        results = []
        for number, *frame in self.frames():
            inputs, started = tracker.prepare(*frame), time.perf_counter()
            found = tracker.update(inputs)
            times.append(time.perf_counter() - started)
            results.append((number, tracker.read(found)))
        return results


@functools.cache
def _images(name: str) -> list[Array]:
    video = cv2.VideoCapture(str(data_folder() / "clips" / name / "video.mp4"))
    return [
        image
        for _ in range(int(video.get(cv2.CAP_PROP_FRAME_COUNT)))
        if (image := video.read()[1]) is not None
    ]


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
            first = first or int(next(iter(own), 0))
            kept.append(first in own)
        # Detectors find someone a little before and after the labels count them as visible.
        nearby = np.abs(labels.frames - number).argmin()
        theirs = iou(labels.boxes[nearby, None], tracks.boxes) >= 0.3
        shown = abs(labels.frames[nearby] - number) < 15
        thefts += int(((tracks.ids == first) & ~tracks.coasting & ~(theirs & shown)).any())
    return 100 * float(np.mean(kept)), thefts


def row(make: Callable[[], Contender]) -> list[str]:
    """HOTA and `room` at each rate, and the time of an update at the full one."""
    hotas, rooms, times = [], [], {stride: list[float]() for stride in STRIDES}
    for stride in STRIDES:
        clips, room = [Clip.load(name, stride) for name in CLIPS], Clip.load("room", stride)
        scores = [
            score_sequence(clip.sequence.labels, clip.run(make(), times[stride])) for clip in clips
        ]
        hotas.append(f"{summarise(scores).hota:.1f}")
        rooms.append("{:.0f} / {}".format(*first_id_kept(room, room.run(make(), []))))
    return [*hotas, *rooms, f"{1e3 * np.mean(times[1]):.1f}"]


def main() -> None:
    """Print the table."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--model", help="OSNet as ONNX, for our row with it and for BoxMOT's")
    model = parser.parse_args().model
    cv2.setNumThreads(1)
    makers = {
        "vot_tracking": functools.partial(ours, 0),
        "`use_image: false`": functools.partial(ours, 0, use_image=False),
    }
    if model:
        makers["`reid_model`"] = functools.partial(ours, 0, reid_model=model)
    if model and boxmot_peer.is_installed():
        embeddings = boxmot_peer.Embeddings(model)
        makers |= {
            name: functools.partial(boxmot_peer.boxmot, name, embeddings)
            for name in boxmot_peer.NAMES
        }
    else:
        print("BoxMOT is left out: it needs --model, and `pip install boxmot==25.0.0`.")
    print_table("Clips", HEADER, ([name, *row(make)] for name, make in makers.items()))


if __name__ == "__main__":
    main()

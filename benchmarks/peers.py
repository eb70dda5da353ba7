"""Other trackers from PyPI, at their defaults, told the frame rate and given no images."""

import importlib.util
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from vot_tracking import Tracker, Tracks
from vot_tracking.arrays import Array
from vot_tracking.boxes import from_top_left


class Contender(NamedTuple):
    """A fresh tracker. Only `update` is timed, so nobody pays for converting to their own types."""

    prepare: Callable[..., Any]
    update: Callable[[Any], Any]
    read: Callable[[Any], Tracks]

    def __call__(self, *frame: Any) -> Tracks:
        """All three steps, from boxes, scores, the stamp and perhaps an image."""
        return self.read(self.update(self.prepare(*frame)))


def as_tracks(ids: Any, boxes: Any) -> Tracks:
    """A peer's result, without the boxes that have no id."""
    ids, boxes = np.asarray(ids, dtype=int), np.reshape(boxes, (-1, 4))
    count = np.count_nonzero(ids >= 0)
    return Tracks(
        stamp=0.0,
        ids=ids[ids >= 0],
        boxes=boxes[ids >= 0],
        covariances=np.zeros((count, 4, 4)),
        detection_indices=np.arange(count),
    )


def ours(_rate: float, **parameters: object) -> Contender:
    """`Tracker`, which needs no frame rate."""
    tracker = Tracker(**parameters)
    return Contender(
        lambda *frame: (*frame, None),
        lambda f: tracker.update(f[0], f[1], stamp=f[2], image=f[3]),
        lambda t: t,
    )


def _roboflow(name: str) -> Callable[[float], Contender]:
    def make(rate: float) -> Contender:
        import supervision
        import trackers

        return Contender(
            lambda boxes, scores, _: supervision.Detections(
                boxes.copy(), confidence=scores.copy(), class_id=np.zeros(len(boxes), dtype=int)
            ),
            getattr(trackers, name)(frame_rate=rate).update,
            lambda found: as_tracks(found.tracker_id if len(found) else [], found.xyxy),
        )

    return make


def _norfair(_rate: float) -> Contender:
    import norfair

    return Contender(
        lambda boxes, scores, _: [
            norfair.Detection(box.reshape(2, 2)) for box in boxes[scores > 0.5]
        ],
        norfair.Tracker(distance_function="iou", distance_threshold=0.7).update,
        lambda found: as_tracks([item.id for item in found], [item.estimate for item in found]),
    )


def _trackforge(rate: float) -> Contender:
    import trackforge

    def prepare(boxes: Array, scores: Array, _stamp: float) -> list[tuple[list[float], float, int]]:
        sized = np.hstack((boxes[:, :2], boxes[:, 2:] - boxes[:, :2]))
        return [(box, score, 0) for box, score in zip(sized.tolist(), scores.tolist(), strict=True)]

    return Contender(
        prepare,
        trackforge.BYTETRACK(track_buffer=round(rate)).update,
        lambda found: as_tracks(
            [item[0] for item in found],
            from_top_left(np.reshape([item[1] for item in found], (-1, 4))),
        ),
    )


COMPILED = "ByteTrack, compiled"
_PEERS = {
    "SORT": ("trackers", _roboflow("SORTTracker")),
    "ByteTrack": ("trackers", _roboflow("ByteTrackTracker")),
    "OC-SORT": ("trackers", _roboflow("OCSORTTracker")),
    "C-BIoU": ("trackers", _roboflow("CBIoUTracker")),
    "BoT-SORT": ("trackers", _roboflow("BoTSORTTracker")),
    "Norfair": ("norfair", _norfair),
    COMPILED: ("trackforge", _trackforge),
}


def installed_peers() -> dict[str, Callable[[float], Contender]]:
    """Those that can run here. The others are named."""
    found = {
        name: make for name, (module, make) in _PEERS.items() if importlib.util.find_spec(module)
    }
    if missing := [name for name in _PEERS if name not in found]:
        print(f"Not installed, so left out: {', '.join(missing)}. See benchmarks/run.")
    return found

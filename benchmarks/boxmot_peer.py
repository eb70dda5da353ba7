"""BoxMOT's trackers at their defaults, with images."""

import importlib.util
from typing import Any

import numpy as np

from benchmarks.peers import Contender, as_tracks
from vot_tracking.arrays import Array
from vot_tracking.tracking.looks import Embedding

NAMES = {"OccluBoost": "occluboost", "BoT-SORT": "botsort"}
"""Its two best on the clips."""


def is_installed() -> bool:
    """It needs PyTorch, so `benchmarks/run` leaves it to the user."""
    return importlib.util.find_spec("boxmot") is not None


class Embeddings:
    """Those of each frame's boxes, made once for all trackers."""

    def __init__(self, model: str) -> None:
        """`model` is OSNet as ONNX."""
        self._model, self._known = Embedding(model), dict[bytes, Array]()

    def of(self, image: Array, boxes: Array) -> Array:
        """(N, 512)."""
        if (key := boxes.tobytes()) not in self._known:
            self._known[key] = (
                self._model.describe(image, boxes) if len(boxes) else np.zeros((0, 512))
            )
        return self._known[key]


def boxmot(name: str, embeddings: Embeddings) -> Contender:
    """It is always handed embeddings, since it would otherwise download a model."""
    import torch
    from boxmot.structures import Boxes, Detections, Frame
    from boxmot.trackers.factory import create_tracker
    from boxmot.trackers.specs import TrackerSpec

    torch.set_num_threads(1)
    tracker = create_tracker(TrackerSpec(NAMES[name]))

    def tensor(values: Array) -> Any:
        return torch.from_numpy(np.ascontiguousarray(values, dtype=np.float32))

    def prepare(boxes: Array, scores: Array, stamp: float, image: Array) -> tuple[Any, Any]:
        proper = (boxes[:, 2:] > boxes[:, :2]).all(axis=1)
        boxes, classes = boxes[proper], torch.zeros(int(proper.sum()), dtype=torch.int64)
        looks = tensor(embeddings.of(image, boxes))
        found = Detections(
            Boxes(tensor(boxes)), tensor(scores[proper]), classes, str(stamp), embeddings=looks
        )
        return found, Frame(
            torch.from_numpy(image[..., ::-1].transpose(2, 0, 1).copy()), str(stamp)
        )

    return Contender(
        prepare,
        lambda inputs: tracker.update(*inputs),
        lambda found: as_tracks(
            found.track_ids.numpy(), found.geometry.values.numpy().astype(float)
        ),
    )

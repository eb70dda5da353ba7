"""All that the watches find in one recording."""

import dataclasses
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from vot_tracking.boxes import Detections
from vot_tracking.detection.onnx.models import DEFAULT_MODEL, model_at_hand
from vot_tracking.io.bags.choice import IMAGES
from vot_tracking.io.bags.recording import Recording
from vot_tracking.io.bags.source import BagSource
from vot_tracking.io.source import Frame, Wishes
from vot_tracking.pipeline import Pipeline
from vot_tracking.watch.findings import Finding, Level, warning
from vot_tracking.watch.traffic import judge_traffic

NO_DETECTOR = Finding(
    "detector",
    Level.UNCHECKED,
    "all that needs people, for want of detections",
    remedy="record them, or add --detector onnx, which fetches a model",
)


class _Undetected(BagSource):
    """Its images are only watched."""

    def frames(self) -> Iterator[Frame]:
        for frame in super().frames():
            bare = frame.detections is None and frame.ranged is None
            yield dataclasses.replace(frame, detections=Detections()) if bare else frame


def examine(
    recording: Recording,
    topics: Sequence[str],
    wishes: Wishes,
    values: Mapping[str, Any],
    arrivals: Iterable[tuple[str, float, float]] | None = None,
) -> list[Finding]:
    """Track it with the parameters in `values`. `arrivals` are by default its own records'.

    Images without detections go through the detector that `values` names. If they name none, the
    default network is used where it is at hand.
    """
    source, found = BagSource(recording, topics, wishes), []
    if "detector" not in values and any(
        recording.kinds[t] in IMAGES for t in source.choice.cameras
    ):
        if model_at_hand(DEFAULT_MODEL):
            values = {"onnx.classes": ("people",), **values, "detector": "onnx"}
        else:
            source, found = _Undetected(recording, topics, wishes), [NO_DETECTOR]
    pipeline = Pipeline(values)
    for _ in pipeline.run(source):
        pass
    if arrivals is None:
        records = recording.records(source.choice.topics)
        arrivals = ((raw.topic, raw.time * 1e-9, raw.stamp()) for raw in records)
    lacks = {"camera_info": source.has_calibration, "TF": source.has_transforms}
    found += [
        warning(f"no {name}", f"there is no {name}, so there are no tracks in metres")
        for name, there in lacks.items()
        if not there
    ]
    found += [warning("recording", text) for text in source.warnings]
    return judge_traffic(arrivals) + found + pipeline.findings()

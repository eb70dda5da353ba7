"""The detector and the tracker in one process."""

from collections import Counter
from collections.abc import Iterator, Mapping
from typing import Any, TypeVar

from vot_tracking.detection.stage import DetectionStage
from vot_tracking.errors import InputError
from vot_tracking.io.source import Frame, Source
from vot_tracking.node_parameters import DetectorNodeParameters, TrackerNodeParameters
from vot_tracking.parameters import Parameters
from vot_tracking.timeline import Arrival
from vot_tracking.tracking.stage import Result, TrackingStage

P = TypeVar("P", bound=Parameters)


def select(kind: type[P], values: Mapping[str, Any]) -> P:
    """The parameters of one node, out of the values given for all."""
    declared = kind.declarations()
    return kind().updated({name: value for name, value in values.items() if name in declared})


class Pipeline:
    """What the two nodes do between them, frame by frame."""

    def __init__(self, values: Mapping[str, Any]) -> None:
        """`values` are parameters of either node, by name."""
        self.detection = DetectionStage(select(DetectorNodeParameters, values))
        self.tracking = TrackingStage(select(TrackerNodeParameters, values))
        self._detector_warnings: Counter[str] = Counter()

    def run(self, source: Source) -> Iterator[tuple[Frame, Result]]:
        """Each frame with its result, leaving out late and repeated ones."""
        for frame in source.frames():
            try:
                result = self._process(frame)
            except InputError as error:
                raise InputError(f"frame {frame.number}: {error}") from error
            if result.arrival is not Arrival.STALE:
                yield frame, result

    def warnings(self) -> list[str]:
        """What the nodes would have put into their diagnostics."""
        counted = [f"{text} ({n} frames)" for text, n in self._detector_warnings.most_common(3)]
        return counted + self.tracking.warnings()

    def _process(self, frame: Frame) -> Result:
        detections = frame.detections
        if detections is None:
            detections = self.detection.detect(frame.require_image(), frame.stamp)
            if warning := self.detection.detector.warning:
                self._detector_warnings[warning] += 1
        result = self.tracking.update(detections, frame.stamp)
        self.detection.detector.process_noise = result.process_noise
        return result

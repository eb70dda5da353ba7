"""The detector and the tracker in one process."""

import dataclasses
import itertools
from collections import Counter, deque
from collections.abc import Generator, Iterable, Iterator, Mapping
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any, TypeVar

from vot_tracking.boxes import Detections
from vot_tracking.detection.stage import DetectionStage
from vot_tracking.errors import InputError
from vot_tracking.geometry.camera import Calibration
from vot_tracking.geometry.surroundings import Blindness, Context
from vot_tracking.geometry.transforms import Transform
from vot_tracking.io.source import Frame, Source
from vot_tracking.node_parameters import DetectorNodeParameters, TrackerNodeParameters
from vot_tracking.parameters import Parameters
from vot_tracking.stage import Result, TrackingStage
from vot_tracking.timeline import Arrival

P = TypeVar("P", bound=Parameters)
WORKERS, LOOKAHEAD = 2, 4
"""Frames at once. Threads share out whole frames far better than the layers of a small network."""


def select(kind: type[P], values: Mapping[str, Any]) -> P:
    """The parameters of one node, out of the values given for all."""
    declared = kind.declarations()
    return kind().updated({name: value for name, value in values.items() if name in declared})


def detected(source: Source, stage: DetectionStage, troubles: Counter[str]) -> Iterator[Frame]:
    """The frames, each with detections, and with a notice where the detector was blind."""

    def detect(frame: Frame, ahead: Future[Detections] | None = None) -> Frame:
        if frame.detections is not None:
            return frame
        try:
            detections = stage.detect(
                frame.require_image(), frame.stamp, ahead.result() if ahead else None
            )
        except InputError as error:
            raise InputError(f"frame {frame.number}: {error}") from error
        if warning := stage.blindness or stage.detector.warning:
            troubles[warning] += 1
        context = (*frame.context, *[Blindness(frame.stamp)] * bool(stage.blindness))
        return dataclasses.replace(frame, detections=detections, context=context)

    if source.live or not stage.detector.concurrent:
        yield from map(detect, source.frames())
        return
    with ThreadPoolExecutor(WORKERS) as workers:
        pending: deque[tuple[Frame, Future[Detections] | None]] = deque()
        for frame in source.frames():
            ahead = None
            if frame.detections is None and frame.image is not None:
                ahead = workers.submit(stage.detector.detect, frame.image, frame.stamp)
            pending.append((frame, ahead))
            if len(pending) >= LOOKAHEAD:
                yield detect(*pending.popleft())
        yield from itertools.starmap(detect, pending)


class Pipeline:
    """What the two nodes do between them, frame by frame."""

    def __init__(
        self,
        values: Mapping[str, Any],
        *,
        calibration: Calibration | None = None,
        pose: Transform | None = None,
    ) -> None:
        """`values` are either node's parameters. `calibration` and `pose` replace the input's."""
        self._calibration, self._pose = calibration, pose
        if pose:
            values = {**values, "fixed_frame": pose.parent, "camera_frame": ""}
        self.detection = DetectionStage(select(DetectorNodeParameters, values))
        self.tracking = TrackingStage(select(TrackerNodeParameters, values))
        self._troubles: Counter[str] = Counter()
        self._take([item for item in (calibration, pose) if item])

    def is_metric(self, source: Source) -> bool:
        """Whether tracks in metres are to be expected."""
        return bool(
            (self._calibration or source.has_calibration) and (self._pose or source.has_transforms)
        )

    def run(self, source: Source) -> Generator[tuple[Frame, Result], None, None]:
        """Each frame with its result, leaving out late and repeated ones."""
        for frame in detected(source, self.detection, self._troubles):
            try:
                result = self._process(frame, source.image_size)
            except InputError as error:
                raise InputError(f"frame {frame.number}: {error}") from error
            if self.tracking.missing and self.is_metric(source):
                self._troubles[f"no tracks in metres: {self.tracking.missing}"] += 1
            if result.arrival is not Arrival.STALE:
                yield frame, result

    def warnings(self) -> list[str]:
        """What the nodes would have put into their diagnostics."""
        counted = [f"{text} ({n} frames)" for text, n in self._troubles.most_common(3)]
        if stale := self.tracking.image.counts["late or repeated frames"]:
            counted.append(f"{stale} frame(s) came with a late or repeated stamp")
        return counted + self.tracking.warnings()

    def _take(self, context: Iterable[Context]) -> None:
        for item in context:
            if isinstance(item, Calibration) and self._pose:
                self.tracking.surroundings.add(dataclasses.replace(item, frame_id=self._pose.child))
            else:
                self.tracking.surroundings.add(item)

    def _check_size(self, size: tuple[int, ...] | None) -> None:
        """A calibration for another size would give wrong metres, and look right."""
        calibration = self.tracking.surroundings.calibration
        if calibration and size and any(calibration.K) and size != calibration.image_size:
            problem = f"the image is {size} pixels, and the calibration {calibration.image_size}"
            if self._calibration:
                raise InputError(problem)
            self.tracking.surroundings.calibration = None
            self._troubles[f"ignored camera_info: {problem}"] += 1

    def _process(self, frame: Frame, image_size: tuple[int, int] | None) -> Result:
        replaced = (Calibration,) * bool(self._calibration) + (Transform,) * bool(self._pose)
        self._take(item for item in frame.context if not isinstance(item, replaced))
        self.tracking.image_size = image_size if frame.image is None else frame.image.shape[1::-1]
        self._check_size(self.tracking.image_size)
        result = self.tracking.update(frame.detections or Detections(), frame.stamp, frame.frame_id)
        if result.arrival is not Arrival.STALE:
            self.detection.detector.process_noise = result.process_noise
        return result

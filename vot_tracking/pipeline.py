"""The detector and the tracker in one process."""

import dataclasses
import itertools
from collections import deque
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
from vot_tracking.stage import Reading, Result, TrackingStage
from vot_tracking.stage.feed import CameraFeed
from vot_tracking.timeline import Arrival
from vot_tracking.watch.findings import Finding, Level, Logbook, faults, warning

P = TypeVar("P", bound=Parameters)
WORKERS, LOOKAHEAD = 2, 4
"""Frames at once. Threads share out whole frames far better than the layers of a small network."""


def select(kind: type[P], values: Mapping[str, Any]) -> P:
    """The parameters of one node, out of the values given for all."""
    declared = kind.declarations()
    return kind().updated({name: value for name, value in values.items() if name in declared})


def detected(
    source: Source, stages: Mapping[str, DetectionStage], logbook: Logbook
) -> Iterator[Frame]:
    """The frames, each camera's with detections, and with a notice where its detector was blind."""

    def detect(frame: Frame, ahead: Future[Detections] | None = None) -> Frame:
        if frame.detections is not None or frame.ranged is not None:
            return frame
        stage = stages[frame.sensor]
        try:
            detections = stage.detect(
                frame.require_image(), frame.stamp, ahead.result() if ahead else None
            )
        except InputError as error:
            raise InputError(f"frame {frame.number}: {error}") from error
        if text := stage.blindness or stage.detector.warning:
            logbook.note(warning("detector", text), frame.sensor)
        context = (*frame.context, *[Blindness(frame.stamp)] * bool(stage.blindness))
        return dataclasses.replace(frame, detections=detections, context=context)

    # No detector is built, and no model fetched, before an image needs it.
    frames = iter(source.frames())
    for frame in frames:
        yield detect(frame)
        if not source.live and any(s.built and s.built.concurrent for s in stages.values()):
            break
    with ThreadPoolExecutor(WORKERS) as workers:
        pending: deque[tuple[Frame, Future[Detections] | None]] = deque()
        for frame in frames:
            ahead = None
            if frame.detections is None and frame.image is not None:
                ahead = workers.submit(
                    stages[frame.sensor].detector.detect, frame.image, frame.stamp
                )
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
        self.detection = DetectionStage(select(DetectorNodeParameters, values), lazy=True)
        self._detectors = {"": self.detection}
        self._parameters = select(TrackerNodeParameters, values)
        # The cameras that `detections.ignore` may name are known only once the source is.
        self.tracking = TrackingStage(self._parameters.updated({"detections.ignore": ()}), [""])
        self._logbook, self._metric = Logbook(), False

    def is_metric(self, source: Source) -> bool:
        """Whether tracks in metres are to be expected."""
        return bool(
            (self._calibration or source.has_calibration) and (self._pose or source.has_transforms)
        )

    def run(self, source: Source) -> Generator[tuple[Frame, Result], None, None]:
        """Each step's result, with the first sensor's frame if it is in it, and else the newest.

        Late and repeated frames give none.
        """
        self._connect(source)
        for frame in detected(source, self._detectors, self._logbook):
            try:
                yield from self._finished(self._process(frame, source.image_size))
            except InputError as error:
                raise InputError(f"frame {frame.number}: {error}") from error
        yield from self._finished(self.tracking.flush())

    def findings(self) -> list[Finding]:
        """What the nodes would have put into their diagnostics, and what was found sound."""
        return self._logbook.findings() + self.tracking.findings()

    def warnings(self) -> list[str]:
        """The faults among them, as text."""
        return [str(finding) for finding in faults(self.findings()) if self._matters(finding)]

    def _matters(self, finding: Finding) -> bool:
        return self._metric or finding.kind != "metres"

    def _connect(self, source: Source) -> None:
        """Fit the stages to the source's sensors."""
        self._metric = self.is_metric(source)
        if len(source.cameras) > 1:
            if self._calibration or self._pose:
                raise InputError("--camera and --camera-pose fit one camera, not several")
            self.tracking = TrackingStage(self._parameters, source.cameras)
            others = {
                name: DetectionStage(self.detection.parameters, lazy=True)
                for name in source.cameras[1:]
            }
            self._detectors = {source.cameras[0]: self.detection} | others
        else:
            self.tracking.configure(self._parameters)
        for name in (*source.cameras, *source.other_sensors):
            self.tracking.sequencer.expect(name)
        self._take(self.tracking.feed, filter(None, (self._calibration, self._pose)))

    def _take(self, feed: CameraFeed, context: Iterable[Context]) -> None:
        for item in context:
            if isinstance(item, Calibration) and self._pose:
                feed.surroundings.add(dataclasses.replace(item, frame_id=self._pose.child))
            else:
                feed.surroundings.add(item)

    def _check_size(self, feed: CameraFeed) -> None:
        """A calibration for another size would give wrong metres, and look right."""
        calibration, size = feed.surroundings.calibration, feed.image_size
        if (
            calibration
            and size
            and any(calibration.K + calibration.P)
            and size != calibration.image_size
        ):
            problem = f"the image is {size} pixels, and the calibration {calibration.image_size}"
            if self._calibration:
                raise InputError(problem)
            feed.surroundings.calibration = None
            remedy = "publish the matching camera_info"
            finding = Finding(
                "calibration size", Level.ERROR, "ignored camera_info", problem, remedy
            )
            self._logbook.note(finding)

    def _process(self, frame: Frame, image_size: tuple[int, int] | None) -> Iterator[Result]:
        feed = self.tracking.feeds.get(frame.sensor, self.tracking.feed)
        replaced = (Calibration,) * bool(self._calibration) + (Transform,) * bool(self._pose)
        self._take(feed, (item for item in frame.context if not isinstance(item, replaced)))
        if frame.ranged is None:
            own = (
                frame.image.shape[1::-1] if frame.image is not None and frame.sizes_boxes else None
            )
            feed.image_size = image_size or own
            self._check_size(feed)
        data = (frame.detections or Detections()) if frame.ranged is None else frame.ranged
        reading = Reading(frame.sensor, frame.stamp, data, frame.frame_id, frame.image, frame)
        return self.tracking.put(reading)

    def _finished(self, results: Iterable[Result]) -> Iterator[tuple[Frame, Result]]:
        for result in results:
            if result.arrival is not Arrival.STALE:
                frames = [reading.origin for reading in result.readings]
                if self.detection.built:
                    self.detection.built.process_noise = result.process_noise
                yield next((frame for frame in frames if frame.primary), frames[-1]), result

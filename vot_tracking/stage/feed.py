"""One camera's input: its detections, and what comes beside them."""

from collections.abc import Iterator
from typing import NamedTuple

from vot_tracking.arrays import Array
from vot_tracking.boxes import Detections
from vot_tracking.detection.exposure import exposure_fault
from vot_tracking.errors import InputError
from vot_tracking.geometry.surroundings import Surroundings
from vot_tracking.geometry.transforms import TransformTree, UnavailableError
from vot_tracking.geometry.view import View
from vot_tracking.stage.parameters import StageParameters
from vot_tracking.stage.readings import Reading
from vot_tracking.timeline import Shared
from vot_tracking.tracking.foreign import adapted, without_ignored
from vot_tracking.tracking.intake import Intake
from vot_tracking.tracking.screening import Screening, screen
from vot_tracking.watch import calibration as checks
from vot_tracking.watch.detections import UNSIZED, Classes
from vot_tracking.watch.findings import Finding
from vot_tracking.watch.sight import Freeze, blindness


class CameraFrame(NamedTuple):
    """A camera's reading, made ready."""

    screening: Screening
    boxes: Array
    """All of them, in the image's pixels."""
    image: Array | None
    view: View | None
    blind: Finding | None
    """Why no box does not mean nobody."""


class CameraFeed(Shared):
    """What outlasts a restart of the tracking."""

    def __init__(self, transforms: TransformTree) -> None:
        """Start with no calibration."""
        self.surroundings, self.intake = Surroundings(transforms), Intake()
        self.classes, self._check, self._freeze = Classes(), checks.BoxCheck(), Freeze()
        self.missing = "no detections have arrived"
        """Why the latest frame has no metric tracks."""
        self.image_size: tuple[int, ...] | None = None
        """Where something other than the calibration tells it."""
        self._ready: tuple[float, StageParameters, View] | None = None
        """The view that `should_wait` has found, and what for."""
        self._latest: list[Finding] = []
        """About the latest frame."""

    def should_wait(self, stamp: float, frame_id: str, parameters: StageParameters) -> bool:
        """Whether a transform or depth image for this frame is likely to arrive in a moment."""
        try:
            self._ready = (stamp, parameters, self.surroundings.view(stamp, frame_id, parameters))
        except UnavailableError as error:
            self._ready = None
            return error.is_pending(parameters.transform_timeout)
        return self.surroundings.depth_pending(stamp)

    def prepare(
        self, reading: Reading, detections: Detections, parameters: StageParameters
    ) -> CameraFrame:
        """Screen the boxes, and find where the camera was."""
        self._latest, image, stamp = [], reading.image, reading.stamp - reading.offset
        sent = stamp - parameters.time_offset(reading.sensor or "camera")
        own, size = None if image is None else image.shape[1::-1], self._size()
        if own and size and own != size:
            image, self._latest = None, [checks.unused_images(own, size)]
        if parameters.detections.size and not (size or own):
            self._latest.append(UNSIZED)
        detections = adapted(detections, size or own, parameters.detections)
        detections = without_ignored(detections, reading.sensor, parameters.detections)
        screening = self.intake.screen(
            detections.boxes, detections.scores, detections.classes, reading.stamp, parameters
        )
        self.classes.add(screening.detections.classes)
        corners, blind = screening.detections.corners, None
        if view := self._view((stamp, sent), reading.frame_id, parameters):
            pixels = own if own and not parameters.detections.size else tuple(view.camera.size)
            if not self._check.believes(corners, view.camera.size, pixels, stamp):
                view, self.missing = None, "the boxes do not fit the calibration"
        if view and image is not None and (blind := self._freeze.check(image, view, stamp)):
            screening = screen([], None, None, 0.0)
        elif not len(corners):
            fault = "" if image is None else exposure_fault(image)
            blind = blindness(fault) if fault or self.surroundings.is_blind(sent) else None
        return CameraFrame(screening, detections.boxes, image, view, blind)

    def findings(self, parameters: StageParameters, *, patient: bool = False) -> Iterator[Finding]:
        """As they stand. See `Tally.findings`."""
        yield from self.classes.findings(parameters.target.class_name)
        yield from self.intake.findings(parameters, patient=patient)
        yield from filter(None, (self._check.finding, *self._latest))
        if self.surroundings.doubtful:
            yield checks.body_frame(self.surroundings.optical, taken=self.surroundings.guessed)
        if calibration := self.surroundings.calibration:
            yield checks.judge_calibration(calibration, rectified=parameters.rectified)

    def _size(self) -> tuple[int, ...] | None:
        calibration = self.surroundings.calibration
        known = calibration and min(calibration.image_size) > 0
        return calibration.image_size if calibration and known else self.image_size

    def _view(
        self, stamps: tuple[float, float], frame_id: str, parameters: StageParameters
    ) -> View | None:
        """`stamps` are on TF's clock, and as sent."""
        ready, self._ready = self._ready, None
        try:
            if ready and ready[0] == stamps[0] and ready[1] is parameters:
                view = ready[2]
            else:
                view = self.surroundings.view(stamps[0], frame_id, parameters)
        except UnavailableError as error:
            self.missing = str(error)
            return None
        self.missing = ""
        try:
            return self.surroundings.with_depth(view, stamps, frame_id)
        except (InputError, UnavailableError) as error:
            self._latest.append(checks.unusable_depth(str(error)))
            return view

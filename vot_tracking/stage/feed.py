"""One camera's input: what comes beside its detections, and what is wrong with them."""

import dataclasses
from typing import NamedTuple

from vot_tracking.arrays import Array
from vot_tracking.boxes import Detections
from vot_tracking.detection.exposure import exposure_fault
from vot_tracking.geometry.surroundings import Surroundings
from vot_tracking.geometry.transforms import TransformTree, UnavailableError
from vot_tracking.geometry.view import View
from vot_tracking.stage.parameters import StageParameters
from vot_tracking.stage.readings import Reading
from vot_tracking.timeline import Shared
from vot_tracking.tracking.foreign import Adapter
from vot_tracking.tracking.intake import Intake
from vot_tracking.tracking.screening import Screening
from vot_tracking.world.sensors.camera.plausibility import BoxCheck


class CameraFrame(NamedTuple):
    """A camera's reading, made ready."""

    screening: Screening
    boxes: Array
    """All of them, in the image's pixels."""
    image: Array | None
    view: View | None
    blind: bool


class CameraFeed(Shared):
    """What outlasts a restart of the tracking."""

    def __init__(self, transforms: TransformTree) -> None:
        """Start with no calibration."""
        self.surroundings, self.intake = Surroundings(transforms), Intake()
        self.adapter, self._check = Adapter(), BoxCheck()
        self.missing = "no detections have arrived"
        """Why the latest frame has no metric tracks."""
        self.blind = False
        """Whether the detector could not see in it."""
        self.image_size: tuple[int, ...] | None = None
        """Where something other than the calibration tells it."""
        self._ready: tuple[float, StageParameters, View] | None = None
        """The view that `should_wait` has found, and what for."""
        self._image_problem = ""

    def should_wait(self, stamp: float, frame_id: str, parameters: StageParameters) -> bool:
        """Whether a transform or depth image for this frame is likely to arrive in a moment."""
        try:
            self._ready = (stamp, parameters, self.surroundings.view(stamp, frame_id, parameters))
        except UnavailableError as error:
            self._ready = None
            return error.pending
        return self.surroundings.depth_pending(stamp)

    def prepare(
        self, reading: Reading, detections: Detections, parameters: StageParameters
    ) -> CameraFrame:
        """Screen the boxes, and find where the camera was."""
        stamp, (image, size) = reading.stamp, self._image_and_size(reading.image)
        detections = self.adapter.adapt(detections, size, parameters.detections)
        screening = self.intake.screen(
            detections.boxes, detections.scores, detections.classes, stamp, parameters
        )
        view, corners = (
            self._view(stamp, reading.frame_id, parameters),
            screening.detections.corners,
        )
        if view and not self._check.believes(corners, view.camera.size, stamp):
            view, self.missing = None, "the boxes do not fit the calibration"
        self.blind = not len(corners) and (
            self.surroundings.is_blind(stamp) or (image is not None and bool(exposure_fault(image)))
        )
        return CameraFrame(screening, detections.boxes, image, view, self.blind)

    def warnings(self, parameters: StageParameters, *, patient: bool = False) -> list[str]:
        """What keeps tracks from appearing. See `Intake.warnings`."""
        found = (
            *self.adapter.warnings(parameters.target.class_name),
            *self.intake.warnings(parameters, patient=patient).values(),
            self._check.problem,
            self._image_problem,
            self.surroundings.frame_problem,
            self.surroundings.depth_problem,
        )
        return [problem for problem in found if problem]

    def _image_and_size(self, image: Array | None) -> tuple[Array | None, tuple[int, ...] | None]:
        """An image of another size than the boxes' would show other things in them."""
        calibration, own = (
            self.surroundings.calibration,
            None if image is None else image.shape[1::-1],
        )
        size = calibration.image_size if calibration and calibration.width else self.image_size
        self._image_problem = ""
        if own and size and own != size:
            self._image_problem = f"the images are not used: they are {own} pixels, not {size}"
            return None, size
        return image, size or own

    def _view(self, stamp: float, frame_id: str, parameters: StageParameters) -> View | None:
        ready, self._ready = self._ready, None
        try:
            if ready and ready[0] == stamp and ready[1] is parameters:
                view = ready[2]
            else:
                view = self.surroundings.view(stamp, frame_id, parameters)
        except UnavailableError as error:
            self.missing = str(error)
            return None
        self.missing, depth = "", self.surroundings.depth(stamp)
        return view if depth is None else dataclasses.replace(view, depth=depth)

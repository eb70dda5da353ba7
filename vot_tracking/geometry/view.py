"""Where a calibrated camera is at one instant, and what it needs to know to say so."""

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from vot_tracking.arrays import Array
from vot_tracking.errors import InputError
from vot_tracking.geometry.camera import Calibration, Camera
from vot_tracking.geometry.parameters import GeometryParameters
from vot_tracking.geometry.transforms import Pose, Transform, TransformTree, UnavailableError

DEPTH_TOLERANCE = 0.05
"""Seconds by which a depth image may differ from the detections."""
KEPT_DEPTHS = 30


@dataclass(frozen=True, eq=False)
class View:
    """A camera at a place."""

    camera: Camera
    pose: Pose
    """Of the optical frame in the fixed frame, with its origin at the centre of projection."""
    up: Array
    """The ground's unit normal."""
    height: float
    """Of the camera above the ground."""
    frame_id: str
    """The fixed frame."""
    depth: Array | None = None
    """Metres along the optical axis, NaN where unknown, covering the image at any resolution."""

    def ground_level(self, places: Array) -> Array:
        """The z of the ground at (N, 2) places."""
        below = self.pose.translation - self.height * self.up
        return below[2] - (places - below[:2]) @ self.up[:2] / self.up[2]


@dataclass(frozen=True)
class DepthFrame:
    """A depth image that is decoded only if it is used."""

    stamp: float
    decode: Callable[[], Array]


Context = Calibration | Transform | DepthFrame
"""What arrives beside the detections."""


class Surroundings:
    """Collects calibration, transforms and depth images, and makes a `View` for any stamp."""

    def __init__(self) -> None:
        """Start with nothing known."""
        self.transforms = TransformTree()
        self.calibration: Calibration | None = None
        self.depth_problem = ""
        self._cameras: dict[bool, Camera] = {}
        self._depths: deque[DepthFrame] = deque(maxlen=KEPT_DEPTHS)

    def add(self, item: Context) -> None:
        """Take a calibration, a transform or a depth image."""
        if isinstance(item, Transform):
            self.transforms.add(item)
        elif isinstance(item, DepthFrame):
            self._depths.append(item)
        elif item != self.calibration:
            self.calibration, self._cameras = item, {}

    def depth_pending(self, stamp: float) -> bool:
        """Whether depth images are arriving, and the one for `stamp` is still to come."""
        return bool(self._depths) and 0.005 < stamp - self._depths[-1].stamp < 0.5

    def view(self, stamp: float, frame_id: str, parameters: GeometryParameters) -> View:
        """The view at `stamp`, or an `UnavailableError`. The calibration's frame wins."""
        if self.calibration is None:
            raise UnavailableError("no camera_info has arrived")
        try:
            camera = self._camera(self.calibration, rectified=parameters.rectified)
        except InputError as error:
            raise UnavailableError(f"camera_info is unusable: {error}") from error
        fixed, optical = parameters.fixed_frame, self.calibration.frame_id or frame_id
        pose = self.transforms.lookup(fixed, optical, stamp) @ Pose(translation=camera.centre)
        ground = Pose()
        if parameters.ground_frame and self.transforms.connects(fixed, parameters.ground_frame):
            ground = self.transforms.lookup(fixed, parameters.ground_frame, stamp)
        up = ground.rotation[:, 2]
        if up[2] < 0.5:
            raise UnavailableError(
                f"z of {parameters.ground_frame!r} does not point up in {fixed!r}"
            )
        height = parameters.camera_height or float((pose.translation - ground.translation) @ up)
        if height < 0.01:
            raise UnavailableError(
                f"{optical!r} is not above the ground (z = 0); set camera_height or ground_frame"
            )
        if not -0.999 < pose.rotation[:, 2] @ up < 0.75:
            raise UnavailableError(
                f"{optical!r} looks up, or straight down; is it an optical frame, with z forward?"
            )
        return View(camera, pose, up, height, fixed)

    def depth(self, stamp: float) -> Array | None:
        """The depth image nearest to `stamp`, if there is a usable one."""
        nearest = min(self._depths, key=lambda frame: abs(frame.stamp - stamp), default=None)
        self.depth_problem = ""
        if nearest is None or np.abs(nearest.stamp - stamp) > DEPTH_TOLERANCE:
            return None
        try:
            return nearest.decode()
        except InputError as error:
            self.depth_problem = f"the depth image is unusable: {error}"
            return None

    def _camera(self, calibration: Calibration, *, rectified: bool) -> Camera:
        if rectified not in self._cameras:
            self._cameras[rectified] = Camera(calibration, rectified=rectified)
        return self._cameras[rectified]

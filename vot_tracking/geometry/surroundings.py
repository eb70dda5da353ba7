"""What arrives beside the detections, and the view that it gives at any stamp."""

from collections import deque
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from vot_tracking.arrays import Array
from vot_tracking.errors import InputError
from vot_tracking.geometry.camera import Calibration, Camera
from vot_tracking.geometry.optical_frame import optical_in
from vot_tracking.geometry.parameters import GeometryParameters
from vot_tracking.geometry.transforms import (
    IDENTITY,
    Pose,
    Transform,
    TransformTree,
    UnavailableError,
)
from vot_tracking.geometry.view import Ground, Station, View
from vot_tracking.timeline import SAME_INSTANT

ZOOM_LEAD = 1.0
"""Seconds by which a new calibration may come before the frames that it is for."""
DEPTH_TOLERANCE = 0.05
"""Seconds by which a depth image may differ from the detections."""
KEPT_DEPTHS = 30
SAME_PLACE = 0.005
"""Physical: metres within which two lenses cannot lie."""
STEEPEST_UP = 0.75
"""Assumed: the sine of the elevation from which even a wide lens sees nothing on the ground."""
BASE_FRAME = "base_link"
"""Where a robot is that has no `ground_frame`."""
BLIND_HOLD = 0.25
"""Seconds for which blindness is taken to go on, since its notices race the detections."""


@dataclass(frozen=True)
class DepthFrame:
    """A depth image that is decoded only if it is used."""

    stamp: float
    decode: Callable[[], Array]
    frame_id: str = ""


@dataclass(frozen=True)
class DepthCalibration:
    """That of the depth images."""

    calibration: Calibration


@dataclass(frozen=True)
class Blindness:
    """The detector's notice that it could not see in the image with this stamp."""

    stamp: float


Context = Calibration | Transform | DepthFrame | DepthCalibration | Blindness
"""What arrives beside the detections."""


def ground_below(
    sensor: Array, transforms: TransformTree, stamp: float, parameters: GeometryParameters
) -> tuple[Ground, float]:
    """The plane of `ground_frame` at `stamp`, and how high above it the point `sensor` is."""
    fixed, name = parameters.fixed_frame, parameters.ground_frame
    has_base = bool(name) and transforms.connects(fixed, name)
    pose = transforms.lookup(fixed, name, stamp) if has_base else IDENTITY
    up = pose.rotation[:, 2]
    if up[2] < 0.5:
        raise UnavailableError(f"z of {name!r} does not point up in {fixed!r}")
    base = (name, pose) if has_base and name != fixed else None
    if not has_base and transforms.connects(fixed, BASE_FRAME):
        with suppress(UnavailableError):
            base = BASE_FRAME, transforms.lookup(fixed, BASE_FRAME, stamp)
    robot = base[1].translation if base else sensor
    ground = Ground(fixed, robot - ((robot - pose.translation) @ up) * up, up, base)
    return ground, float((sensor - pose.translation) @ up)


def station_of(
    frame_id: str,
    transforms: TransformTree,
    stamp: float,
    parameters: GeometryParameters,
    lift: float | None = 0.0,
) -> Station:
    """Where a sensor other than a camera is at `stamp`, or an `UnavailableError`.

    The ground is `lift` metres above its frame's plane. With None, `camera_height` is its own.
    """
    pose = transforms.lookup(parameters.fixed_frame, frame_id, stamp)
    ground, height = ground_below(pose.translation, transforms, stamp, parameters)
    ground = ground.lifted(height - (parameters.camera_height or height) if lift is None else lift)
    if transforms.is_rigid(parameters.fixed_frame, frame_id) and not pose.translation.any():
        # Boxes that come in the fixed frame were seen from the robot, wherever that is.
        return Station(pose, ground, ground.robot[:2])
    return Station(pose, ground, pose.translation[:2])


class Surroundings:
    """Collects calibration, transforms and depth images, and makes a `View` for any stamp."""

    def __init__(self, transforms: TransformTree) -> None:
        """Start with nothing known but the `transforms`, which other sensors may share."""
        self.transforms = transforms
        self.calibration: Calibration | None = None
        self.optical, self.doubtful, self.guessed = "", False, False
        """The latest view's frame, whether that looks like a body frame, and was taken for one."""
        self._depth_calibration: Calibration | None = None
        self._depth_camera: Camera | None = None
        self.lift: float | None = None
        """How far `camera_height` has put the latest view's ground above its frame's plane."""
        self._cameras: dict[bool, Camera] = {}
        self._replaced: deque[tuple[float, Calibration, dict[bool, Camera]]] = deque(maxlen=30)
        """Earlier calibrations with their cameras, each after the stamp at which it ended."""
        self._depths: deque[DepthFrame] = deque(maxlen=KEPT_DEPTHS)
        self._blind_stamps: deque[float] = deque(maxlen=KEPT_DEPTHS)

    def add(self, item: Context) -> None:
        """Take one item."""
        if isinstance(item, Transform):
            self.transforms.add(item)
        elif isinstance(item, DepthFrame):
            self._depths.append(item)
        elif isinstance(item, DepthCalibration):
            if item.calibration != self._depth_calibration:
                self._depth_calibration, self._depth_camera = item.calibration, None
        elif isinstance(item, Blindness):
            self._blind_stamps.append(item.stamp)
        elif item != self.calibration:
            if self.calibration and item.image_size == self.calibration.image_size:
                self._replaced.append((item.stamp, self.calibration, self._cameras))
            self.calibration, self._cameras = item, {}

    def is_blind(self, stamp: float) -> bool:
        """Whether the detector could not see at `stamp`."""
        return any(-SAME_INSTANT <= stamp - blind <= BLIND_HOLD for blind in self._blind_stamps)

    def depth_pending(self, stamp: float) -> bool:
        """Whether depth images are arriving, and the one for `stamp` is still to come."""
        return bool(self._depths) and 0.005 < stamp - self._depths[-1].stamp < 0.5

    def view(self, stamp: float, frame_id: str, parameters: GeometryParameters) -> View:
        """The view at `stamp`, or an `UnavailableError`. The calibration's frame wins."""
        if self.calibration is None:
            raise UnavailableError("no camera_info has arrived")
        try:
            camera = self._camera(self.calibration, stamp, rectified=parameters.rectified)
        except InputError as error:
            raise UnavailableError(f"camera_info is unusable: {error}") from error
        fixed = parameters.fixed_frame
        optical = self.optical = parameters.camera_frame or self.calibration.frame_id or frame_id
        pose = self.transforms.lookup(fixed, optical, stamp)
        inner, self.doubtful = optical_in(optical, pose, self.transforms)
        self.guessed = self.doubtful and inner is not IDENTITY
        pose = pose @ inner @ Pose(translation=camera.centre)
        ground, height = ground_below(pose.translation, self.transforms, stamp, parameters)
        self.lift = height - (parameters.camera_height or height)
        ground, height = ground.lifted(self.lift), height - self.lift
        if height < 0.01:
            raise UnavailableError(
                f"{optical!r} is not above the ground (z = 0); set camera_height or ground_frame"
            )
        if pose.rotation[:, 2] @ ground.up >= STEEPEST_UP:
            raise UnavailableError(
                f"{optical!r} looks up; is it an optical frame, with z forward? "
                "If not, name that in camera_frame"
            )
        mobile = not self.transforms.is_rigid(fixed, optical)
        return View(pose, ground, pose.translation[:2], camera, height, mobile)

    def with_depth(self, view: View, stamps: tuple[float, ...], frame_id: str) -> View:
        """With the depth image nearest to one of `stamps`, if any; or an error that says why not.

        `frame_id` is the one that the camera's own messages name.
        """

        def gap(frame: DepthFrame) -> float:
            return min(abs(frame.stamp - stamp) for stamp in stamps)

        nearest = min(self._depths, key=gap, default=None)
        if nearest is None or gap(nearest) > DEPTH_TOLERANCE:
            return view
        own, fixed, aside = nearest.frame_id, view.ground.frame_id, None
        if own not in ("", frame_id, self.optical) and self.transforms.connects(fixed, own):
            pose = self.transforms.lookup(fixed, own, stamps[0])
            pose = (pose @ optical_in(own, pose, self.transforms)[0]).inverse() @ view.pose
            # Beside a depth topic there may be only the colour camera's calibration.
            if (its := self._depth_calibration) and its != self.calibration:
                self._depth_camera = self._depth_camera or Camera(its)
                aside = self._depth_camera, pose
            elif np.abs(pose.translation).max() > SAME_PLACE:
                raise InputError(
                    f"it is in the frame {own!r} and not the camera's, and has no camera_info "
                    "beside it"
                )
        return replace(view, depth=nearest.decode(), depth_camera=aside)

    def _camera(self, latest: Calibration, stamp: float, *, rectified: bool) -> Camera:
        """A frame that has waited, or took long to detect, gets the calibration of its time."""
        earlier = (row[1:] for row in self._replaced if SAME_INSTANT < row[0] - stamp < ZOOM_LEAD)
        calibration, cameras = next(earlier, (latest, self._cameras))
        if rectified not in cameras:
            cameras[rectified] = Camera(calibration, rectified=rectified)
        return cameras[rectified]

"""Tracks in metres, as Python programs use them."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial.transform import Rotation

from vot_tracking.arrays import Array
from vot_tracking.boxes import Detections
from vot_tracking.errors import InputError, ParameterError
from vot_tracking.geometry.camera import Calibration, Camera
from vot_tracking.geometry.transforms import Transform
from vot_tracking.navigation.prediction import predict
from vot_tracking.stage.parameters import StageParameters
from vot_tracking.stage.stage import TrackingStage
from vot_tracking.tracking.screening import as_arrays, as_numbers
from vot_tracking.tracking.tracker import checked_stamp
from vot_tracking.tracking.vision import checked_image
from vot_tracking.watch.findings import warn_once

_CAMERA = "camera"
_NEEDS_A_NODE = {
    "time_offsets": "add the offset to `stamp`, and give the `pose` of that time",
    "camera_frame": "`pose` is that of the optical frame",
    "ground_frame": "the ground is z = 0, or `camera_height` below the camera",
    "map_frame": "the tracks are in the frame of `pose`",
    "cameras": "it has one camera",
    "sensor_timeout": "it has one camera",
    "transform_timeout": "`pose` comes with the boxes",
    "target": "it follows nobody",
    "obstacles": "it publishes no obstacles",
}
"""The parameters and groups that cannot act here, each with the reason."""


@dataclass(frozen=True, eq=False, kw_only=True)
class MetricTracks:
    """Every track at one instant, remembered ones too, one row each, in metres and seconds."""

    stamp: float
    ids: Array
    classes: Array
    scores: Array
    positions: Array
    """(N, 3): of the centre."""
    velocities: Array
    """(N, 2)."""
    covariances: Array
    """(N, 4, 4): over x, y, vx, vy."""
    sizes: Array
    """(N, 3): length, width and height."""
    headings: Array
    unseen: Array
    """(N,): the time since it was last detected."""
    existence: Array = field(default_factory=lambda: np.zeros(0))
    """(N,): the probability that the track is real."""
    _courses: Array = field(default_factory=lambda: np.zeros((0, 2)), repr=False)
    _unrest: Array = field(default_factory=lambda: np.zeros(0), repr=False)

    def predict(self, horizon: float) -> tuple[Array, Array]:
        """The places (N, 2) that many seconds ahead, and their covariances (N, 2, 2)."""
        seconds = as_numbers("horizon", horizon)
        if seconds.shape or not 0 <= seconds < np.inf:
            raise InputError(f"horizon must be a number of seconds from 0 on, not {horizon!r}")
        own = len(self._unrest) == len(self)
        courses, unrest = (
            (self._courses, self._unrest) if own else (self.velocities, 0 * self.unseen)
        )
        ways, covariances = predict(courses, self.covariances, unrest, seconds[None])
        return self.positions[:, :2] + ways[:, 0], covariances[:, 0]

    def __len__(self) -> int:
        """The number of tracks."""
        return len(self.ids)


class MetricTracker:
    """Turns a calibrated camera's boxes into tracks on the ground, which is z = 0.

    >>> tracker = MetricTracker([[500, 0, 320], [0, 500, 240], [0, 0, 1]], (640, 480))
    >>> pose = [[0, 0, 1, 0], [-1, 0, 0, 0], [0, -1, 0, 1], [0, 0, 0, 1]]  # 1 m up, along x
    >>> for frame in range(10):
    ...     box = [292, 162, 348, 344]
    ...     tracks = tracker.update([box], stamp=frame / 10, pose=pose, classes=["person"])
    >>> tracks.ids.tolist(), round(float(tracks.positions[0, 0]))
    ([1], 5)
    """

    def __init__(
        self,
        camera_matrix: ArrayLike,
        image_size: tuple[int, int],
        distortion: ArrayLike = (),
        distortion_model: str = "plumb_bob",
        **parameters: Any,
    ) -> None:
        """The calibration is as in `CameraInfo`, and the keywords are the tracker's parameters."""
        size = as_numbers("image_size", image_size)
        if size.shape != (2,) or not ((size >= 1) & np.isfinite(size)).all():
            raise InputError(f"image_size must be the width and the height, not {image_size!r}")
        K, D = (
            tuple(as_numbers(name, values).ravel().tolist())
            for name, values in (("camera_matrix", camera_matrix), ("distortion", distortion))
        )
        calibration = Calibration(int(size[0]), int(size[1]), K, D, distortion_model)
        Camera(calibration)
        self._stage = TrackingStage(_checked_parameters(parameters), [""])
        self._stage.surroundings.add(calibration)
        self._first_pose: Array | None = None
        self._mobile, self._warned = False, set[str]()
        self._latest: MetricTracks | None = None

    def update(
        self,
        boxes: ArrayLike,
        scores: ArrayLike | None = None,
        *,
        stamp: float,
        pose: ArrayLike,
        classes: ArrayLike | None = None,
        image: ArrayLike | None = None,
    ) -> MetricTracks:
        """As `Tracker.update`, with the `pose` of the camera's optical frame in the world.

        That is a 4 × 4 or 3 × 4 matrix, whose rotation has the columns right, down and forward.
        """
        seconds, detections = checked_stamp(stamp), Detections(*as_arrays(boxes, scores, classes))
        pixels = None if image is None else checked_image(image)
        self._place(_checked_pose(pose), seconds)
        result = self._stage.update(detections, seconds, _CAMERA, pixels)
        if self._stage.feed.missing:
            raise InputError(f"no tracks in metres: {self._stage.feed.missing}")
        warn_once(self._stage.feed.findings(self._stage.parameters, patient=True), self._warned)
        warn_once(self._stage.unmatched_classes(), self._warned)
        if (world := result.world) is not None:
            names = MetricTracks.__annotations__.keys() - {"stamp"}
            fields = {name: getattr(world, name.lstrip("_")).copy() for name in names}
            self._latest = MetricTracks(stamp=seconds, **fields)
        if self._latest is None:
            raise InputError(f"the stamp {seconds} is not after that of the last call")
        return self._latest

    def _place(self, pose: Array, stamp: float) -> None:
        """A camera counts as fixed, and its pitch as steady, until it has moved."""
        self._first_pose = pose if self._first_pose is None else self._first_pose
        self._mobile |= not np.array_equal(pose, self._first_pose)
        turn, frame = (
            Rotation.from_matrix(pose[:, :3]).as_quat(),
            self._stage.parameters.fixed_frame,
        )
        when = stamp if self._mobile else None
        self._stage.surroundings.add(Transform(frame, _CAMERA, pose[:, 3].tolist(), turn, when))


def _checked_parameters(values: dict[str, Any]) -> StageParameters:
    """Refuse a parameter that would be ignored, unless it has its default."""
    parameters, declarations = StageParameters().updated(values), StageParameters.declarations()
    for name, value in values.items():
        reason = _NEEDS_A_NODE.get(name.partition(".")[0])
        if reason and declarations[name].checked(name, value) != declarations[name].default:
            raise ParameterError(f"{name} has no effect in MetricTracker: {reason}")
    return parameters


def _checked_pose(pose: ArrayLike) -> Array:
    matrix = as_numbers("pose", pose)
    if matrix.shape not in ((4, 4), (3, 4)) or not np.isfinite(matrix).all():
        raise InputError(
            f"pose must be a finite 4 x 4 or 3 x 4 matrix, not of shape {matrix.shape}"
        )
    rotation = matrix[:3, :3]
    if not np.allclose(rotation @ rotation.T, np.eye(3), atol=0.01) or np.linalg.det(rotation) < 0:
        raise InputError("the first three columns of pose are no rotation")
    return matrix[:3].copy()

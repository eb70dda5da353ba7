"""The camera model of `sensor_msgs/CameraInfo`: pixels to rays and back."""

from dataclasses import dataclass, field

import cv2
import numpy as np

from vot_tracking.arrays import Array
from vot_tracking.errors import InputError

COEFFICIENTS = {"plumb_bob": 5, "rational_polynomial": 8, "equidistant": 4}
"""How many each distortion model has."""
WIDEST = 12
"""Physical: focal lengths that no image spans. That would be 160°, and two turns for a fisheye."""
_PRECISE = (cv2.TERM_CRITERIA_COUNT | cv2.TERM_CRITERIA_EPS, 50, 1e-6)
_NO_MOTION = np.zeros(3)


@dataclass(frozen=True)
class Calibration:
    """What a `CameraInfo` or a calibration file says, for the full sensor."""

    width: int
    height: int
    K: tuple[float, ...]
    """Nine numbers, row by row. With `D` it describes raw images."""
    D: tuple[float, ...] = ()
    model: str = "plumb_bob"
    P: tuple[float, ...] = ()
    """Twelve numbers that describe rectified images; by default K."""
    binning: tuple[int, int] = (0, 0)
    roi: tuple[int, int, int, int] = (0, 0, 0, 0)
    """Left, top, width and height; all zero for the whole frame."""
    frame_id: str = ""
    stamp: float = field(default=0.0, compare=False)
    """From when it holds, if it replaces another."""

    @property
    def image_size(self) -> tuple[int, int]:
        """The width and height of the published image."""
        width, height = self.roi[2] or self.width, self.roi[3] or self.height
        return width // max(self.binning[0], 1), height // max(self.binning[1], 1)


class Camera:
    """Maps pixels of the published image to directions in the optical frame.

    The optical frame has x to the right, y down and z forward.
    """

    def __init__(self, calibration: Calibration, *, rectified: bool = False) -> None:
        """Raise `InputError` if the calibration is empty or unknown."""
        self.centre = np.zeros(3)
        """The centre of projection, which for the second camera of a pair is not the origin."""
        self._D = np.zeros(0) if rectified else _distortion(calibration)
        self._fisheye = not rectified and calibration.model == "equidistant"
        if rectified and any(calibration.P):
            P = _checked("P", calibration.P, 4)
            K, self.centre = P[:, :3], -np.linalg.solve(P[:, :3], P[:, 3])
        else:
            K = _checked("K", calibration.K, 3)
        left, top = calibration.roi[:2]
        binning = np.maximum(calibration.binning, 1)
        self.size = np.array(calibration.image_size)
        """Width and height."""
        if self.size.min() < 1:
            raise InputError("the calibration has no image size")
        self._focal = K.diagonal()[:2] / binning
        if (self._focal * WIDEST < self.size).any():
            raise InputError(
                f"the camera is uncalibrated: no lens has a focal length of {self._focal.min():g} "
                f"pixels in an image of {self.size[0]} x {self.size[1]}"
            )
        self.focal_length = float(self._focal.mean())
        """Pixels."""
        self._principal = (K[:2, 2] - (left, top)) / binning
        self._K = np.eye(3)
        self._K[:2, :2], self._K[:2, 2] = np.diag(self._focal), self._principal
        corners = self.size * np.array([[0.0, 0], [1, 0], [0, 1], [1, 1]])
        self._pixel_reach = float(np.hypot(*((corners - self._principal) / self._focal).T).max())
        self._ray_reach = float(np.hypot(*self._undistorted(corners).T).max())

    def rays(self, pixels: Array) -> Array:
        """Directions (..., 3) with z = 1 through pixels (..., 2)."""
        points = (pixels.reshape(-1, 2) - self._principal) / self._focal
        if len(self._D) and len(points):
            beyond = _overshoot(points, self._pixel_reach)
            points = self._undistorted(points / beyond * self._focal + self._principal) * beyond
        return np.column_stack((points, np.ones(len(points)))).reshape(*pixels.shape[:-1], 3)

    def pixels(self, directions: Array) -> Array:
        """Where directions (..., 3) in front of the camera appear, (..., 2)."""
        points = (directions[..., :2] / directions[..., 2:]).reshape(-1, 2)
        if len(self._D) and len(points):
            beyond = _overshoot(points, self._ray_reach)
            inside = np.column_stack((points / beyond, np.ones(len(points))))[:, None]
            project = cv2.fisheye.projectPoints if self._fisheye else cv2.projectPoints
            points = project(inside, _NO_MOTION, _NO_MOTION, np.eye(3), self._D)[0][:, 0] * beyond
        return (points * self._focal + self._principal).reshape(*directions.shape[:-1], 2)

    def _undistorted(self, pixels: Array) -> Array:
        if not len(self._D):
            return (pixels - self._principal) / self._focal
        if self._fisheye:
            points = cv2.fisheye.undistortPoints(pixels[:, None], self._K, self._D)[:, 0]
            # OpenCV answers -1e6 beyond 90°, where no ray has z = 1. Those go to the rim.
            offsets = (pixels - self._principal) / self._focal
            rim = 20 * offsets / np.maximum(np.hypot(*offsets.T), 1e-9)[:, None]
            return np.where(np.hypot(*points.T)[:, None] < 20, points, rim)
        # OpenCV 5 merged the two functions. The default of five iterations is pixels off.
        undistort = getattr(cv2, "undistortPointsIter", cv2.undistortPoints)
        return undistort(pixels[:, None], self._K, self._D, R=None, P=None, criteria=_PRECISE)[:, 0]


def _overshoot(points: Array, reach: float) -> Array:
    """Distortion polynomials run wild outside the image, so beyond it they go on linearly."""
    return np.maximum(np.hypot(*points.T) / reach, 1.0)[:, None]


def _checked(name: str, values: tuple[float, ...], columns: int) -> Array:
    if len(values) != 3 * columns or not np.isfinite(values).all():
        raise InputError(f"the calibration's {name} must be {3 * columns} finite numbers")
    matrix = np.reshape(values, (3, columns)).astype(float)
    if not (matrix.diagonal() > 0).all():
        raise InputError(f"the camera is uncalibrated: {name} has no positive focal length")
    return matrix


def _distortion(calibration: Calibration) -> Array:
    """The coefficients as OpenCV takes them, or none for a pinhole."""
    model, D = calibration.model, np.array(calibration.D, dtype=float)
    if model != "equidistant" and not D.any():
        return np.zeros(0)
    if model not in COEFFICIENTS:
        raise InputError(f"the distortion model {model!r} is none of {', '.join(COEFFICIENTS)}")
    count = 4 if model == "equidistant" else 14
    if D[count:].any() or not np.isfinite(D).all():
        raise InputError(f"{model} takes {COEFFICIENTS[model]} finite coefficients, not {D}")
    return np.concatenate((D, np.zeros(count)))[:count]

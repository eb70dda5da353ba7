"""Whether a calibration can be a camera's, and this camera's."""

import math
from dataclasses import replace

import numpy as np

from vot_tracking.arrays import Array
from vot_tracking.geometry.camera import Calibration
from vot_tracking.watch.findings import Finding, Level, warning

OFF_CENTRE = 0.07, 0.2
"""Physical: the shares of the image by which a principal point is hardly off on both axes the same
way, and on one."""
DISTRUST_TIME = 2.0
"""Assumed: seconds after an impossible box in which the others cannot be believed either."""
NORMALISED = 1.5
"""Assumed: pixels within which all corners lie if they are shares of the image."""


def judge_calibration(calibration: Calibration, *, rectified: bool) -> Finding:
    """A cropped image may have its principal point anywhere, so an odd one is still used."""
    matrix = calibration.P if rectified and any(calibration.P) else calibration.K
    if len(matrix) not in (9, 12) or not (matrix[0] > 0 and calibration.width * calibration.height):
        return Finding("calibration", Level.UNCHECKED, "the camera is uncalibrated")
    size = np.array([calibration.width, calibration.height])
    centre = np.reshape(matrix, (3, -1))[:2, 2]
    offsets = centre / size - 0.5
    stated = f"({centre[0]:.0f}, {centre[1]:.0f}) in {size[0]} x {size[1]} pixels"
    if np.abs(offsets).max() > OFF_CENTRE[1] or max(offsets.min(), -offsets.max()) > OFF_CENTRE[0]:
        factor = size[0] / 2 / max(centre[0], 1)
        return Finding(
            "principal point",
            Level.ERROR if np.abs(offsets).max() > 0.5 else Level.WARN,
            f"the calibration's principal point is {stated}",
            f"its matrix may be for about {2 * centre[0]:.0f} x {2 * centre[1]:.0f}",
            f"calibrate at this size, or multiply the matrix by {factor:.2f}",
        )
    evidence = f"focal length {matrix[0]:.0f}, principal point {stated}"
    return Finding("calibration", Level.OK, evidence)


class BoxCheck:
    """Notices boxes that are not in the calibration's pixels. Their places would look right."""

    def __init__(self) -> None:
        """Start by believing the boxes."""
        self.finding: Finding | None = None
        """The latest cause, which stays as a warning once it has passed."""
        self._noticed, self._reach = -math.inf, np.zeros(2)

    def believes(self, corners: Array, size: Array, image: tuple[int, ...], stamp: float) -> bool:
        """Whether corner boxes may be turned into metres. `image` is the size that is received.

        Where that is not the calibration's `size`, only a box can tell which of the two it is in.
        """
        calibrated = f"{size[0]} x {size[1]}"
        if len(corners):
            self._reach = np.maximum(self._reach, corners[:, 2:].max(axis=0))
        if len(corners) and corners.max() <= NORMALISED < min(size) / 8:
            evidence, cause = "the boxes lie between 0 and 1", "they are shares of the image"
            remedy = f"set detections.size to 1x1, or send the pixels of the {calibrated} image"
        elif (corners[:, :2] >= size).any():
            evidence = f"a box lay outside the calibrated {calibrated} pixels"
            cause, remedy = "", "is the calibration this camera's?"
        elif self._in_other_pixels(size, np.array(image)):
            evidence = f"the image is {image[0]} x {image[1]} pixels, the calibration {calibrated}"
            cause, remedy = "the boxes seem to be the image's", "publish the matching camera_info"
        elif 0 <= stamp - self._noticed <= DISTRUST_TIME:
            return False
        else:
            self.finding = self.finding and replace(self.finding, level=Level.WARN)
            return True
        evidence += ", so there are no tracks in metres"
        self._noticed = stamp
        self.finding = Finding("calibration size", Level.ERROR, evidence, cause, remedy)
        return False

    def _in_other_pixels(self, size: Array, image: Array) -> bool:
        if (image == size).all() or not self._reach.any():
            return False
        if (image > size).any():
            return bool((self._reach > 1.1 * size).any())
        if (self._reach > 1.1 * image).any() and self._noticed > -math.inf:
            self.finding, self._noticed = None, -math.inf
        return not (self._reach > 1.1 * image).any()


def unused_images(own: tuple[int, ...], size: tuple[int, ...]) -> Finding:
    """An image of another size than the boxes' would show other things in them."""
    evidence = f"the images are not used: they are {own} pixels, not {size}"
    return warning("image size", evidence, remedy="give the tracker those that the detector gets")


def unusable_depth(cause: str) -> Finding:
    """Tracking goes on without it."""
    return warning("depth", "the depth image is unusable", cause)


def body_frame(frame: str, *, taken: bool) -> Finding:
    """For a frame whose z points up, which was `taken` for a body frame or else left as it is."""
    remedy = "publish the optical frame, or name it in camera_frame"
    if taken:
        return warning(
            "body frame", f"{frame!r} is taken for a body frame, with x forward", "", remedy
        )
    evidence = f"{frame!r} is taken for the optical frame of a camera on its side that looks up"
    return warning("body frame", evidence, "", f"if it is a body frame that looks down, {remedy}")

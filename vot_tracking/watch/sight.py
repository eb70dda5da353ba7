"""Cameras that see nothing new, and the directions in which nobody looks then."""

import math
from collections.abc import Iterable

import numpy as np

from vot_tracking.arrays import Array
from vot_tracking.geometry.readings import Scan
from vot_tracking.geometry.view import Station, View
from vot_tracking.watch.findings import Finding, Level

CHANGE, DRIFT, FRAMES = np.array([0.1, 0.05]), np.array([0.02, 0.02]), 4
"""Assumed: the metres or radians that change any picture, the speeds of the two that may be drift
of odometry, and the frames over which they must be spread, since odometry may jump."""
STRUCTURE = 4.0
"""Assumed: the deviation of grey along the rows below which a drive need not change a picture."""
DIRECTIONS = np.exp(2j * np.pi * (np.arange(72) + 0.5) / 72)
"""All round in the fixed frame, as complex numbers."""


def blindness(cause: str) -> Finding:
    """`cause` is empty where only the detector knows it."""
    remedy = "the robot is not told that the way is clear"
    return Finding("blind", Level.ERROR, "the detector is blind", cause, remedy)


class Freeze:
    """A camera that moves cannot give the same bytes twice."""

    def __init__(self) -> None:
        """Start with no image."""
        self._last: tuple[bytes, View, float] | None = None
        self._since, self._moved = 0.0, np.zeros(2)

    def check(self, image: Array, view: View, stamp: float) -> Finding | None:
        """Whether this image is stale. One that has been found so stays so."""
        step = max(image.shape[0] // 32, 1)
        sample = image[::step, ::step]
        last, self._last = self._last, (sample.tobytes(), view, stamp)
        if not last or last[0] != self._last[0]:
            self._since, self._moved = stamp, np.zeros(2)
            return None
        motion = last[1].pose.inverse() @ view.pose
        angle = math.acos(min(max((np.trace(motion.rotation) - 1) / 2, -1.0), 1.0))
        steps = np.array([np.linalg.norm(motion.translation), angle])
        self._moved += np.minimum(steps, CHANGE / FRAMES) * (steps > DRIFT * (stamp - last[2]))
        if (self._moved <= CHANGE).all() or sample.std(axis=1).mean() < STRUCTURE:
            return None
        evidence = (
            f"the image has not changed in {stamp - self._since:.1f} s, though the camera moved"
        )
        cause = "the driver repeats a frozen image, so the camera counts as blind"
        return Finding("frozen image", Level.ERROR, evidence, cause, "restart the driver")


def unwatched(
    blind: Iterable[View], seeing: Iterable[View], lasers: Iterable[tuple[Scan, Station]]
) -> Array:
    """Which of the `DIRECTIONS` a blind camera has, and no other camera or laser."""
    gaps = np.any([_in_view(view) for view in blind], axis=0)
    for view in seeing:
        gaps &= ~_in_view(view)
    for scan, station in lasers:
        x, y, _ = (_level(DIRECTIONS) @ station.pose.rotation).T
        gaps &= (np.arctan2(y, x) - scan.angles.min()) % (2 * np.pi) > np.ptp(scan.angles) + 0.05
    return np.asarray(gaps)


def _in_view(view: View) -> Array:
    corners = view.camera.size * np.array([[0.0, 0.5], [1, 0.5], [0.5, 0], [0.5, 1]])
    ahead, left, _ = view.level_axes @ view.pose.rotation @ view.camera.rays(corners).T
    edges = np.arctan2(left, ahead)
    bearings = np.angle(DIRECTIONS / complex(*view.level_axes[0, :2]))
    return (edges.min() <= bearings) & (bearings <= edges.max())


def _level(directions: Array) -> Array:
    return np.column_stack((directions.real, directions.imag, 0 * directions.real))

"""Cameras that see nothing new, and the directions in which nobody looks then."""

import math
from collections.abc import Iterable

import numpy as np

from vot_tracking.arrays import Array
from vot_tracking.geometry.readings import Scan
from vot_tracking.geometry.view import Station, View
from vot_tracking.watch.findings import Finding, Level

MOVED, TURNED, LASTED = 0.1, 0.05, 0.3
"""Assumed: metres or radians that change any picture, and seconds for which one may be repeated."""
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
        self._first: tuple[bytes, View, float] | None = None
        self._finding: Finding | None = None

    def check(self, image: Array, view: View, stamp: float) -> Finding | None:
        """Whether this image is stale. One that has been found so stays so."""
        step = max(image.shape[0] // 32, 1)
        sample = image[::step, ::step]
        if not self._first or self._first[0] != sample.tobytes():
            self._first, self._finding = (sample.tobytes(), view, stamp), None
            return None
        _, first, since = self._first
        way = math.dist(first.pose.translation, view.pose.translation)
        cosine = (np.sum(first.pose.rotation * view.pose.rotation) - 1) / 2
        angle = math.acos(min(max(cosine, -1.0), 1.0))
        moved = (way > MOVED or angle > TURNED) and stamp - since > LASTED
        if moved and sample.std(axis=1).mean() > STRUCTURE:
            self._finding = Finding(
                "frozen image",
                Level.ERROR,
                f"the image has not changed in {stamp - since:.1f} s, while the camera moved "
                f"{way:.1f} m and turned {math.degrees(angle):.0f}°",
                "the driver repeats a frozen image, so the camera counts as blind",
                "restart the driver",
            )
        return self._finding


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

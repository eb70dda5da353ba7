"""Cameras that see nothing new, and the directions in which nobody looks then."""

import math
import zlib
from collections import deque
from collections.abc import Iterable

import cv2
import numpy as np

from vot_tracking.arrays import Array
from vot_tracking.geometry.readings import Scan
from vot_tracking.geometry.view import Station, View
from vot_tracking.watch.findings import Finding, Level

CHANGE, WINDOW = (0.1, 0.1), 5.0
"""Assumed: so many metres or radians within so many seconds are motion, and no drift."""
STEPS, DIRECTNESS = 5, 0.7
"""Assumed: the fewest steps of that motion, and its least share of their summed lengths. A pose
that jitters or jumps has not moved."""
PROBES = np.stack(
    np.meshgrid(np.linspace(0.02, 0.98, 48), np.linspace(0.02, 0.98, 36)), -1
).reshape(-1, 2)
"""Where an image is compared with what the motion would have made of it, in shares of its size."""
CHANGED = 0.01
"""Assumed: the share of the probes that must have changed. Rounding at edges changes fewer."""
DIRECTIONS = np.exp(2j * np.pi * (np.arange(72) + 0.5) / 72)
"""All round in the fixed frame, as complex numbers."""


def blindness(cause: str) -> Finding:
    """`cause` is empty where only the detector knows it."""
    remedy = "the robot is not told that the way is clear"
    return Finding("blind", Level.ERROR, "the detector is blind", cause, remedy)


class Freeze:
    """Finds an image that stays the same to the byte, though the camera's motion must change it."""

    def __init__(self) -> None:
        """Start with no image."""
        self._sample, self._checksum = b"", 0
        self._views: deque[tuple[float, View]] = deque()
        """Those of the last `WINDOW` seconds that had this image."""
        self._first: tuple[float, View] | None = None
        self._frozen = False

    def check(self, image: Array, view: View, stamp: float) -> Finding | None:
        """Return a finding if this image is stale. One that has been found so stays so."""
        if not self._repeats(image) or self._first is None:
            self._views.clear()
            self._first, self._frozen = (stamp, view), False
        self._views.append((stamp, view))
        while not 0 <= stamp - self._views[0][0] <= WINDOW:
            self._views.popleft()
        since, first_view = self._first
        if not self._frozen and self._has_moved():
            self._frozen = _must_change(image, first_view, view)
        if not self._frozen:
            return None
        evidence = f"the image has not changed in {stamp - since:.1f} s, though the camera moved"
        cause = "the driver repeats a frozen image, so the camera counts as blind"
        return Finding("frozen image", Level.ERROR, evidence, cause, "restart the driver")

    def _repeats(self, image: Array) -> bool:
        """A sparse sample settles nearly every real image, so the whole is seldom read."""
        step = max(image.shape[0] // 32, 1)
        before = self._sample, self._checksum
        self._sample = image[::step, ::step].tobytes()
        self._checksum = zlib.crc32(image.tobytes()) if self._sample == before[0] else 0
        return before == (self._sample, self._checksum)

    def _has_moved(self) -> bool:
        """Whether it has driven or turned. A lift carries the scene along, so height is no sign."""
        if len(self._views) <= STEPS:
            return False
        positions = np.array([view.eye for _, view in self._views])
        axes = np.array([view.pose.rotation[:, (0, 2)].ravel() for _, view in self._views])
        # A turn moves both of these unit vectors by about its angle.
        return _progress(positions) > CHANGE[0] or _progress(axes) > CHANGE[1] * math.sqrt(2)


def _progress(points: Array) -> float:
    """Return how far a path (N, k) has got without its longest step, or 0 if it meanders."""
    steps = np.linalg.norm(np.diff(points, axis=0), axis=1)
    distance = float(np.linalg.norm(points[-1] - points[0]))
    return distance - steps.max() if distance >= DIRECTNESS * steps.sum() else 0.0


def _must_change(image: Array, before: View, now: View) -> bool:
    """Whether the motion between two views would have changed the image.

    Nothing is farther away than the ground, or than infinity above the horizon, so that gives the
    least flow. A drive along plain walls changes nothing even so.
    """
    size = before.camera.size
    rays = before.camera.rays(PROBES * size) @ before.pose.rotation.T
    inverse_ranges = (-rays @ before.ground.up).clip(0) / before.height
    shift = np.append(now.eye - before.eye, 0.0)
    local = (rays - inverse_ranges[:, None] * shift) @ now.pose.rotation
    shares = now.camera.pixels(np.where(local[:, 2:] > 0.1, local, (0, 0, 1))) / size
    visible = (local[:, 2] > 0.1) & (np.abs(shares - 0.5) < 0.5).all(axis=1)
    grey = np.atleast_3d(image)[..., -1].copy()
    shape, neighbours = grey.shape[::-1], np.ones((3, 3), np.uint8)
    x, y = (PROBES[visible] * shape).astype(int).T
    moved_x, moved_y = (shares[visible] * shape).astype(int).T
    least = cv2.erode(grey, neighbours)[moved_y, moved_x]
    greatest = cv2.dilate(grey, neighbours)[moved_y, moved_x]
    changed = np.count_nonzero((grey[y, x] < least) | (grey[y, x] > greatest))
    return bool(changed >= CHANGED * len(PROBES))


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

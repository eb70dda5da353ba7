"""The view from above: cameras, their fields of view, tracks, their paths and obstacles."""

import math
from collections.abc import Sequence

import cv2
import numpy as np

from vot_tracking.arrays import Array
from vot_tracking.drawing.style import ellipse_95, track_colour
from vot_tracking.geometry.view import View
from vot_tracking.navigation.prediction import paths
from vot_tracking.world.plane import leftwards, lengths, units
from vot_tracking.world.tracks import WorldTracks

SIDE = 480
RANGES = (4.0, 8.0, 16.0, 32.0, 64.0, 128.0)
"""Metres from the camera to the upper edge."""
_GROUND, _FIELD, _RINGS, _OBSTACLE, _INK = (
    (36, 32, 30),
    (62, 56, 50),
    (92, 86, 80),
    (40, 84, 150),
    (225,) * 3,
)
_FONT = cv2.FONT_HERSHEY_SIMPLEX


class Overhead:
    """Draws with the first camera looking up the picture. The scale only ever widens."""

    def __init__(self) -> None:
        """Start at the nearest scale."""
        self._range = RANGES[0]

    def draw(
        self, world: WorldTracks | None, views: Sequence[View], obstacles: Array | None
    ) -> Array:
        """A square BGR image. `obstacles` are points (N, 2 or 3), or None while blind."""
        canvas = np.full((SIDE, SIDE, 3), _GROUND, np.uint8)
        if world is None:
            _write(canvas, "no tracks in metres", (12, 28))
            return canvas
        if len(seen := lengths(world.positions[world.unseen == 0, :2] - world.eye)):
            needed = min(1.1 * np.median(seen), RANGES[-1])
            self._range = max(self._range, next(step for step in RANGES if step >= needed))
        ahead = units(views[0].level_axes[0, :2]) if views else np.array([1.0, 0.0])
        origin = SIDE * np.array([0.5, 0.92 if len(views) == 1 else 0.5])
        scale = origin[1] / self._range
        turn = -scale * np.array([leftwards(ahead), ahead]).T

        def pixels(places: Array) -> Array:
            return (
                (origin + (places[..., :2] - world.eye) @ turn)
                .clip(-1e5, 1e5)
                .round()
                .astype(np.int32)
            )

        for view in views:
            cv2.fillConvexPoly(canvas, pixels(_field(view, 3 * self._range)), _FIELD, cv2.LINE_AA)
        for distance in self._range * np.array([0.25, 0.5, 0.75]):
            cv2.circle(
                canvas, pixels(world.eye).tolist(), round(distance * scale), _RINGS, 1, cv2.LINE_AA
            )
            _write(canvas, f"{distance:g} m", origin + np.array([4, -4 - distance * scale]), _RINGS)
        if obstacles is None:
            _write(canvas, "the detector is blind", (12, 28))
        else:
            _dots(canvas, pixels(obstacles), math.ceil(0.07 * scale))
        for view in views:
            cv2.circle(canvas, pixels(view.pose.translation).tolist(), 6, _INK, -1, cv2.LINE_AA)

        ahead_of = pixels(paths(world)[0])
        for row, track in enumerate(world.ids.tolist()):
            colour = tuple(255 * part for part in reversed(track_colour(track)))
            place = world.positions[row, :2]
            centre, tip = pixels(place).tolist(), pixels(place + world.courses[row]).tolist()
            major, minor, angle = ellipse_95(turn.T @ world.covariances[row, :2, :2] @ turn)
            axes = (min(round(major), 4 * SIDE), min(round(minor), 4 * SIDE))
            cv2.ellipse(canvas, centre, axes, math.degrees(angle), 0, 360, colour, 1, cv2.LINE_AA)
            cv2.arrowedLine(canvas, centre, tip, colour, 2, cv2.LINE_AA, tipLength=0.2)
            for point in ahead_of[row].tolist():
                cv2.circle(canvas, point, 2, colour, -1, cv2.LINE_AA)
            cv2.circle(canvas, centre, 5, colour, 1 if world.unseen[row] else -1, cv2.LINE_AA)
            _write(canvas, str(track), np.add(centre, (8, -8)), colour)
        return canvas


def beside(image: Array, overhead: Array) -> Array:
    """A BGR image with the view from above on its right, at its height."""
    side = len(image)
    method = cv2.INTER_AREA if side < len(overhead) else cv2.INTER_LINEAR
    return np.hstack((image, cv2.resize(overhead, (side, side), interpolation=method)))


def _field(view: View, reach: float) -> Array:
    """The corners of a wedge on the ground that holds the field of view."""
    rays = view.camera.rays(view.camera.size * np.array([[0.0, 0], [1, 0], [0, 1], [1, 1]]))
    level = rays @ (view.level_axes @ view.pose.rotation).T
    bearings, ahead = np.sort(np.arctan2(level[:, 1], level[:, 0])), view.level_axes[0]
    angles = math.atan2(ahead[1], ahead[0]) + np.linspace(
        bearings[:2].mean(), bearings[2:].mean(), 9
    )
    rim = reach * np.column_stack((np.cos(angles), np.sin(angles)))
    return view.pose.translation[:2] + np.vstack(([0, 0], rim))


def _dots(canvas: Array, pixels: Array, size: int) -> None:
    mask = np.zeros(canvas.shape[:2], np.uint8)
    x, y = pixels[((pixels >= 0) & (pixels < SIDE)).all(axis=1)].T
    mask[y, x] = 1
    canvas[cv2.dilate(mask, np.ones((size + 1, size + 1), np.uint8)) > 0] = _OBSTACLE


def _write(
    canvas: Array, text: str, at: Sequence[float] | Array, colour: Sequence[float] = _INK
) -> None:
    cv2.putText(canvas, text, (round(at[0]), round(at[1])), _FONT, 0.55, colour, 1, cv2.LINE_AA)

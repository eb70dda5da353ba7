"""Moving the predicted boxes with the camera, so that association sees only the targets move."""

import numpy as np

from vot_tracking.arrays import Array
from vot_tracking.geometry.view import View
from vot_tracking.world.sensors.camera.visibility import WIDEST

OUT_OF_SIGHT = np.array([1e7, 0, 1e7, 0])
"""Added to the box of a target that is further round, to keep it from matching anything."""
_MIDPOINTS = (
    np.array(
        [
            [2, 0, 1, 0, 0, 0, 1, 0],
            [0, 1, 0, 2, 0, 1, 0, 0],
            [0, 0, 1, 0, 2, 0, 1, 0],
            [0, 1, 0, 0, 0, 1, 0, 2],
        ]
    )
    / 2
)
"""From corners to the x and y of the middle of the left, upper, right and lower edge."""


class EgoMotion:
    """Carries boxes from one view to the next, through points in the fixed frame."""

    def __init__(self) -> None:
        """Start with no view."""
        self.previous: View | None = None
        self._parked: dict[int, Array] = {}

    def carry(self, serials: Array, boxes: Array, distances: Array, view: View) -> Array:
        """Where corner `boxes` of the previous view are in `view`.

        `distances` are along the ground, or downwards from a steep camera. A target that has swung
        out of sight is remembered by its place, so that it keeps its id when the camera turns back.
        """
        before = self.previous or view
        rays = before.camera.rays((boxes @ _MIDPOINTS).reshape(-1, 4, 2)) @ before.pose.rotation.T
        middle = rays.mean(axis=1)
        rise = middle @ before.ground.up
        level = np.linalg.norm(middle - rise[:, None] * before.ground.up, axis=1)
        run = np.maximum(-rise, 0.05) if before.is_steep else level
        points = before.pose.translation + rays * (distances / np.maximum(run, 1e-3))[:, None, None]
        for row, serial in enumerate(serials.tolist()):
            if serial in self._parked:
                points[row] = self._parked[serial]

        local = view.pose.inverse().apply(points)
        lost = (np.abs(local[..., :2]).max(axis=-1) >= WIDEST * local[..., 2]).any(axis=1)
        self._parked = dict(zip(serials[lost].tolist(), points[lost], strict=True))
        local[lost] = 0, 0, 1
        pixels = view.camera.pixels(local)
        moved = np.concatenate((pixels.min(axis=1), pixels.max(axis=1)), axis=1)
        away = boxes + OUT_OF_SIGHT * (boxes[:, :1] < OUT_OF_SIGHT[0] / 2)
        return np.where(lost[:, None], away, moved)

    def has_moved(self, view: View) -> bool:
        """Whether the camera's pose or calibration differs from the previous view's."""
        before = self.previous or view
        turned = np.abs(before.pose.rotation - view.pose.rotation).max() > 1e-6
        shifted = np.abs(before.pose.translation - view.pose.translation).max() > 1e-5
        return bool(turned or shifted or before.camera is not view.camera)

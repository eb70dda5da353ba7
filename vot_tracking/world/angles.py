"""Boxes as angles over the ground: what each edge says, whatever the lens and mounting."""

import math
from dataclasses import dataclass

import numpy as np

from vot_tracking.arrays import Array, Rows
from vot_tracking.boxes import BOTTOM, LEFT, RIGHT, TOP, cut_edges
from vot_tracking.geometry.view import View

CORNERS = np.array([[LEFT, TOP], [RIGHT, TOP], [RIGHT, BOTTOM], [LEFT, BOTTOM]])
"""Clockwise from the upper left: the columns of a box that give each corner."""
STAYS_CUT = 1.0
"""How much wider the border is for a box that was cut, so that noise never makes it whole."""
STEEPEST = 6.0
"""The slope of an edge that is all but straight above or below the camera."""


@dataclass
class BoxAngles(Rows):
    """A row a box. A slope is the height gained for each metre along the ground."""

    foot: Array
    head: Array
    """The slopes to the lower and the upper edge."""
    bearing: Array
    """Radians to the left of the camera's heading."""
    direction: Array
    """(N, 2): the same as a unit vector in the fixed frame."""
    breadth: Array
    """The width for each metre of distance."""
    cut: Array
    """(N, 4): whether the border cuts the left, upper, right and lower edge."""
    axial: Array
    """Metres along the ground for each metre along the optical axis, at the box's centre."""

    @property
    def span(self) -> Array:
        """The height for each metre of distance."""
        return np.maximum(self.head - self.foot, 1e-4)

    @property
    def cut_side(self) -> Array:
        """Whether the border cuts the left or the right edge."""
        return self.cut[:, LEFT] | self.cut[:, RIGHT]

    @property
    def whole(self) -> Array:
        """Whether it cuts none."""
        return ~(self.cut_side | self.cut[:, TOP] | self.cut[:, BOTTOM])


def box_angles(boxes: Array, view: View, were_cut: Array) -> BoxAngles:
    """Describe corner boxes (N, 4) as seen from `view`. Some `were_cut` just now."""
    # A camera may be mounted on its side or upside down: the foot is the edge that gravity picks.
    x, y, _ = view.ground.up @ view.pose.rotation
    order = (np.arange(4) + np.argmax([x, y, -x, -y]) + 1) % 4
    rays = view.camera.rays(boxes[:, CORNERS[order]]) @ (view.level_axes @ view.pose.rotation).T
    bearings = np.arctan2(rays[..., 1], rays[..., 0])
    upper_left, upper_right, lower_right, lower_left = bearings.T

    # Under a tilted camera an upright thing leans, and touches each side with only one end.
    inner = np.minimum(upper_left, lower_left) - np.maximum(upper_right, lower_right)
    outer = (upper_left + lower_left - upper_right - lower_right) / 2
    angle = np.minimum(np.maximum(inner, np.maximum(outer / 2, 1e-4)), np.pi)
    centre = rays.mean(axis=1)
    bearing = (np.arctan2(centre[:, 1], centre[:, 0]) + bearings.mean(axis=1)) / 2
    heading = bearing + math.atan2(view.level_axes[0, 1], view.level_axes[0, 0])
    return BoxAngles(
        foot=_slope(rays[:, 3], rays[:, 2], bearing),
        head=_slope(rays[:, 0], rays[:, 1], bearing),
        bearing=bearing,
        direction=np.column_stack((np.cos(heading), np.sin(heading))),
        breadth=2 * np.sin(angle / 2),
        cut=cut_edges(boxes, view.camera.size, 1 + STAYS_CUT * were_cut[:, None])[:, order],
        axial=np.hypot(centre[:, 0], centre[:, 1]),
    )


def _slope(left: Array, right: Array, bearing: Array) -> Array:
    """Of the edge between two rays (N, 3), where it crosses `bearing`."""
    cos, sin = np.cos(bearing), np.sin(bearing)
    to_left, to_right = left[:, 1] * cos - left[:, 0] * sin, right[:, 0] * sin - right[:, 1] * cos
    to_left, to_right = np.maximum(to_left, 1e-9), np.maximum(to_right, 1e-9)
    ray = left + (to_left / (to_left + to_right))[:, None] * (right - left)
    run = ray[:, 0] * cos + ray[:, 1] * sin
    return ray[:, 2] / np.maximum(run, np.abs(ray[:, 2]) / STEEPEST + 1e-9)

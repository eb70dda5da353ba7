"""Boxes as angles over the ground: what each edge says, whatever the lens and mounting."""

import math
from dataclasses import dataclass

import numpy as np

from vot_tracking.arrays import Array, Rows
from vot_tracking.boxes import BOTTOM, LEFT, RIGHT, TOP
from vot_tracking.geometry.view import View

CORNERS = np.array([[LEFT, TOP], [RIGHT, TOP], [RIGHT, BOTTOM], [LEFT, BOTTOM]])
"""Clockwise from the upper left: the columns of a box that give each corner."""
BORDER = 0.025, 0.06
"""Assumed: the share of the image, or of the box, by which a cut box may miss the border."""


@dataclass
class BoxAngles(Rows):
    """A row a box, in radians."""

    foot: Array
    head: Array
    """The elevations of the lower and the upper edge."""
    bearing: Array
    """To the left of the camera's heading."""
    heading: Array
    """The same in the fixed frame."""
    width: Array
    size: Array
    """The greater of width and height."""
    cut: Array
    """(N, 4): whether the border cuts the left, upper, right and lower edge."""
    axial: Array
    """Metres along the ground for each metre along the optical axis, at the box's centre."""


def box_angles(boxes: Array, view: View) -> BoxAngles:
    """Describe corner boxes (N, 4) as seen from `view`."""
    # A camera may be mounted on its side or upside down: the foot is the edge that gravity picks.
    x, y, _ = view.ground.up @ view.pose.rotation
    order = (np.arange(4) + np.argmax([x, y, -x, -y]) + 1) % 4
    rays = view.camera.rays(boxes[:, CORNERS[order]]) @ (view.level_axes @ view.pose.rotation).T
    bearings = np.arctan2(rays[..., 1], rays[..., 0])
    upper_left, upper_right, lower_right, lower_left = bearings.T

    # Under a tilted camera an upright thing leans, and touches each side with only one end.
    # Since it narrows towards both, it is somewhat wider than that suggests.
    inner = np.minimum(upper_left, lower_left) - np.maximum(upper_right, lower_right)
    outer = (upper_left + lower_left - upper_right - lower_right) / 2
    angle = np.minimum(np.maximum((2 * inner + outer) / 3, np.maximum(outer / 2, 1e-4)), np.pi)
    centre, bearing = rays.mean(axis=1), bearings.mean(axis=1)
    foot = _elevation(rays[:, 3], rays[:, 2], bearing)
    head = np.maximum(_elevation(rays[:, 0], rays[:, 1], bearing), foot + 1e-4)

    size, extents = view.camera.size, boxes[:, 2:] - boxes[:, :2]
    margin = np.maximum(BORDER[0] * size, BORDER[1] * extents)
    cut = np.hstack((boxes[:, :2] <= margin, boxes[:, 2:] >= size - margin))
    return BoxAngles(
        foot=foot,
        head=head,
        bearing=bearing,
        heading=bearing + math.atan2(view.level_axes[0, 1], view.level_axes[0, 0]),
        width=angle,
        size=np.maximum(head - foot, angle),
        cut=cut[:, order],
        axial=np.hypot(centre[:, 0], centre[:, 1]),
    )


def _elevation(left: Array, right: Array, bearing: Array) -> Array:
    """Of the edge between two rays (N, 3), where it crosses `bearing`."""
    cos, sin = np.cos(bearing), np.sin(bearing)
    to_left, to_right = left[:, 1] * cos - left[:, 0] * sin, right[:, 0] * sin - right[:, 1] * cos
    to_left, to_right = np.maximum(to_left, 1e-9), np.maximum(to_right, 1e-9)
    ray = left + (to_left / (to_left + to_right))[:, None] * (right - left)
    run = ray[:, 0] * cos + ray[:, 1] * sin
    return np.arctan2(ray[:, 2], np.maximum(run, 1e-3))

"""What the four edges of a box say of a shape's state."""

import math
from typing import NamedTuple

import numpy as np

from vot_tracking.arrays import Array
from vot_tracking.boxes import BOTTOM, LEFT, RIGHT
from vot_tracking.boxes import TOP as UPPER
from vot_tracking.geometry.view import View
from vot_tracking.world.model.fit import Residual
from vot_tracking.world.model.shapes import Shapes
from vot_tracking.world.model.state import BASE, BREADTH, INSET, OFFSET, SIDE, TILT, TOP, Sight
from vot_tracking.world.sensors.camera.angles import BoxAngles

NOISE, NOISE_TIME = 0.035, 0.12
"""Assumed: the deviation of an edge in box sizes, and the seconds after which that is new."""
MISALIGNMENT = math.radians(0.6)
"""Assumed: the deviation of a camera's direction from what TF says."""


class Optics(NamedTuple):
    """A camera, and how wrong it may be."""

    view: View
    pitch: float
    """The deviation of its pitch to the ground."""
    floor: float
    """That of a box's lasting error, in box sizes."""
    interval: float
    """Seconds since its last frame."""


def residuals(
    x: Array, shapes: Shapes, angles: BoxAngles, short: Array, optics: Optics
) -> list[Residual]:
    """Each edge counts outwards and in box sizes, so that a cut one is a lower bound."""
    view, sight = optics.view, Sight.to(x, optics.view.eye)
    size, bearing, squareness = angles.size[:, None], angles.bearing, shapes.squareness[:, None]
    rises = (x[..., TOP] - x[..., BASE]) / 2, view.height - x[..., TOP] / 2
    whole = 2 * np.arctan2(rises[0], np.hypot(sight.distance, rises[1])) / size
    # The errors of a box around head and shoulders are those of the whole person.
    span = np.where(((short[:, BOTTOM] >= 0.5) & ~angles.cut[:, BOTTOM])[:, None], whole.clip(1), 1)
    noise = np.square(NOISE * span.clip(1, 3)) * max(NOISE_TIME / optics.interval, 1.0)
    pixel = np.square(1 / view.camera.focal_length / size)
    tall = np.maximum((angles.head - angles.foot)[:, None] / size, 0.4)

    def elevation(index: int, z: Array, inset: Array, edge: int) -> Residual:
        sprawl = (shapes.sprawls / shapes.paces)[:, None] * (edge == BOTTOM)
        run = np.maximum(sight.distance - inset * x[..., INSET] + sprawl * x[..., OFFSET], 0.1)
        rise, sign = x[..., index] - view.height, (1 if edge == UPPER else -1) / size
        rate = sign / (run * run + rise * rise)
        gradient = sight.along(-rate * rise) | {index: rate * run, TILT: sign * tilt}
        gradient |= {INSET: rate * rise * inset, OFFSET: -rate * rise * sprawl}
        value = sign * (z[:, None] - np.arctan2(rise, run) - tilt * x[..., TILT])
        return Residual(value, gradient, noise * tall**2 + pixel, short[:, edge, None], span)

    def side(sign: int, edge: int) -> Residual:
        value = sign * (turn - skew * x[..., SIDE]) + angles.width[:, None] / 2 - half
        gradient = sight.along(-shrink / size, left=sign / size / sight.distance)
        gradient |= {BREADTH: widen / size, INSET: squareness * shrink / size}
        gradient[SIDE] = sign * skew / size
        return Residual(value / size, gradient, noise + pixel, short[:, edge, None])

    tilt = np.hypot(
        optics.pitch * np.cos(bearing), np.hypot(shapes.slopes, optics.floor * angles.size)
    )
    tilt, skew = tilt[:, None], np.hypot(MISALIGNMENT, optics.floor * size)
    turn = angles.heading[:, None] - np.arctan2(sight.sin, sight.cos)
    turn = (turn + np.pi) % (2 * np.pi) - np.pi
    near, across = np.maximum(sight.distance - squareness * x[..., INSET], 0.1), x[..., BREADTH] / 2
    half, square = np.arctan2(across, near), near * near + across * across
    widen, shrink = near / square / 2, across / square
    # The lower edge is the point nearest along the camera's axis. Seen from above, the upper edge
    # is at the back.
    toe = 1 / np.maximum(np.cos(bearing), 0.6)[:, None]
    brow = squareness * np.sign(angles.head)[:, None]
    return [
        elevation(BASE, angles.foot, toe, BOTTOM),
        elevation(TOP, angles.head, brow, UPPER),
        side(1, LEFT),
        side(-1, RIGHT),
    ]


def nearest_fit(shapes: Shapes, angles: BoxAngles, view: View) -> Array:
    """(N, 2): the nearest place that a box's height, its width or the ground gives each shape."""
    base, top, breadth, inset = shapes.means[:, :4].T
    foot, head = np.tan(angles.foot), np.tan(angles.head)
    by_size = np.maximum(top - base, 0.1) / (head - foot)
    by_width = breadth / 2 / np.tan(np.minimum(angles.width, 3.0) / 2)
    grounded = (foot < 0) & (view.height > base) & (shapes.slopes == 0)
    by_ground = np.where(grounded, (view.height - base) / np.maximum(-foot, 1e-6), np.inf)
    by_width[~(angles.cut[:, UPPER] | angles.cut[:, BOTTOM])] = np.inf
    distances = np.minimum(np.minimum(by_size, by_ground), by_width) + inset
    directions = np.column_stack((np.cos(angles.heading), np.sin(angles.heading)))
    return view.eye + distances[:, None] * directions

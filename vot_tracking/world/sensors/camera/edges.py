"""What the four edges of a box say of a shape's state."""

import math
from typing import NamedTuple

import numpy as np

from vot_tracking.arrays import Array, blocks
from vot_tracking.boxes import BOTTOM, LEFT, RIGHT
from vot_tracking.boxes import TOP as UPPER
from vot_tracking.geometry.view import View
from vot_tracking.world.model.fit import Residual
from vot_tracking.world.model.shapes import Shapes
from vot_tracking.world.model.state import BASE, BREADTH, INSET, OFFSET, SIDE, TILT, TOP, Sight
from vot_tracking.world.sensors.camera.angles import BoxAngles

WHOLE = 3.0
SURE = 1.0
VERT, NARROW = 0.5, 0.6
SPRAWL, SQUAT, COLOUR = 1.0, (0.55, 1.5), 0.12
NOISE = 0.035
"""Assumed: the deviation of an edge from one frame to the next, in box sizes."""
MISALIGNMENT = math.radians(0.6)
"""Assumed: the deviation of a camera's direction from what TF says."""
SHORT, HIDDEN, SLIVER = 0.03, 0.5, 0.1
"""Assumed: the probability that an edge falls short of the thing's own. That is in the open, and
where it ends at a nearer box or the border has cut off another part of the thing."""


class Optics(NamedTuple):
    """A camera, and how wrong it may be."""

    view: View
    pitch: float
    """The deviation of its pitch to the ground."""
    floor: float
    """That of a box's lasting error, in box sizes."""
    interval: float


def shortfalls(angles: BoxAngles, boxes: Array, aspects: Array) -> Array:
    """(N, 4): the probability that each edge is only a bound. `boxes` are the corner boxes."""
    cut, doubtful = angles.cut, np.zeros((len(boxes), 5), dtype=bool)
    for rows in blocks(len(boxes), len(boxes)):
        doubtful[rows] = _end_at(boxes[rows], boxes, angles.foot < angles.foot[rows, None] - 0.01)
    chances = np.where(doubtful[:, :4], HIDDEN, SHORT)
    chances[doubtful[:, 4], BOTTOM] = SURE
    chances[cut[:, UPPER] | cut[:, BOTTOM] | doubtful[:, BOTTOM], LEFT::2] = VERT
    chances[:, UPPER::2] += SLIVER * (cut[:, LEFT] | cut[:, RIGHT])[:, None]
    chances[(cut[:, LEFT] | cut[:, RIGHT]) & ((aspects > SQUAT[0]) | (angles.width < NARROW * aspects * (angles.head - angles.foot))), UPPER::2] = 1.0
    chances[(cut[:, UPPER] | cut[:, BOTTOM]) & (aspects > SQUAT[1]), LEFT::2] = 1.0
    return np.where(cut, 1.0, chances)


def residuals(
    x: Array, shapes: Shapes, angles: BoxAngles, short: Array, optics: Optics
) -> list[Residual]:
    """Each edge counts outwards and in box sizes, so that a cut one is a lower bound."""
    view, sight = optics.view, Sight.to(x, optics.view.eye)
    size, bearing, squareness = angles.size[:, None], angles.bearing, shapes.squareness[:, None]
    noise = NOISE**2 * max(COLOUR / optics.interval, 1.0)
    whole = 2 * np.arctan2((x[..., TOP] - x[..., BASE]) / 2, np.hypot(sight.distance, view.height - x[..., TOP] / 2)) / size
    span = np.where(short[:, BOTTOM, None] == HIDDEN, np.maximum(whole, 1), 1)
    noise = noise * np.square(np.clip(whole, 1, np.where((short[:, BOTTOM] >= HIDDEN) & ~angles.cut[:, BOTTOM], WHOLE, 1)[:, None]))
    variance = noise + np.square(1 / view.camera.focal_length / size)

    flat = noise * (1 - np.square(np.maximum((angles.head - angles.foot)[:, None] / size, 0.4)))

    def elevation(index: int, z: Array, inset: Array, edge: int) -> Residual:
        sprawl = SPRAWL * (shapes.sprawls / shapes.paces)[:, None] * (edge == BOTTOM)
        run = np.maximum(sight.distance - inset * x[..., INSET] + sprawl * x[..., OFFSET], 0.1)
        rise, sign = x[..., index] - view.height, (1 if edge == UPPER else -1) / size
        rate = sign / (run * run + rise * rise)
        gradient = {index: rate * run, INSET: rate * rise * inset, TILT: sign * tilt}
        gradient[OFFSET] = -rate * rise * sprawl
        value = sign * (z[:, None] - np.arctan2(rise, run) - tilt * x[..., TILT])
        return Residual(value, gradient | sight.along(-rate * rise), variance - flat, short[:, edge, None], span)

    def side(sign: int, edge: int) -> Residual:
        value = sign * (turn - skew * x[..., SIDE]) + angles.width[:, None] / 2 - half
        gradient = sight.along(-shrink / size, left=sign / size / sight.distance)
        gradient |= {BREADTH: widen / size, INSET: squareness * shrink / size}
        gradient[SIDE] = sign * skew / size
        return Residual(value / size, gradient, variance, short[:, edge, None])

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


def _end_at(own: Array, others: Array, nearer: Array) -> Array:
    """(N, 4): which edges of the `own` boxes end at one of the others that is `nearer`."""
    (left, top, right, bottom), (x1, y1, x2, y2) = others.T, own.T[..., None]
    margin = 2 * NOISE * (bottom - top)
    nearer = nearer & (top - margin < y2)

    def within(x: Array) -> Array:
        return nearer & (left - margin / 2 < x) & (x < right + margin / 2)

    below, beside = (within((x1 + x2) / 2) & (y2 < bottom)).any(axis=1), top < (y1 + y2) / 2
    sides = [(within(x) & beside).any(axis=1) for x in (x1, x2)]
    return np.column_stack((sides[0], np.zeros_like(below), sides[1], below, (within((x1 + x2) / 2) & (y2 < top + margin)).any(axis=1)))

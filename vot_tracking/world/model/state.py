"""The state vector x of one hypothesis about a track. Lengths are in metres."""

from typing import NamedTuple

import numpy as np

from vot_tracking.arrays import Array

X, Y, VX, VY = range(4)
"""The centre's place and velocity in the fixed frame."""
BASE, TOP, BREADTH, INSET = range(4, 8)
"""The heights between which the thing shows, how wide it shows, and how far its centre lies
behind its near face."""
TILT, SIDE, OFFSET = range(8, 11)
"""Errors that last, each in its own standard deviations: of the ground's slope as a camera sees
it, of a sensor's direction, and between the centre and the part whose range is measured."""
SIZE = 11
PLACE, VELOCITY, MOTION, FORM = slice(X, VX), slice(VX, BASE), slice(X, BASE), slice(BASE, SIZE)
STANDS, MOVES = range(2)
"""The modes of motion."""
Gradient = dict[int, Array | float]


class Sight(NamedTuple):
    """The line from a sensor to states (..., SIZE), along the ground."""

    distance: Array
    cos: Array
    sin: Array

    @classmethod
    def to(cls, x: Array, eye: Array) -> "Sight":
        """`eye` (2,) is the sensor's place."""
        east, north = x[..., X] - eye[0] + 1e-9, x[..., Y] - eye[1]
        distance = np.hypot(east, north)
        return cls(distance, east / distance, north / distance)

    def along(self, slope: Array | float = 1.0, left: Array | float = 0.0) -> Gradient:
        """The gradient of what grows by `slope` for each metre away, and by `left` leftwards."""
        return {X: slope * self.cos - left * self.sin, Y: slope * self.sin + left * self.cos}

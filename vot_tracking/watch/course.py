"""Where TF has had a sensor lately, on the ground. Places are complex numbers."""

import math
from collections import deque

import numpy as np

from vot_tracking.arrays import Array

LAGS = np.arange(-20, 21) / 20
"""The seconds by which a sensor's stamps may be off, as far as they are tried."""
ON_TIME = len(LAGS) // 2
REACH = float(LAGS[-1])
MEMORY = 4.0
"""Seconds: the widest pair of readings, and `REACH` to either side."""


class Course:
    """Its headings go on beyond a full turn."""

    def __init__(self) -> None:
        """Start with no pose."""
        self._poses: deque[tuple[float, float, float, float]] = deque()

    def add(self, stamp: float, place: Array, forward: Array) -> bool:
        """Take a pose. Return whether it goes on from the earlier ones."""
        poses, heading = self._poses, math.atan2(forward[1], forward[0])
        if goes_on := bool(poses) and 0 < stamp - poses[-1][0] < REACH:
            heading = poses[-1][3] + math.remainder(heading - poses[-1][3], math.tau)
        else:
            poses.clear()
        poses.append((stamp, place[0], place[1], heading))
        while stamp - poses[0][0] > MEMORY:
            poses.popleft()
        return goes_on

    def turn_since(self, seconds: float) -> float:
        """Radians between the extreme headings of the last so many seconds."""
        headings = [pose[3] for pose in self._poses if pose[0] >= self._poses[-1][0] - seconds]
        return max(headings) - min(headings)

    def at(self, stamps: Array) -> tuple[Array, Array]:
        """The places and headings. Beyond either end the motion goes on as it was there."""
        poses = np.array(self._poses)
        if len(poses) > 1:
            ends, inner = poses[[0, -1]], poses[[1, -2]]
            far = ends + (ends - inner) * MEMORY / np.abs(ends - inner)[:, :1]
            poses = np.vstack((far[0], poses, far[1]))
        times, x, y, headings = poses.T
        return np.interp(stamps, times, x + 1j * y), np.interp(stamps, times, headings)

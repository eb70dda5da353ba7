"""Where the sensors are, and how they move."""

import math
from collections.abc import Sequence

import numpy as np

from vot_tracking.arrays import Array
from vot_tracking.world.measurements import Sighting

LONGEST = 1.0
"""Seconds after which a sensor's last place says nothing of where the robot is."""


class Eyes:
    """A row for each sensor, in the order in which they first sent."""

    def __init__(self) -> None:
        """Start with none."""
        self._names: list[str] = []
        self._stamps = np.zeros(0)
        self._places = self._velocities = self._now = np.zeros((0, 2))
        self.first = np.zeros(2)
        """The place of the first that still sends, which stands for the robot."""

    def number(self, sensor: str) -> int:
        """Its row."""
        if sensor not in self._names:
            self._names.append(sensor)
            self._stamps = np.append(self._stamps, -math.inf)
            self._places = np.vstack((self._places, (0, 0)))
            self._velocities = np.vstack((self._velocities, (0, 0)))
        return self._names.index(sensor)

    def move(self, sightings: Sequence[Sighting], now: float) -> list[float]:
        """Take a step's sightings; return the seconds since each one's sensor last sent."""
        intervals = []
        for sensor, _, stamp, station in sightings:
            row = self.number(sensor)
            intervals.append(min(stamp - self._stamps[row], 1e3))
            self._velocities[row] = (station.eye - self._places[row]) / intervals[-1]
            self._places[row], self._stamps[row] = station.eye, stamp
        ages = now - self._stamps
        self._now = self._places + np.minimum(ages, LONGEST)[:, None] * self._velocities
        self.first = self._now[(ages <= LONGEST).argmax()]
        return intervals

    def of(self, sensors: Array) -> tuple[Array, Array]:
        """The present place and the velocity of each, by number."""
        return self._now[sensors], self._velocities[sensors]

"""How fast the robot may drive among people."""

import math

import numpy as np

from vot_tracking.arrays import Array, row_sums
from vot_tracking.navigation.crowds import crowd, restless
from vot_tracking.navigation.prediction import places_at
from vot_tracking.world.plane import lengths, units
from vot_tracking.world.tracks import WorldTracks

TIMES = np.arange(0, 3.1, 0.2)
"""Seconds ahead at which robot and walkers are compared."""
CREEP, STROLL = 0.05, 0.5
"""Assumed: m/s. The least limit beside someone who stands, and that with somebody near."""
PER_METRE, CLOSE = 0.7, 3.5
"""Assumed: m/s more for each metre to the nearest, and the metres within which a crowd is close."""
BRUSH_TIME = 0.25
"""Assumed: the robot takes at least so many seconds for the gap to whoever is beside it."""
BRAKING = 0.9
"""Assumed: seconds from a sighting until Nav2's controller and smoother have stopped the robot."""
BERTH, WIDENING = 0.15, 0.1
"""Assumed: the metres to leave a walker now, and those more for each second ahead."""
CRUISE_TIME = 20.0
"""Assumed: seconds for which the robot is expected to regain a speed that it has had."""


class Governor:
    """Slows the robot near people, and so far that a walker who crosses its way passes first."""

    def __init__(self) -> None:
        """Start with a robot that has not moved."""
        self._stamp, self._place = -math.inf, np.zeros(2)
        self._heading, self._cruise = np.zeros(2), STROLL
        self._speed = 0.0
        self.highest_speed = STROLL
        """The highest that the robot has held for two intervals in a row, in m/s."""

    def limit(self, world: WorldTracks, stamp: float, radius: float, followed: int = 0) -> float:
        """Return the m/s that a robot of this radius may drive, or infinity with nobody about."""
        self._follow_robot(world.ground.robot[:2], stamp)
        known = (world.existence >= 0.5) & (world.missed < 1) & (~world.moving | (world.unseen < 1))
        offsets = places_at(world, TIMES)[known] - world.ground.robot[:2]
        radii = (radius + world.sizes[known, :2].max(axis=1) / 2)[:, None]
        gaps = lengths(offsets) - radii
        now, soon = (max(gaps[:, time >= TIMES].min(initial=np.inf), 0.0) for time in (0, 1))
        limit = min(CREEP + now / BRUSH_TIME, STROLL + PER_METRE * soon)
        walkers = (world.moving & (world.ids != followed))[known]
        strangers = (restless(world) & (world.ids != followed))[known]
        limit = min(limit, self._brush(offsets[strangers], radii[strangers]) / BRUSH_TIME)
        expected = min(limit, self._cruise)
        if not len(crowd(world, followed, CLOSE)) and expected > CREEP:
            yielding = self._giving_way(offsets[walkers], radii[walkers], expected)
            limit = yielding if yielding < expected else limit
        return float(limit)

    def _brush(self, offsets: Array, radii: Array) -> float:
        """The least gap to a walker before a limit could act: at once, or if the robot goes on."""
        ways = np.where(TIMES > BRAKING / 2, TIMES, 0.0)[:, None] * self._cruise * self._heading
        gaps = (lengths(offsets - ways) - radii)[:, TIMES <= BRAKING]
        return max(float(gaps.min(initial=np.inf)), 0.0)

    def _giving_way(self, offsets: Array, radii: Array, limit: float) -> float:
        """The highest speed that keeps clear. To stand in a walker's way would help nobody."""
        speeds = np.linspace(limit, CREEP, 10)
        ways = speeds[:, None, None, None] * TIMES[:, None] * self._heading
        gaps = (lengths(offsets - ways) - radii - WIDENING * TIMES).min(axis=2)
        courses = units(offsets[:, -1] - offsets[:, 0])
        ahead = np.maximum(-row_sums(offsets[:, 0] * courses), 0)
        passes = lengths(offsets[:, 0] + ahead[:, None] * courses) > radii[:, 0]
        gaps = gaps[:, passes & (gaps[-1] > gaps[0])].min(axis=1, initial=np.inf)
        return float(speeds[np.minimum(gaps, BERTH).argmax()])

    def _follow_robot(self, place: Array, stamp: float) -> None:
        dt, way = stamp - self._stamp, place - self._place
        if 0 <= dt < 0.2:
            return
        self._stamp, self._place, speed = stamp, place, float(lengths(way)) / dt
        if CREEP / 2 < speed < 3 + self._cruise:
            self._heading = way / lengths(way)
            self._cruise = max(speed, self._cruise * math.exp(-dt / CRUISE_TIME), STROLL)
            self.highest_speed = max(self.highest_speed, min(speed, self._speed))
        self._speed = speed

"""How fast the robot may drive among people."""

import math

import numpy as np

from vot_tracking.arrays import Array
from vot_tracking.navigation.prediction import paths
from vot_tracking.world.plane import lengths
from vot_tracking.world.tracks import WorldTracks

TIMES = np.arange(0, 3.1, 0.2)
"""Seconds ahead at which robot and walkers are compared."""
CREEP, STROLL = 0.05, 0.5
"""Assumed: m/s. The least limit, since 0 means none, and that right beside somebody."""
PER_METRE, FREE = 0.7, 3.0
"""Assumed: m/s more for each metre to the nearest, and the metres from which there is no limit."""
BERTH, WIDENING = 0.15, 0.1
"""Assumed: the metres to leave a walker now, and those more for each second ahead."""
CRUISE_TIME = 20.0
"""Assumed: seconds for which the robot is expected to regain a speed that it has had."""


class Governor:
    """Slows the robot near people, and so far that a walker who crosses its way passes first."""

    def __init__(self) -> None:
        """Start with a robot that has not moved."""
        self._stamp, self._place = -math.inf, np.zeros(2)
        self._heading, self._cruise = np.zeros(2), 0.0

    def limit(self, world: WorldTracks, stamp: float, radius: float, followed: int = 0) -> float:
        """In m/s, for a robot of this radius. It is infinite with nobody near."""
        self._follow_robot(world.ground.robot[:2], stamp)
        known = (world.existence >= 0.5) & (world.missed < 1) & (~world.moving | (world.unseen < 1))
        offsets = paths(world, TIMES)[0][known] - world.ground.robot[:2]
        radii = (radius + world.sizes[known, :2].max(axis=1) / 2)[:, None]
        gap = (lengths(offsets[:, TIMES <= 1]) - radii).min(initial=np.inf)
        limit = STROLL + PER_METRE * max(gap, 0.0) if gap < FREE else math.inf
        walkers = (world.moving & (world.ids != followed))[known]
        return min(limit, self._giving_way(offsets[walkers], radii[walkers], limit))

    def _giving_way(self, offsets: Array, radii: Array, limit: float) -> float:
        """The highest speed that keeps clear. To stand in a walker's way would help nobody."""
        speeds = np.linspace(max(min(self._cruise, limit), CREEP), CREEP, 10)
        ways = speeds[:, None, None, None] * TIMES[:, None] * self._heading
        gaps = (lengths(offsets - ways) - radii - WIDENING * TIMES).min(axis=2)
        # Only those count whom waiting would avoid.
        gaps = gaps[:, gaps[-1] > np.maximum(gaps[0], -BERTH)].min(axis=1, initial=np.inf)
        best = np.minimum(gaps, BERTH).argmax()
        return float(speeds[best]) if best else math.inf

    def _follow_robot(self, place: Array, stamp: float) -> None:
        dt, way = stamp - self._stamp, place - self._place
        if 0 <= dt < 0.2:
            return
        self._stamp, self._place, speed = stamp, place, float(lengths(way)) / dt
        if CREEP / 2 < speed < 3 + self._cruise:
            self._heading = way / lengths(way)
            self._cruise = max(speed, self._cruise * math.exp(-dt / CRUISE_TIME))

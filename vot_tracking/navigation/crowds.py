"""Where people mill about, as a cost that makes a plan go round them but never forbids a way."""

from collections import deque

import numpy as np
from scipy.ndimage import gaussian_filter

from vot_tracking.arrays import Array
from vot_tracking.geometry.view import Ground
from vot_tracking.world.plane import lengths
from vot_tracking.world.tracks import WorldTracks

RESTING = 0.1
"""Assumed: the unrest in m²/s² below which someone who stands has not merely paused."""
CROWD, REACH = 3, 7.0
"""Assumed: so many walkers within so many metres would never all have passed."""
MEMORY, ROAMING = 20.0, 0.7
"""Assumed: the seconds for which a crowd's places count, and the metres by which each spreads."""
SPARSE, DENSE = 0.03, 0.22
"""Assumed: the people to a m² from which a way costs anything, and from which it costs `MOST`."""
MOST = 97
"""Per cent of a lethal cost. Above it, planners take a cell for an obstacle's."""
TURNING, BEHIND = 50, 2.0
"""Assumed: the cost within so many metres behind the robot, which keeps a plan to its side."""
CELL, CELLS = 0.25, 80
"""The metres of a cell's side, and the cells along the grid's."""


def restless(world: WorldTracks) -> Array:
    """Which tracks walk, or have only paused."""
    return world.moving | (world.unrest >= RESTING)


def crowd(world: WorldTracks, followed: int, reach: float = REACH) -> Array:
    """(N, 2): the places of the walkers around the robot, or none if they are too few."""
    places = world.positions[:, :2]
    wanted = restless(world) & (world.existence >= 0.5) & (world.ids != followed)
    wanted &= lengths(places - world.ground.robot[:2]) < reach
    return places[wanted & (np.count_nonzero(wanted) >= CROWD)]


class CrowdMap:
    """The mean density of a crowd since it formed, or over the last `MEMORY` seconds."""

    def __init__(self) -> None:
        """Start with no crowd."""
        self._glances: deque[tuple[float, Array]] = deque()

    def add(self, world: WorldTracks, stamp: float, followed: int) -> None:
        """Take a glance. They should come evenly."""
        glances = self._glances
        glances.append((stamp, crowd(world, followed)))
        while glances and not (len(glances[0][1]) and 0 <= stamp - glances[0][0] <= MEMORY):
            glances.popleft()

    def costs(self, ground: Ground) -> tuple[Array, Array]:
        """A grid around the robot: its corner, and rows along x of per cent, with -1 for none."""
        corner = (np.round(ground.robot[:2] / CELL) - CELLS / 2) * CELL
        if not self._glances:
            return corner, np.full((1, 1), -1, np.int8)
        x, y = (np.vstack([places for _, places in self._glances]) - corner).T
        counts = np.histogram2d(y, x, CELLS, [(0, CELLS * CELL)] * 2)[0] / len(self._glances)
        density = gaussian_filter(counts, ROAMING / CELL) / CELL**2
        costs = np.interp(density, (SPARSE, DENSE), (0, MOST))
        if ground.base:
            offsets = corner - ground.robot[:2] + CELL * (np.indices(costs.shape).T + 0.5)
            behind = (offsets @ ground.base[1].rotation[:2, 0] < 0) & (lengths(offsets) < BEHIND)
            costs = np.maximum(costs, TURNING * behind)
        return corner, np.where(costs >= 1, costs, -1).astype(np.int8)

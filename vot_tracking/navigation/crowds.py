"""Where people mill about, as a cost that makes a plan go round them but never forbids a way."""

from collections import deque

import numpy as np

from vot_tracking.arrays import Array
from vot_tracking.geometry.view import Ground
from vot_tracking.world.plane import leftwards, lengths, units
from vot_tracking.world.tracks import WorldTracks

RESTING = 0.1
"""Assumed: the unrest in m²/s² below which someone who stands has not merely paused."""
CROWD, REACH = 3, 7.0
"""Assumed: so many walkers within so many metres would never all have passed."""
MEMORY, ROAMING = 20.0, 0.5
"""Assumed: the seconds for which a crowd's places count, and the metres by which each spreads."""
DENSE = 0.25
"""Assumed: the people to a m² in its middle from which a crowd costs `MOST` there."""
MOST = 97
"""Per cent of a lethal cost. Above it, planners take a cell for an obstacle's."""
LEAN, TURNED = 0.5, 0.3
"""Assumed: the metres by which a crowd is shifted off the side on which the robot has begun to pass
it, so that plans keep to that side, and the sine of the turn that changes sides."""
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
    """A crowd as one Gaussian, since it formed or over the last `MEMORY` seconds.

    A finer map would show gaps between its people, which close before the robot gets there.
    """

    def __init__(self) -> None:
        """Start with no crowd."""
        self._glances: deque[tuple[float, Array]] = deque()
        self._side = 1.0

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
        places = np.vstack([places for _, places in self._glances])
        spread = np.cov(places.T, bias=True) + ROAMING**2 * np.eye(2)
        density = len(places) / len(self._glances) / (2 * np.pi * np.sqrt(np.linalg.det(spread)))
        cells = corner + CELL * (np.indices((CELLS, CELLS)).T + 0.5)
        apart = cells - self._shifted(places.mean(axis=0), ground)
        squares = (apart @ np.linalg.inv(spread) * apart).sum(axis=-1)
        costs = MOST * min(density / DENSE, 1.0) * np.exp(-squares / 2)
        return corner, np.where(costs >= 1, costs, -1).astype(np.int8)

    def _shifted(self, middle: Array, ground: Ground) -> Array:
        left = leftwards(units(middle - ground.robot[:2]))
        if ground.base and abs(turn := left @ ground.base[1].rotation[:2, 0]) > TURNED:
            self._side = np.sign(turn)
        return middle - LEAN * self._side * left

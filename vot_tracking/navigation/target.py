"""Which track the robot follows, and whether it still knows where that is."""

from typing import NamedTuple

import numpy as np

from vot_tracking.arrays import Array
from vot_tracking.navigation.parameters import TargetParameters
from vot_tracking.world.tracks import PRESENCE, SETTLED, WorldTracks

NONE, SEEN, REMEMBERED, LOST = "none", "seen", "remembered", "lost"
LOST_TIME = 1.5
"""Assumed: seconds after which nobody knows where a walker is, or one whose place is empty."""
CHOICE_TIME = 0.5
"""Assumed: seconds for which a nearer track may still take over, since a frame may lack it."""


class Goal(NamedTuple):
    """Where the followed track was at a time."""

    stamp: float
    place: Array
    """(3,): on the ground."""
    yaw: float
    """The line of sight. A follower should end up facing its target, however that walks."""


def goal_at(world: WorldTracks, row: int, stamp: float) -> Goal:
    """Under one track."""
    place = world.positions[row, :2]
    east, north = place - world.eye
    return Goal(stamp, np.append(place, world.ground.level(place)), np.arctan2(north, east))


class Pursuit(NamedTuple):
    """How following stands."""

    state: str = NONE
    id: int = 0
    goal: Goal | None = None
    """Of one who is lost, the last sighting. None once the track has ended."""


class Follower:
    """Follows the chosen id, or else the nearest track, which is kept while it is remembered."""

    def __init__(self, parameters: TargetParameters) -> None:
        """Start with the chosen id, if there is one."""
        self._parameters = parameters
        self._followed, self._settled, self._chosen_at = parameters.id, False, -np.inf
        self._sighting: Goal | None = None

    def choose(self, world: WorldTracks, stamp: float) -> int | None:
        """The row in `world` of the track to follow."""
        waits = self._settled and self._parameters.when_lost == "wait"
        stays = self._followed in world.ids and not 0 <= stamp - self._chosen_at < CHOICE_TIME
        kept = self._parameters.id or waits or stays
        if not kept and (nearest := self._nearest(world)) not in (0, self._followed):
            self._chosen_at = self._chosen_at if self._followed in world.ids else stamp
            self._followed, self._settled, self._sighting = nearest, False, None
        rows = (world.ids == self._followed).nonzero()[0]
        if not len(rows):
            return None
        row = int(rows[0])
        if world.hits[row] >= SETTLED and world.present[row]:
            self._settled |= not 0 <= stamp - self._chosen_at < CHOICE_TIME
        return row

    def pursuit(self, world: WorldTracks | None, row: int | None, stamp: float) -> Pursuit:
        """For the row that `choose` has given."""
        if world is None or row is None:
            return Pursuit(LOST, self._followed) if self._settled else Pursuit()
        goal = goal_at(world, row, stamp)
        if world.unseen[row] == 0 or self._sighting is None:
            self._sighting = goal
        if (world.unseen if world.moving[row] else world.missed)[row] > LOST_TIME:
            return Pursuit(LOST, self._followed, self._sighting)
        return Pursuit(SEEN if world.unseen[row] <= PRESENCE else REMEMBERED, self._followed, goal)

    def _nearest(self, world: WorldTracks) -> int:
        """The id of the nearest track of the wanted class that is present or followed, or 0."""
        wanted = self._parameters.class_name.lower()
        of_class = np.array([wanted in ("", name.lower()) for name in world.classes], dtype=bool)
        there = world.present | (world.ids == self._followed)
        rows = (of_class & world.recognised & there).nonzero()[0]
        distances = np.hypot(*(world.positions[rows, :2] - world.eye).T)
        return int(world.ids[rows[distances.argmin()]]) if len(rows) else 0

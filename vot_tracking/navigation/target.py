"""Which track the robot follows."""

import numpy as np

from vot_tracking.navigation.parameters import TargetParameters
from vot_tracking.world.tracks import WorldTracks


class Follower:
    """Follows the chosen id, or else the nearest track, which is kept while it is remembered."""

    def __init__(self, parameters: TargetParameters) -> None:
        """Start with the chosen id, if there is one."""
        self._parameters = parameters
        self._followed = parameters.id

    def choose(self, world: WorldTracks) -> int | None:
        """The row in `world` of the track to follow."""
        chosen = self._parameters.id or (self._followed and self._parameters.when_lost == "wait")
        if not chosen and self._followed not in world.ids:
            self._followed = self._nearest(world)
        rows = (world.ids == self._followed).nonzero()[0]
        return int(rows[0]) if len(rows) else None

    def _nearest(self, world: WorldTracks) -> int:
        """The id of the nearest track of the wanted class that is seen now, or 0."""
        wanted = self._parameters.class_name.lower()
        of_class = np.array([wanted in ("", name.lower()) for name in world.classes], dtype=bool)
        rows = (of_class & (world.unseen == 0) & world.present).nonzero()[0]
        distances = np.hypot(*(world.positions[rows, :2] - world.eye).T)
        return int(world.ids[rows[distances.argmin()]]) if len(rows) else 0

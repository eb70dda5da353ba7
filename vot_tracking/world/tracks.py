"""What the metric tracker returns."""

from dataclasses import dataclass, replace

import numpy as np

from vot_tracking.arrays import Array
from vot_tracking.geometry.view import Ground

PRESENCE, SETTLED = 0.26, 12
"""Assumed: seconds for which an unseen track is present; half as long before so many hits."""


@dataclass(frozen=True, eq=False, kw_only=True)
class WorldTracks:
    """Every track, remembered ones too, in metres and seconds in the fixed frame."""

    ground: Ground
    eye: Array
    """(2,): where the sensor is."""
    ids: Array
    classes: Array
    scores: Array
    existence: Array
    """The probability that the track is real."""
    positions: Array
    """(N, 3): of the object's centre."""
    velocities: Array
    """(N, 2)."""
    covariances: Array
    """(N, 4, 4): over x, y, vx, vy."""
    sizes: Array
    """(N, 3): length, width and height."""
    headings: Array
    """(N,) radians: as measured, or else the direction of the last clear motion."""
    heading_variances: Array
    oriented: Array
    """(N,): whether the heading was measured."""
    recognised: Array
    """(N,): whether a detector has ever had it. If not, it is legs that walk."""
    hits: Array
    """(N,): in how many steps it was measured."""
    unseen: Array
    """(N,) seconds since it was last measured."""
    missed: Array
    """(N,) seconds of those in which its place was in plain view."""
    courses: Array
    """(N, 2): the velocity to expect where it is clear, and 0 where it may be noise."""
    unrest: Array
    """(N,): the mean square by which its velocity has lately strayed from its trend."""
    moving: Array
    """(N,): whether it was clearly on its way when it was last measured."""
    glimpsed: Array
    """(N,): whether only a part of it showed then, and no range was measured."""
    spreads: Array
    """(N, 2, 2): the covariance that the place of its likeliest shape had then."""
    footprints: Array
    """(N, 2, 2): the rows are the half axes of the ground that it covers."""
    reaches: Array
    """(N, 2): from the place to the nearest plausible one."""
    tentative: "WorldTracks | None" = None
    """Those that have no id yet. They are not published, but the near ones are marked."""

    def confirmed(self) -> "WorldTracks":
        """A copy of those with an id, with the others as `tentative`."""
        tentative = self._rows((self.ids == 0).nonzero()[0]) if 0 in self.ids else None
        return self._rows(self.ids.nonzero()[0], tentative)

    def selected(self, wanted: Array) -> "WorldTracks":
        """A copy of those in a mask, without the tentative ones."""
        return self._rows(wanted.nonzero()[0])

    def _rows(self, rows: Array, tentative: "WorldTracks | None" = None) -> "WorldTracks":
        shared = ("ground", "eye", "tentative")
        fields = {key: all_.take(rows, 0) for key, all_ in vars(self).items() if key not in shared}
        return replace(self, tentative=tentative, **fields)

    @property
    def present(self) -> Array:
        """Which are known to be where they are said, and not merely remembered."""
        lately = self.unseen <= np.where(self.hits >= SETTLED, PRESENCE, PRESENCE / 2)
        return lately & (self.existence >= 0.5)

    def __len__(self) -> int:
        """The number of tracks."""
        return len(self.ids)

"""What the metric tracker returns."""

from dataclasses import dataclass

from vot_tracking.arrays import Array
from vot_tracking.geometry.view import View


@dataclass(frozen=True, eq=False, kw_only=True)
class WorldTracks:
    """Every confirmed track, hidden ones too, in metres and seconds in the fixed frame."""

    view: View
    ids: Array
    classes: Array
    scores: Array
    positions: Array
    """(N, 3): of the object's centre."""
    velocities: Array
    """(N, 2)."""
    covariances: Array
    """(N, 4, 4): over x, y, vx, vy."""
    sizes: Array
    """(N, 3): length, width and height."""
    headings: Array
    """(N,) radians: the direction of the last clear motion."""
    heading_variances: Array
    unseen: Array
    """(N,) seconds since the last detection."""

    def __len__(self) -> int:
        """The number of tracks."""
        return len(self.ids)

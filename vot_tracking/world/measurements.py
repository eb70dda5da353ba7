"""What every kind of sensor tells the world tracker."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Protocol

import numpy as np

from vot_tracking.arrays import Array, Rows, no_indices

if TYPE_CHECKING:
    from vot_tracking.world.live_tracks import LiveWorldTracks


@dataclass
class Measurements(Rows):
    """One sensor's evidence about the places of some tracks, in the fixed frame."""

    ids: Array
    """An id that no track has starts one."""
    classes: Array
    scores: Array
    places: Array
    """(N, 2): of the centres."""
    axes: Array
    """(N, 2, 2): the rows are the directions in which the errors are independent."""
    noise: Array
    """(N, 2): along `axes`, the variance of the error that filtering reduces."""
    lasting: Array
    """(N, 2): that of the error which it does not, such as pitch or a person's true height."""
    reach: Array
    """(N, 2): from the place to the nearest one that is still plausible."""
    revision: Array
    """(N, 2): how far the place has moved because the sensor has learnt, and not the target."""
    cut: Array
    """(N, 2): along which of `axes` the sensor sees only a part, whose error comes and goes."""
    footprints: Array
    """(N, 2, 2): the rows are the half axes of the ground that each covers."""
    elevations: Array
    """Of the centres above the ground."""
    sizes: Array
    """(N, 3): length, width and height."""

    @classmethod
    def none(cls) -> "Measurements":
        """Of no track."""
        vectors = dict.fromkeys(
            ("places", "noise", "lasting", "reach", "revision"), np.zeros((0, 2))
        )
        return cls(
            ids=no_indices(),
            classes=np.zeros(0, dtype=object),
            scores=np.zeros(0),
            axes=np.zeros((0, 2, 2)),
            cut=np.zeros((0, 2), dtype=bool),
            footprints=np.zeros((0, 2, 2)),
            elevations=np.zeros(0),
            sizes=np.zeros((0, 3)),
            **vectors,
        )


class Observation(Protocol):
    """What one sensor has received at one instant."""

    def measure(self, tracks: "LiveWorldTracks") -> Measurements:
        """What it measures of these tracks, and of any that it starts."""

    def should_see(self, tracks: "LiveWorldTracks") -> Array:
        """Which of these tracks it would have measured, if they were where they are thought."""

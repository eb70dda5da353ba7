"""What every kind of sensor tells the world tracker."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple, Protocol

import numpy as np

from vot_tracking.arrays import Array, Rows, no_indices
from vot_tracking.geometry.view import Station
from vot_tracking.world.plane import covariance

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
    mistakes: Array
    """(N, 2): a further deviation, since it may be something else that the sensor has measured.
    That makes the place less sure, and the measurement no less sharp."""
    cut: Array
    """(N, 2): along which of `axes` the sensor sees only a part, whose error comes and goes."""
    footprints: Array
    """(N, 2, 2): the rows are the half axes of the ground that each covers."""
    elevations: Array
    """Of the centres above the ground."""
    sizes: Array
    """(N, 3): length, width and height."""
    headings: Array
    """NaN where the sensor does not tell."""

    @property
    def spreads(self) -> Array:
        """(N, 2, 2): the covariance of the whole error."""
        return covariance(self.axes, self.noise + self.lasting)

    @classmethod
    def sharp(
        cls,
        ids: Array,
        places: Array,
        axes: Array,
        *,
        noise: Array,
        lasting: Array,
        like: "LiveWorldTracks",
    ) -> "Measurements":
        """Of places alone, with the rest as the tracks have it."""
        kept = ("classes", "scores", "footprints", "elevations", "sizes", "mistakes")
        return cls(
            ids=ids,
            places=places,
            axes=axes,
            noise=noise,
            lasting=lasting,
            reach=0 * places,
            revision=0 * places,
            cut=np.zeros(places.shape, dtype=bool),
            headings=np.full(len(ids), np.nan),
            **{name: getattr(like, name) for name in kept},
        )

    @classmethod
    def none(cls) -> "Measurements":
        """Of no track."""
        vectors = dict.fromkeys(
            ("places", "noise", "lasting", "reach", "revision", "mistakes"), np.zeros((0, 2))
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
            headings=np.zeros(0),
            **vectors,
        )


@dataclass
class Company:
    """What a sensor may know of the others, and tell them."""

    witnesses: Callable[[Array], Array]
    """How many of them have each of these ids."""
    detectors: Callable[[Array], Array]
    """The same, without those that do not know what they see."""
    measured: Callable[["LiveWorldTracks"], Measurements]
    """What they say together of these tracks."""
    doubles: list[int]
    """To add to: the tracks that have turned out to be others over again."""


class Observation(Protocol):
    """What one sensor has received at one instant."""

    @property
    def recognises(self) -> bool:
        """Whether it would have found a new target, and knows classes."""

    def measure(self, tracks: "LiveWorldTracks", company: Company, /) -> Measurements:
        """What it measures of these tracks, and of any that it starts."""

    def faces(self, tracks: "LiveWorldTracks", /) -> Array:
        """Which of these tracks lie in its field of view, hidden or not."""

    def should_see(self, tracks: "LiveWorldTracks") -> Array:
        """Which of these tracks it would have measured, if they were where they are thought."""


class Sighting(NamedTuple):
    """An observation, and whose it is."""

    sensor: str
    observation: Observation
    stamp: float
    station: Station

"""What the world tracker asks of a sensor."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from vot_tracking.arrays import Array, Rows
from vot_tracking.geometry.view import Station
from vot_tracking.limits import TRIED
from vot_tracking.tracking.assignment import pairs_within
from vot_tracking.world.live_tracks import LiveTracks
from vot_tracking.world.model.fit import Residual
from vot_tracking.world.model.shapes import Shapes
from vot_tracking.world.model.state import PLACE, X, Y
from vot_tracking.world.plane import axes_along, units

PERSISTENCE = 0.5
"""Assumed: seconds after which a sensor's mistakes are new ones."""
GATE = 5.0
"""Assumed: standard deviations beyond which a pair is not even tried."""


@dataclass
class Measurements(Rows):
    """What one reading has found, a row each."""

    clutter: Array
    """The density of such measurements that are no known track's, in the residuals' units."""
    evidence: Array
    """The log likelihood ratio that it is of something that should be tracked. At 0 or below, a
    sensor that does not recognise things cannot tell it from the surroundings."""
    delays: Array
    """Seconds after the reading's stamp at which it was made."""
    starts: Array
    """Whether it may start a track."""
    classes: Array
    scores: Array

    @classmethod
    def plain(cls, clutter: Array, evidence: Array | float = 0.0) -> "Measurements":
        """Of a sensor that names nothing and starts no track."""
        zeros, names = np.zeros(len(clutter)), np.full(len(clutter), "", dtype=object)
        return cls(clutter, zeros + evidence, zeros.copy(), zeros > 0, names, zeros.copy())


class Candidates(NamedTuple):
    """Pairs of a track's row and a measurement's, which is called its column."""

    rows: Array
    columns: Array
    cues: Array | float = 0.0
    """Log likelihood ratios from anything that is not in the residuals, such as looks."""


class Observation(ABC):
    """One reading of one sensor. Only `candidates` and `residuals` must be written."""

    recognises = False
    """Whether it comes from a detector that can see, so that no track means nobody."""
    eagerness = 1.0
    """The factor on the odds of assigning, where a track is known to have a measurement."""
    persistence = PERSISTENCE

    def __init__(self, station: Station, stamp: float, found: Measurements) -> None:
        """The sensor was at `station`."""
        self.station, self.stamp, self.found = station, stamp, found

    def novelty(self, interval: Array | float) -> Any:
        """From 0 to 1: how much a reading counts that comes so many seconds after the last."""
        return np.minimum(interval / self.persistence, 1.0)

    @abstractmethod
    def candidates(self, tracks: LiveTracks) -> Candidates:
        """The pairs that are worth a likelihood. See `gated`."""

    @abstractmethod
    def residuals(self, x: Array, shapes: Shapes, columns: Array) -> list[Residual]:
        """The measurements in `columns` (N,), each against one shape's states (N, 2, SIZE)."""

    def detection_probability(self, shapes: Shapes, columns: Array) -> Array:  # noqa: ARG002
        """(N,): that each shape, were it there, would give a measurement like its column's."""
        return 0.9 * shapes.real

    def visibility(self, tracks: LiveTracks) -> Array:
        """(N,) from 0 to 1: how much it says that these tracks were not measured."""
        return np.zeros(len(tracks))

    def exposure(self, x: Array, shapes: Shapes) -> Array:  # noqa: ARG002
        """(N,): that each shape would have shown at x (N, SIZE), where nothing did."""
        return np.zeros(len(x))

    def guess(self, shapes: Shapes, columns: Array) -> Array:
        """(N, 2): about where each shape would be. For a sensor that starts tracks."""
        raise NotImplementedError

    def learn(self, tracks: LiveTracks, rows: Array, columns: Array) -> None:  # noqa: B027
        """Hear which track each measurement has gone to, new tracks included."""


def gated(tracks: LiveTracks, places: Array, slack: Array | float) -> Candidates:
    """The pairs in which a place (M, 2) is within the track's gate and `slack` metres more."""
    deviations = np.sqrt(tracks.P[:, (X, Y), (X, Y)])
    reach = GATE * deviations + np.reshape(slack, (-1, 1))
    return Candidates(*pairs_within(tracks.x[:, PLACE], reach, places, TRIED))


def place_residuals(
    x: Array, places: Array, directions: Array, variances: Array, lasting: dict[int, Array]
) -> list[Residual]:
    """Of measured places (N, 2), with `variances` (N, 2, modes) along and across `directions`.

    `lasting` names the state of the lasting error along them, then across, with its deviation.
    """
    axes, errors, parts = axes_along(units(directions)), [*lasting.items()], []
    for part, (cos, sin) in enumerate(axes.transpose(1, 2, 0)[..., None]):
        gradient = {X: cos, Y: sin} | {
            key: scale[:, None] for key, scale in errors[part : part + 1]
        }
        expected = sum(slope * x[..., key] for key, slope in gradient.items())
        value = cos * places[:, :1] + sin * places[:, 1:] - expected
        parts.append(Residual(value, gradient, variances[:, part]))
    return parts

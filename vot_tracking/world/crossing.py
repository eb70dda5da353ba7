"""A camera's boxes against tracks whose range other sensors know.

Alone, a camera must allow for hidden feet and for odd sizes, so its places are vague. In a crowd
they then fit anyone along the line of sight. Most boxes do stand on the ground, though, and a
second line of sight shows which.
"""

from dataclasses import dataclass

import numpy as np

from vot_tracking.arrays import Array
from vot_tracking.world.live_tracks import LiveWorldTracks
from vot_tracking.world.matching import (
    FRESH,
    Candidates,
    candidates,
    log_densities,
    prediction_spreads,
)
from vot_tracking.world.measurements import Measurements
from vot_tracking.world.plane import variances_along

ON_THE_GROUND = 0.6
"""The share of boxes whose lower edge is the feet."""
SLENDER = 4.0
"""How many times as long as wide a track's ellipse must be, along this camera's line of sight, to
show that the other sensors look the same way and know no more of the range."""


@dataclass
class Crossing:
    """One frame's boxes and the tracks."""

    tracks: LiveWorldTracks
    described: Array
    """Which of them another detector has."""
    measured: Measurements
    grounded: Measurements
    """The same boxes, were they standing on the ground."""

    def __post_init__(self) -> None:
        """A track is made of such boxes, so its lasting error does not set it apart from them."""
        fresh = (self.tracks.unseen <= FRESH)[:, None, None]
        self._spreads = prediction_spreads(self.tracks) - fresh * self.tracks.lasting

    def candidates(self) -> Candidates:
        """The pairs that are near at all, and how well they fit in either way."""
        places, errors = self.measured.places, self.measured.spreads
        rows, columns, anyhow = candidates(self.tracks.places, self._spreads, places, errors)
        return Candidates(rows, columns, np.logaddexp(*self._parts(rows, columns, anyhow)))

    def settled(self, rows: Array) -> Measurements:
        """The boxes of the tracks in `rows`, or of none for -1: on the ground where that fits."""
        columns = (rows >= 0).nonzero()[0]
        fits = self._fits(self.measured, rows[columns], columns)
        anyhow, grounded = self._parts(rows[columns], columns, fits)
        standing, settled = columns[grounded > anyhow], self.measured[np.arange(len(rows))]
        settled[standing] = self.grounded[standing]
        return settled

    def _fits(self, boxes: Measurements, rows: Array, columns: Array) -> Array:
        offsets = boxes.places[columns] - self.tracks.places[rows]
        return log_densities(offsets, self._spreads[rows] + boxes.spreads[columns])

    def _parts(self, rows: Array, columns: Array, anyhow: Array) -> tuple[Array, Array]:
        """The two parts of each pair's log density: standing anyhow, and on the ground."""
        grounded = self._fits(self.grounded, rows, columns)
        along, across = variances_along(self.measured.axes[columns], self.tracks.lasting[rows]).T
        crossed = self.described[rows] & (along < SLENDER**2 * across)
        return (
            anyhow + crossed * np.log(1 - ON_THE_GROUND),
            np.where(crossed, grounded + np.log(ON_THE_GROUND), -np.inf),
        )

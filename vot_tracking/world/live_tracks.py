"""What is known of each world track."""

from dataclasses import dataclass

import numpy as np

from vot_tracking.arrays import Array, Rows
from vot_tracking.world.measurements import Measurements
from vot_tracking.world.plane import covariance


@dataclass
class LiveWorldTracks(Rows):
    """A row a track, in the order of the filters' states, in metres and seconds."""

    ids: Array
    classes: Array
    scores: Array
    places: Array
    """(N, 2): the latest estimate or prediction."""
    velocities: Array
    sizes: Array
    """(N, 3): length, width and height."""
    footprints: Array
    elevations: Array
    headings: Array
    heading_doubt: Array
    heading_votes: Array
    """See `headings`; 0 if none was ever measured."""
    sensors: Array
    """The number of the sensor that started it or last described it."""

    axes: Array
    """(N, 2, 2): the filter's two axes, which are the first measurement's."""
    noise: Array
    """(N, 2): the latest measurement's passing variances along them."""
    doubt: Array
    """(N, 2, 2): the filter's covariance of the predicted place."""
    lasting: Array
    """(N, 2, 2): the covariance of the error that the filter does not know of."""
    mistakes: Array
    """(N, 2): see `Measurements.mistakes`."""
    spread: Array
    """(N, 2, 2): the whole covariance of the place when it was last measured."""
    nearest: Array
    """(N, 2): the plausible place that is nearest to the sensor."""

    hits: Array
    unseen: Array
    """The time since it was last measured."""
    missed: Array
    """How much of that time a sensor should have seen it."""
    judged: Array
    """The time since a sensor last had it, or should have had it."""
    agreed: Array
    """The time since two detectors had it at once."""
    disputed: Array
    """See `consensus.judge`."""
    usual_velocities: Array
    """(N, 2): an average, which the last few boxes at the image's edge hardly move."""
    at_side: Array
    """Whether it was last measured at the side of an image, where its motion does not show."""
    studied: Array
    """Whether it has ever been measured elsewhere."""
    moving: Array
    """Whether it was clearly on its way when it was last measured."""

    @classmethod
    def started(cls, first: Measurements) -> "LiveWorldTracks":
        """A track at each measurement."""
        count = len(first)
        return cls(
            ids=first.ids,
            classes=first.classes,
            scores=first.scores,
            places=first.places,
            velocities=np.zeros((count, 2)),
            sizes=first.sizes,
            footprints=first.footprints,
            elevations=first.elevations,
            headings=np.arctan2(first.axes[:, 0, 1], first.axes[:, 0, 0]),
            heading_doubt=np.zeros(count),
            heading_votes=np.zeros(count),
            sensors=np.zeros(count, dtype=np.intp),
            axes=first.axes,
            noise=first.noise,
            doubt=covariance(first.axes, first.noise),
            lasting=covariance(first.axes, first.lasting),
            mistakes=first.mistakes.copy(),
            spread=first.spreads,
            nearest=first.places + first.reach,
            hits=np.ones(count),
            unseen=np.zeros(count),
            missed=np.zeros(count),
            judged=np.zeros(count),
            agreed=np.full(count, np.inf),
            disputed=np.zeros(count, dtype=bool),
            usual_velocities=np.zeros((count, 2)),
            at_side=first.cut[:, 1],
            studied=~first.cut[:, 1],
            moving=np.zeros(count, dtype=bool),
        )

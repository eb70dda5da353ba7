"""What the world tracker knows of each track, beside its hypotheses."""

from dataclasses import dataclass, fields

import numpy as np

from vot_tracking.arrays import Array, Rows
from vot_tracking.world.model.state import SIZE

_SHAPES: dict[str, tuple[int, ...]] = {"x": (SIZE,), "P": (4, 4), "sizes": (3,), "spreads": (2, 2)}
_SHAPES |= dict.fromkeys(("trends", "eyes", "reaches"), (2,))


@dataclass
class LiveTracks(Rows):
    """A row a track, the tentative ones too."""

    serials: Array
    """Numbers that never change or repeat, by which a sensor may remember a track."""
    ids: Array
    """0 while it is tentative."""
    classes: Array
    class_leads: Array
    """See `classes.vote`."""
    scores: Array
    odds: Array
    """The log odds that something is there."""
    existence: Array
    """The probability of that, and that it is no mere likeness."""
    x: Array
    """(N, SIZE): the mean of its hypotheses."""
    P: Array
    """(N, 4, 4): their covariance over x, y, vx and vy."""
    lifts: Array
    """Metres by which its ground is above the robot's."""
    doubts: Array
    """Metres by which it may be farther, since what is measured may only stand before it."""
    confusion: Array
    """The probability that its latest detections were a neighbour's."""
    trends: Array
    unrest: Array
    """Its velocity of late (N, 2), and the mean square by which it has strayed from that."""
    glimpsed: Array
    """Whether the last that was measured of it was a mere part, without a range."""
    hits: Array
    support: Array
    """The log likelihood ratio that its detections have gained, beyond their scores, by lasting."""
    unseen: Array
    """Seconds since a sensor last had it."""
    unrecognised: Array
    """Seconds since a detector did, or infinity."""
    missed: Array
    """Seconds of `unseen` in which it should have been seen."""
    eyes: Array
    """(N, 2): from where a detector last saw it."""
    sizes: Array
    """(N, 3): length, width and height as measured, or else those of its class."""
    resized: Array
    """Whether `class_sizes` has changed its class's size since its latest detection."""
    elevations: Array
    """Of its centre over the ground as measured, or NaN."""
    axes: Array
    """Radians: the direction of the length that was measured."""
    headings: Array
    heading_variances: Array
    heading_stamps: Array
    heading_votes: Array
    """How far its front leads over its back; 0 if no heading was measured."""
    spreads: Array
    reaches: Array
    moving: Array
    """As in `WorldTracks`: these three stay as they were when it was last seen."""

    @property
    def recognised(self) -> Array:
        """Which a detector has ever had."""
        return np.isfinite(self.unrecognised)

    @classmethod
    def tentative(cls, serials: Array, classes: Array, odds: Array) -> "LiveTracks":
        """Tracks that are about to take their first measurement."""
        n = len(serials)
        columns = {field.name: np.zeros((n, *_SHAPES.get(field.name, ()))) for field in fields(cls)}
        columns |= {name: np.zeros(n, dtype=np.intp) for name in ("ids", "hits")}
        columns |= {name: np.zeros(n, dtype=bool) for name in ("glimpsed", "moving", "resized")}
        columns |= {"serials": serials, "classes": classes.astype(object), "odds": odds}
        tracks = cls(**columns)
        tracks.unrecognised[:], tracks.elevations[:], tracks.sizes[:] = np.inf, np.nan, 1.0
        return tracks

"""What sensors other than cameras send: a laser's scan, and boxes in metres."""

from dataclasses import dataclass

from vot_tracking.arrays import Array, Rows


@dataclass(frozen=True)
class Scan:
    """One sweep of a 2D laser, in its own frame."""

    angles: Array
    """Evenly spaced, rising or falling."""
    ranges: Array
    """NaN where the beam says nothing, and infinite where it met nothing."""
    beam_time: float = 0.0
    start: float = 0.0
    """Seconds from one beam to the next, and from the stamp to the first."""


@dataclass
class Boxes3D(Rows):
    """One frame of a 3D detector, in its own frame."""

    centres: Array
    rotations: Array
    """(N, 3, 3), whose columns are the box's axes; NaN where the detector gives none."""
    sizes: Array
    """(N, 3), along those axes; 0 where it gives none."""
    covariances: Array
    """(N, 3, 3) of the centres; 0 where it gives none."""
    scores: Array
    classes: Array

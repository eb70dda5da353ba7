"""What in a laser's scan may be somebody: a pair of legs, one leg, or a body."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from vot_tracking.arrays import Array, Rows
from vot_tracking.world.plane import lengths, units

JUMP = 0.08
"""Metres between neighbouring points, beyond what the beams' spacing explains, that part things."""
THIN, LEG, BODY = 0.075, 0.22, 0.8
"""The greatest widths in metres: of a table's leg, of a person's, and of a body."""
STRIDE = 0.8
PAIR, THIN_PAIR, BLOB, SINGLE, ROD = (
    (1.0, 0.04),
    (0.25, 0.04),
    (0.3, 0.07),
    (0.04, 0.13),
    (0.002, 0.13),
)
"""How much each figure speaks for a person, and the metres between its middle and theirs."""
UNEQUAL = 0.06
"""Metres: the deviation between the widths of two legs, beyond the beams' spacing."""


@dataclass
class Segments(Rows):
    """Things that stand in front of their surroundings."""

    centres: Array
    widths: Array
    pitches: Array
    """Metres between two beams there."""
    delays: Array
    """Seconds from the scan's stamp until the beam met it."""

    @property
    def thin(self) -> Array:
        """Which are surely too thin for an adult's leg."""
        return self.widths + self.pitches / 2 < THIN


@dataclass
class Figures(Rows):
    """One segment, or two."""

    parts: Array
    """(N, 2): rows of the segments, the same twice for one."""
    centres: Array
    spans: Array
    """Metres between the two."""
    weights: Array
    variances: Array
    delays: Array


def segments(points: Array, ranges: Array, eye: Array, spacing: float, delays: Array) -> Segments:
    """From the points (N, 2) of the beams that met something, in order, `spacing` radians apart."""
    gaps = lengths(points - np.roll(points, 1, axis=0))
    breaks = gaps > JUMP + 2 * spacing * ranges
    # A scan all round may begin in the middle of somebody.
    order = np.roll(np.arange(len(points)), -int(breaks.argmax()) if len(points) else 0)
    points, ranges, starts = points[order], ranges[order], breaks[order].nonzero()[0]
    if not len(starts):
        starts = np.arange(min(len(points), 1))
    ends = np.append(starts[1:], len(points))[: len(starts)] - 1
    middles = np.add.reduceat(points, starts) / (ends - starts + 1)[:, None]
    pitches = spacing * ranges[starts]
    widths = lengths(points[ends] - points[starts]) + pitches

    def shadowed(edges: Array, neighbours: Array) -> Array:
        directions = units(points[edges] - eye) - units(points[neighbours] - eye)
        return (ranges[neighbours] < ranges[edges] - 0.5) & (lengths(directions) < 2.5 * spacing)

    # A wall that shows between two legs is as narrow as a leg.
    behind = shadowed(starts, starts - 1) & shadowed(ends, (ends + 1) % max(len(points), 1))
    # The beams meet the near face of something round.
    centres = middles + units(middles - eye) * np.minimum(0.35 * widths, 0.1)[:, None]
    found = Segments(centres, widths, pitches, delays[order][starts])
    return found[(widths <= BODY) & ~behind]


def figures(found: Segments) -> Figures:
    """Each segment alone, and each two that could be one person's legs."""
    legs = (found.widths <= 1.3 * LEG).nonzero()[0]
    pairs = np.zeros((0, 2), dtype=np.intp)
    if len(legs) > 1:
        pairs = legs[KDTree(found.centres[legs]).query_pairs(STRIDE, output_type="ndarray")]
    parts = np.vstack((np.arange(len(found))[:, None].repeat(2, axis=1), pairs))
    kinds = np.vstack(
        (
            np.where(found.thin[:, None], ROD, np.where(found.widths[:, None] > LEG, BLOB, SINGLE)),
            np.where(found.thin[pairs[:, :1]] | found.thin[pairs[:, 1:]], THIN_PAIR, PAIR),
        )
    )
    first, second = found[parts[:, 0]], found[parts[:, 1]]
    unequal = (first.widths - second.widths) / (UNEQUAL + first.pitches)
    return Figures(
        parts,
        centres=(first.centres + second.centres) / 2,
        spans=lengths(first.centres - second.centres),
        weights=kinds[:, 0] * np.exp(-np.square(unequal) / 2),
        variances=np.square(kinds[:, 1]),
        delays=(first.delays + second.delays) / 2,
    )

"""What in a laser's scan may be somebody: a pair of legs, one leg, or a body."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from vot_tracking.arrays import Array, Rows
from vot_tracking.world.plane import lengths, units

JUMP = 0.08
"""Assumed: metres between neighbouring points, beyond the beams' spacing, that part things."""
THIN, LEG, BODY, STRIDE = 0.075, 0.25, 0.8, 0.7
"""Physical: the greatest widths in metres of a table's leg, a person's, a body and a step."""
KINDS = np.array([(0.01, 0.04, 0.03), (0.1, 0.12, 0.05), (0.05, 0.06, 0.05), (2.0, 0.12, 0.05)])
"""Assumed, for a pair, a leg, a body and a rod: how many there are to a m² that are nobody's, and
the deviations between their middle and their person's that change and that last."""
PAIR, SINGLE, TRUNK, ROD = range(4)


@dataclass
class Figures(Rows):
    """Things that stand in front of their surroundings, alone or in twos."""

    centres: Array
    widths: Array
    kinds: Array
    """Rows of `KINDS`."""
    delays: Array
    """Seconds from the scan's stamp until the beam met it."""


def figures(points: Array, ranges: Array, eye: Array, spacing: float, delays: Array) -> Figures:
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
    kinds = np.where(widths + pitches / 2 < THIN, ROD, np.where(widths > LEG, TRUNK, SINGLE))
    return _paired(
        Figures(centres, widths, kinds, delays[order][starts])[(widths <= BODY) & ~behind]
    )


def _paired(parts: Figures) -> Figures:
    """Two legs that are each other's nearest become a pair. Two rods are as good as one leg."""
    legs = (parts.kinds != TRUNK).nonzero()[0]
    if len(legs) < 2:
        return parts
    # A leg would rather have a leg than a rod.
    points = np.column_stack((parts.centres[legs], LEG * (parts.kinds[legs] == ROD)))
    gaps, nearest = (found[:, 1] for found in KDTree(points).query(points, 2))
    own = np.arange(len(legs))
    mutual = (nearest[nearest] == own) & (own < nearest) & (gaps <= STRIDE)
    first, second = legs[mutual], legs[nearest[mutual]]
    parts.centres[first] = (parts.centres[first] + parts.centres[second]) / 2
    rods = (parts.kinds[first] == ROD) & (parts.kinds[second] == ROD)
    parts.kinds[first] = np.where(rods, SINGLE, PAIR)
    return parts[~np.isin(np.arange(len(parts)), second)]

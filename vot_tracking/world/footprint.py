"""Where a thing's centre lies, given its near face and the width of its box."""

from typing import NamedTuple

import numpy as np

from vot_tracking.arrays import Array, row_sums
from vot_tracking.world.angles import BoxAngles

_HEADINGS = np.arange(12) * np.pi / 12
_COS, _SIN = np.abs(np.cos(_HEADINGS)), np.abs(np.sin(_HEADINGS))
CORNERED, ROUND = 0.85, 0.75
"""How much of its rectangle's extent a thing fills: a long one, and one as long as it is wide."""
WIDTH_ERROR = 0.2
"""Of the log of a box's width, given the heading."""


class Footprint(NamedTuple):
    """Metres, each (N,), averaged over the headings that the thing may have."""

    inset: Array
    """How far the centre lies behind the near face."""
    inset_error: Array
    width: Array
    """As it would show in full."""


def footprint(angles: BoxAngles, length: Array, width: Array, visible: Array) -> Footprint:
    """The `visible` width tells something of the heading.

    The lower edge of a box is the point nearest along the camera's axis, not along the line of
    sight.
    """
    length, width, bearing = length[:, None], width[:, None], angles.bearing[:, None]
    squareness = np.square(np.minimum(length, width) / np.maximum(length, width))
    filled = CORNERED + (ROUND - CORNERED) * squareness
    turned = _HEADINGS - bearing
    depths = (length * _COS + width * _SIN) / 2 / np.maximum(np.cos(bearing), 0.6)
    widths = filled * (length * np.abs(np.sin(turned)) + width * np.abs(np.cos(turned)))
    misfit = np.log(np.maximum(visible, 1e-3)[:, None] / widths) / WIDTH_ERROR
    weights = 1 / np.square(1 + np.square(misfit * ~angles.cut_side[:, None]) / 3)  # Student's t
    weights /= row_sums(weights)[:, None]
    inset = filled[:, 0] * row_sums(weights * depths)
    error = np.sqrt(row_sums(weights * np.square(depths - inset[:, None])))
    return Footprint(inset, error, row_sums(weights * widths))

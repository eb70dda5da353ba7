"""The sizes that a thing of each class may have, and how likely each is before it is seen."""

import functools
from dataclasses import dataclass

import numpy as np

from vot_tracking.arrays import Array, Rows
from vot_tracking.world.sizes import UNKNOWN_SIZE, Size

_HALF = np.array([0.32, 0.65, 1.0, 1.4, 1.9, 2.5, 3.3, 4.3, 5.5, 7.0])
DEVIATIONS = np.concatenate((-_HALF[::-1], [0.0], _HALF))
"""The sizes that are tried for a rigid thing, in standard deviations of the log size."""
STATURES = np.concatenate(
    (
        [0.15, 0.2, 0.27],
        [0.36, 0.42, 0.48, 0.54, 0.6, 0.67, 0.74, 0.81],
        [0.87, 0.92, 0.96, 1.0, 1.04, 1.08, 1.13, 1.19, 1.26, 1.34],
    )
)
"""The same for people, as shares of an adult's height: lying, short and upright."""
_RATIOS = np.array([0.075, 0.15, 0.25, 0.4, 0.6, 0.9, 1.3, 1.8, 2.5, 3.4])
UNKNOWN_SCALES = np.exp(np.concatenate((-_RATIOS[::-1], [0.0], _RATIOS)))
"""The same for an unknown class: from a ball to a house, and finely around a person."""
COUNT = len(STATURES)
LYING, SHORT = STATURES < 0.3, (STATURES > 0.3) & (STATURES < 0.9)
LYING_SHARE, SHORT_SHARE = 0.03, 0.2
"""Of all people. The short ones are children, and those who sit or crouch."""
SHORT_BREADTH = 0.95
"""Of an adult's: a child is narrower, and someone who sits is wider."""
OTHERS_HIDDEN = 0.02
"""People stand behind desks. Other boxes are rarely cut so, or cannot be told from whole ones."""
BREADTH_ERROR, OWN_BREADTH_ERROR = 0.33, 0.2
"""Relative, from the class's width and from a thing's own: limbs swing, and things turn."""


@dataclass
class Shapes(Rows):
    """A row a thing, and a column for each of the `COUNT` sizes that it may have."""

    heights: Array
    lengths: Array
    widths: Array
    breadths: Array
    """The width that it shows: at first its `girths`."""
    height_errors: Array
    """Relative: how far a height may lie from the nearest one that is tried."""
    breadth_errors: Array
    """Relative: how far the visible width may lie from `breadths`."""
    log_priors: Array
    log_hiding: Array
    """(N,): the log of how much more often than a person its lower part is hidden."""
    usual_heights: Array
    """(N,): the class's height, or NaN for an unknown class."""

    @property
    def girths(self) -> Array:
        """The extent along the ground, averaged over all headings."""
        return (self.lengths + self.widths) / 2

    def take_aspects(self, aspects: Array) -> None:
        """Replace the class's breadth where a thing's own width over height is known, not 0."""
        known = aspects > 0
        self.breadths[known] = aspects[known, None] * self.heights[known]
        self.breadth_errors[known] = OWN_BREADTH_ERROR


def shapes_for(sizes: list[Size]) -> Shapes:
    """A row for each of these class sizes."""
    distinct = {size: row for row, size in enumerate(dict.fromkeys(sizes or [UNKNOWN_SIZE]))}
    return _table(tuple(distinct))[np.array([distinct[size] for size in sizes], dtype=np.intp)]


@functools.lru_cache(maxsize=64)
def _table(sizes: tuple[Size, ...]) -> Shapes:
    return functools.reduce(Shapes.joined, map(_shapes, sizes))


def _shapes(size: Size) -> Shapes:
    """Whatever has an upright person's size is taken for one, and so may be a child or sit."""
    height, length, width, deviation = size
    breadth_error = np.full(COUNT, np.hypot(BREADTH_ERROR, 2 * deviation))
    if size != UNKNOWN_SIZE and 1.4 <= height <= 2.1 and max(length, width) <= 0.8:
        scales = STATURES
        footprint = np.outer((length, width), np.where(SHORT, SHORT_BREADTH, scales))
        footprint[:, LYING] = [[0.95 * height], [width]]
        breadth_error[SHORT], breadth_error[LYING] = 0.38, 0.5
        upright = np.exp(-np.square(np.log(scales) / deviation) / 2) / (2.5 * deviation) + 0.02
        density = (
            (1 - LYING_SHARE - SHORT_SHARE) * upright + SHORT_SHARE * SHORT + LYING_SHARE * LYING
        )
    else:
        scales = UNKNOWN_SCALES if size == UNKNOWN_SIZE else np.exp(deviation * DEVIATIONS)
        footprint = np.outer((length, width), scales)
        density = (1 + np.square(np.log(scales) / deviation) / 8) ** -4.5  # Student's t
    spacing = np.gradient(np.log(scales))
    return Shapes(
        heights=height * scales[None],
        lengths=footprint[:1],
        widths=footprint[1:],
        breadths=footprint.mean(axis=0)[None],
        height_errors=0.55 * spacing[None],
        breadth_errors=breadth_error[None],
        log_priors=np.log(density * spacing / (density @ spacing))[None],
        log_hiding=np.log([1.0 if scales is STATURES else OTHERS_HIDDEN]),
        usual_heights=np.array([np.nan if size == UNKNOWN_SIZE else height]),
    )

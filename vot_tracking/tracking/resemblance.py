"""Whether a track is someone known: the rules, by looks and by place.

A merit is by how much two look more alike than they would have to. Someone who went behind another
is probably still there, and a rough likeness will do. Anywhere else it must be unmistakable.
"""

from dataclasses import dataclass

import numpy as np

from vot_tracking.arrays import Array
from vot_tracking.boxes import CENTRE, centred
from vot_tracking.tracking.appearance import Look

BESIDE_COVER, IN_PLACE, ANYWHERE, SWAPPED = 0.8, 0.4, 0.08, 0.4
"""The greatest distance in looks for each of the four ways to be known again."""
BRIEF = 3.0
"""Seconds for which its own last place speaks for a target."""
NEARBY, HEIGHT_RATIO = 0.5, 1.3
"""Box heights from the last place or from whoever hid it, and the change in height there."""
TOP_SPEED = 1.5
"""Box heights a second."""
UNLIKE = 0.6
"""Where only the looks speak, everyone else must be this much less alike."""
CLEAR_LEAD = 0.3
"""By how much the best candidate's merit must beat the next."""


@dataclass
class Known:
    """A confirmed track, as it was last seen."""

    look: Look
    corners: Array
    height: float
    """Its usual one."""
    name: str
    """Its class."""
    stamp: float
    cover: int | None = None
    """The id of the track that it went behind, or 0; None until it is lost."""

    def gap(self, other: "Known") -> float:
        """The distance between the two, in heights of this one."""
        boxes = centred(np.array([self.corners, other.corners]))
        return float(np.hypot(*(boxes[0] - boxes[1])[CENTRE])) / self.height


def return_tolerance(
    old: Known, new: Known, cover: Known | None, absence: float, rival: float
) -> float:
    """How unlike `old` the `new` track may look, if it is `rival` from the next most alike."""
    gap = old.gap(new)
    if max(new.height / old.height, old.height / new.height) < HEIGHT_RATIO:
        there = cover and cover is not new and new.stamp - cover.stamp < BRIEF / 3
        if cover and there and new.gap(cover) < NEARBY:
            return min(BESIDE_COVER, rival + CLEAR_LEAD / 2)
        if gap < NEARBY and absence < BRIEF and new.look.views >= 1:
            return min(IN_PLACE, rival)
    if min(new.look.views, old.look.views) >= 2 and gap < TOP_SPEED * absence:
        return min(ANYWHERE, rival - UNLIKE)
    return -np.inf


def swap_tolerance(owner: Known, track: Known, own_distance: float) -> float:
    """The same for a `track` whose latest views lie `own_distance` from its look."""
    apart = min(track.stamp - owner.look.stamp, BRIEF)
    if owner is track or owner.look.views < 2 or owner.gap(track) > 1 + TOP_SPEED * apart:
        return -np.inf
    return min(SWAPPED, own_distance - CLEAR_LEAD)


def clear_winners(merits: Array) -> list[tuple[int, int]]:
    """The pairs with a positive merit and no close rival in their row or column."""
    winners = []
    for row, column in np.argwhere(merits > 0).tolist():
        close = merits > max(merits[row, column] - CLEAR_LEAD, 0.0)
        if close[row].sum() == close[:, column].sum() == 1:
            winners.append((row, column))
    return winners

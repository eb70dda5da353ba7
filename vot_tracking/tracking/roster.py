"""The bookkeeping of live tracks, in the same order as their filter states."""

from dataclasses import dataclass, field, fields

import numpy as np

from vot_tracking.arrays import Array, no_indices


def _no_numbers() -> Array:
    return np.zeros(0)


@dataclass(eq=False)
class Roster:
    """One entry a track in each array."""

    ids: Array = field(default_factory=no_indices)
    """0 until the track is confirmed."""
    serials: Array = field(default_factory=no_indices)
    """Rising numbers that tell tracks apart from birth."""
    classes: Array = field(default_factory=lambda: np.zeros(0, dtype=object))
    scores: Array = field(default_factory=_no_numbers)
    sizes: Array = field(default_factory=lambda: np.zeros((0, 2)))
    """The usual width and height: a slow average, which a partial occlusion hardly moves."""
    born: Array = field(default_factory=_no_numbers)
    last_seen: Array = field(default_factory=_no_numbers)
    matches: Array = field(default_factory=no_indices)
    """The input row matched in the latest frame, or -1."""
    births: int = 0

    def __len__(self) -> int:
        """The number of tracks."""
        return len(self.ids)

    def add(
        self, classes: Array, scores: Array, sizes: Array, matches: Array, stamp: float
    ) -> None:
        """Append unconfirmed tracks."""
        now = np.full(len(scores), stamp)
        serials = self.births + np.arange(len(scores))
        self.births += len(scores)
        new = Roster(np.zeros_like(serials), serials, classes, scores, sizes, now, now, matches)
        for name in _COLUMNS:
            setattr(self, name, np.concatenate((getattr(self, name), getattr(new, name))))

    def keep(self, mask: Array) -> None:
        """Remove the tracks where `mask` is false."""
        for name in _COLUMNS:
            setattr(self, name, getattr(self, name)[mask])


_COLUMNS = tuple(column.name for column in fields(Roster) if column.name != "births")

"""Where ids come from."""

from vot_tracking.timeline import Shared


class Ids(Shared):
    """Counts from 1. Trackers that share one never give out the same id."""

    def __init__(self) -> None:
        """Start with none spent."""
        self._spent = 0

    def take(self, count: int) -> range:
        """So many new ones."""
        self._spent += count
        return range(self._spent - count + 1, self._spent + 1)

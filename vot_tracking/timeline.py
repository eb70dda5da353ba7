"""Telling a stray old message from a recording that has started again."""

import math
from enum import Enum, auto
from typing import Any, TypeVar

from vot_tracking.errors import InputError

T = TypeVar("T")

SAME_INSTANT = 2e-4
"""Seconds within which two stamps count as one."""
RESTART_JUMP = 0.5
"""Seconds. Two advancing stamps in a row at least this far back mean a restart."""
RESTART_RUN = 5
"""So do this many advancing stamps in a row, however little behind they are."""


class Arrival(Enum):
    """Where a stamp falls among those before it."""

    IN_ORDER = auto()
    STALE = auto()
    """Late or repeated."""
    RESTART = auto()
    """Time has gone back and goes on from there. The stale stamp before was the first of it."""


class Timeline:
    """Classifies stamps as they arrive. No single old message can cause a restart."""

    def __init__(self) -> None:
        """Start before any stamp."""
        self.latest = -math.inf
        self._stale_stamp = -math.inf
        self._stale_run = 0
        self._stale_frame: Any = None

    def admit(self, stamp: float, frame: T) -> tuple[Arrival, list[T]]:
        """Classify `stamp`, and return the frames to process now.

        A stale frame is held back. If a restart follows, it was the new run's first.
        """
        arrival, held = self.advance(stamp), self._stale_frame
        self._stale_frame = frame if arrival is Arrival.STALE else None
        if arrival is Arrival.IN_ORDER:
            return arrival, [frame]
        return arrival, [held, frame] if arrival is Arrival.RESTART else []

    def advance(self, stamp: float) -> Arrival:
        """Classify `stamp`, and make it the latest unless it is stale."""
        if not math.isfinite(stamp):
            raise InputError(f"the stamp must be a finite number of seconds, not {stamp}")
        if stamp > self.latest + SAME_INSTANT:
            self.latest, self._stale_run = stamp, 0
            return Arrival.IN_ORDER
        advancing = self._stale_run > 0 and stamp > self._stale_stamp + SAME_INSTANT
        self._stale_run = self._stale_run + 1 if advancing else 1
        far_back = self.latest - stamp >= RESTART_JUMP
        self._stale_stamp = stamp
        if advancing and (far_back or self._stale_run >= RESTART_RUN):
            self.latest, self._stale_run = stamp, 0
            return Arrival.RESTART
        return Arrival.STALE

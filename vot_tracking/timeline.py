"""Telling a stray stamp, old or from the future, from a recording that has started again."""

import copy
import math
from collections.abc import Callable
from enum import Enum, auto
from typing import Any, Generic, TypeVar

from vot_tracking.errors import InputError

T = TypeVar("T")
S = TypeVar("S")

SAME_INSTANT = 2e-4
"""Seconds within which two stamps count as one."""
RESTART_JUMP = 0.5
"""Seconds. Two advancing stamps in a row at least this far back mean a restart."""
RESTART_RUN = 5
"""So do this many advancing stamps in a row, however little behind they are."""
JUMP, STEPS = 3.5, 3
"""A step that is so many times the longest of the last few may be a wrong stamp."""


class Arrival(Enum):
    """Where a stamp falls among those before it."""

    IN_ORDER = auto()
    JUMP = auto()
    """Far ahead: after a gap, or from the future. Only the next stamp tells which."""
    REWIND = auto()
    """In order, had the jump before it not come."""
    STALE = auto()
    """Late or repeated."""
    RESTART = auto()
    """Time has gone back and goes on from there. The stale stamp before was the first of it."""


class Timeline:
    """Classifies stamps as they arrive. No single message can cause a restart."""

    def __init__(self) -> None:
        """Start before any stamp."""
        self.latest = self.trusted = -math.inf
        """The newest stamp, and the same without a jump that nothing has confirmed."""
        self.steps: list[float] = []
        """The last few between trusted stamps."""
        self._stale_stamp = -math.inf
        self._stale_run = 0
        self._stale_frame: Any = None

    def admit(self, stamp: float, frame: T) -> tuple[Arrival, list[T]]:
        """Classify `stamp`, and return the frames to process now.

        A stale frame is held back. If a restart follows, it was the new run's first.
        """
        arrival, held = self.advance(stamp), self._stale_frame
        self._stale_frame = frame if arrival is Arrival.STALE else None
        if arrival is Arrival.STALE:
            return arrival, []
        return arrival, [held, frame] if arrival is Arrival.RESTART else [frame]

    def advance(self, stamp: float) -> Arrival:
        """Classify `stamp`, and make it the latest unless it is stale."""
        if not math.isfinite(stamp):
            raise InputError(f"the stamp must be a finite number of seconds, not {stamp}")
        if stamp > self.latest + SAME_INSTANT:
            self._trust(self.latest)
            return self._go_on(stamp, Arrival.IN_ORDER)
        if self.trusted + SAME_INSTANT < stamp < self.latest - SAME_INSTANT:
            self._trust(stamp)
            return self._go_on(stamp, Arrival.REWIND)
        advancing = self._stale_run > 0 and stamp > self._stale_stamp + SAME_INSTANT
        self._stale_run = self._stale_run + 1 if advancing else 1
        far_back = self.latest - stamp >= RESTART_JUMP
        self._stale_stamp = stamp
        if advancing and (far_back or self._stale_run >= RESTART_RUN):
            self.trusted = stamp
            return self._go_on(stamp, Arrival.RESTART)
        return Arrival.STALE

    def _go_on(self, stamp: float, arrival: Arrival) -> Arrival:
        self.latest, self._stale_run = stamp, 0
        if len(self.steps) == STEPS and stamp - self.trusted > JUMP * max(self.steps):
            return Arrival.JUMP
        self._trust(stamp)
        return arrival

    def _trust(self, stamp: float) -> None:
        if -math.inf < self.trusted < stamp:
            self.steps = [*self.steps[1 - STEPS :], stamp - self.trusted]
        self.trusted = stamp


class Rewindable(Generic[S]):
    """A state that follows a timeline: made anew at a restart, and put back after a false jump."""

    def __init__(self, make: Callable[[], S]) -> None:
        """`make` returns a fresh state, which `copy.deepcopy` must be able to copy."""
        self._make, self.timeline = make, Timeline()
        self.state = self._before_jump = make()

    def restart(self) -> None:
        """Begin anew."""
        self.state = self._before_jump = self._make()

    def admit(self, stamp: float, frame: T) -> tuple[Arrival, list[T]]:
        """As `Timeline.admit`; `state` is then the one that the frames go on from."""
        arrival, frames = self.timeline.admit(stamp, frame)
        if arrival is Arrival.RESTART:
            self.restart()
        elif arrival is Arrival.REWIND:
            self.state = self._before_jump
        elif arrival is not Arrival.STALE:
            self._before_jump = copy.deepcopy(self.state) if arrival is Arrival.JUMP else self.state
        return arrival, frames


class Shared:
    """Base of what a state only refers to, and what is therefore never copied or put back."""

    def __deepcopy__(self, _memo: object) -> "Shared":
        """Itself."""
        return self

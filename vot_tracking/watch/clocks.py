"""Clocks that step, and clocks that differ. Only the order of arrival is needed to tell."""

import bisect
import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from vot_tracking.arrays import Array
from vot_tracking.timeline import JUMP, RESTART_JUMP, Arrival
from vot_tracking.watch.findings import Finding, Level, Logbook, warning

GAP = 1.0
"""Assumed: seconds. A shorter step forward costs the tracks nothing."""
SAME = 0.15
"""Assumed: the share of its size by which each side of a box moves at most from frame to frame."""
ALIVE, RUN = 1.5, 5
"""Assumed: the seconds for which a sensor counts as sending, and the readings in a row after which
its clock is to blame."""
LEADS = 0.1, 0.8
"""Assumed: the seconds beyond the wait for others by which a sensor may lead TF, and them."""
UNTIMELY = warning(
    "untimely",
    "a message came too late to be used, or with a wrong stamp",
    remedy="are the computers' clocks in step?",
)


def stopped(sensor: str) -> Finding:
    """One of several sensors."""
    evidence = f"{sensor or 'the camera'} has stopped sending"
    return warning("stopped", evidence, remedy="the others go on; look at its driver")


def note_order(arrival: Arrival, logbook: Logbook) -> None:
    """Of the only sensor's stamp. A restart shows that the stale one before it was no fault."""
    if arrival is Arrival.RESTART:
        logbook.forget("stale")
    elif arrival is Arrival.STALE:
        logbook.note(warning("stale", "ignored a frame with a late or repeated stamp"))
    elif arrival is Arrival.REWIND:
        logbook.note(warning("future", "ignored a frame with a stamp from the future"))


def mistimed(name: str, what: str, offset: float) -> Finding:
    """A sensor whose data fit TF if `offset` seconds are added to their stamps."""
    return Finding(
        "time offset",
        Level.ERROR if abs(offset) > 0.3 else Level.WARN,
        f"{what} come {abs(offset):.2f} s {'after' if offset < 0 else 'before'} those of TF",
        "it stamps with the time of sending, or by another clock",
        f"stamp with the time of measuring, or add {offset:+.2f} s to {name} in time_offsets",
        {"time_offset": offset},
    )


class Sighting(NamedTuple):
    """What a detector has sent."""

    stamp: float
    boxes: Array
    """(N, 2, k): the lower and the upper corner of each."""
    arrived: float | None
    """On a steady clock, where there is one."""


class ClockSteps:
    """Keeps a steady time while the stamps step, as NTP makes them do.

    A step is no gap and no new recording if a box goes on as it was, and TF steps too.
    """

    def __init__(self, logbook: Logbook) -> None:
        """Steps are noted in `logbook`."""
        self._logbook, self._offset, self._now = logbook, 0.0, 0.0
        self._offsets: dict[str, float] = {}
        self._last: dict[str, tuple[Sighting, float]] = {}
        """Each detector's latest, and the step before it."""

    def offset(self, sensor: str, stamp: float) -> float:
        """Seconds from a sensor's stamp to the steady time. Each takes a step up when it comes."""
        own = self._offsets.get(sensor, self._offset)
        own = min(own, self._offset, key=lambda offset: abs(stamp + offset - self._now))
        self._offsets[sensor] = own
        return own

    def see(self, sensor: str, new: Sighting, tf_stamps: Sequence[float] | None) -> None:
        """Take a detector's reading, before `offset`. `tf_stamps` are None if TF is static."""
        old, usual = self._last.get(sensor, (new, 0.0))
        step, before = new.stamp - old.stamp, self._offsets.get(sensor)
        regular = -RESTART_JUMP <= step <= max(GAP, JUMP * usual)
        self._last[sensor] = new, step if regular and step > 0 else usual
        known = self.offset(sensor, new.stamp) != before
        if usual and not (regular or known) and _goes_on(old, new, tf_stamps):
            self._offset = self._offsets[sensor] = self._offsets[sensor] + usual - step
            evidence = f"the stamps stepped by {step - usual:+.1f} s while the scene went on"
            cause, remedy = (
                "a clock was set, and the tracks were kept",
                "let chrony slew it instead",
            )
            self._logbook.note(warning("clock step", evidence, cause, remedy))
        self._now = new.stamp + self._offsets[sensor]


def _goes_on(old: Sighting, new: Sighting, tf_stamps: Sequence[float] | None) -> bool:
    if new.arrived is not None and old.arrived is not None and new.arrived - old.arrived > GAP:
        return False
    if tf_stamps is not None and not _has_stepped(tf_stamps, old.stamp, new.stamp):
        return False
    if not len(old.boxes) or not len(new.boxes):
        return tf_stamps is not None
    first, second = old.boxes[:50, None], new.boxes[:50]
    sizes = np.maximum((first[..., 1, :] - first[..., 0, :]).max(axis=-1), 1.0)
    return bool((np.abs(first - second).max(axis=(2, 3)) < SAME * sizes).any())


def _has_stepped(stamps: Sequence[float], old: float, new: float) -> bool:
    """Whether these have got to `new`, and did not pass through the time since `old`."""
    if not stamps or abs(stamps[-1] - new) > min(abs(stamps[-1] - old), 5 * GAP):
        return False
    return bisect.bisect(stamps, new - GAP / 3) <= bisect.bisect(stamps, old + GAP / 3)


@dataclass
class _Clock:
    stamp: float
    lead: float
    """Over TF's newest stamp."""
    detects: bool
    heard: dict[str, float]
    """Its own stamp when each other sensor last sent."""


class ClockLeads:
    """The time is that of the sensors that agree with TF, or else of the most, or a detector's."""

    def __init__(self, logbook: Logbook) -> None:
        """Clocks that differ are noted in `logbook`."""
        self._logbook, self._runs = logbook, Counter[str]()
        self._clocks: dict[str, _Clock] = {}
        self.time = -math.inf

    def is_ahead(
        self, sensor: str, stamp: float, lead: float, wait: float, *, detects: bool
    ) -> bool:
        """Whether a reading would drag the time away from the others, who are waited for.

        That `wait` is in seconds, and so is its `lead` over TF, which is 0 if that is static.
        """
        early, limit = (wait + margin for margin in LEADS)
        own = self._clocks.setdefault(sensor, _Clock(stamp, lead, detects, {}))
        own.stamp, own.lead = stamp, lead
        for name, clock in self._clocks.items():
            clock.heard[sensor] = clock.stamp
            own.heard.setdefault(name, stamp)
        alive = [c for name, c in self._clocks.items() if abs(stamp - own.heard[name]) < ALIVE]

        def standing(clock: _Clock) -> tuple[bool, int, bool]:
            peers = sum(abs(other.stamp - clock.stamp) <= limit for other in alive)
            return -2 * limit < clock.lead <= early, peers, clock.detects

        reference = max(alive, key=standing)
        self.time, apart = reference.stamp, stamp - reference.stamp
        ahead = apart > limit or reference.lead <= early < lead
        self._runs[sensor] = (self._runs[sensor] + 1) * (ahead or apart < -limit)
        return ahead

    def blame(self, sensor: str, name: str) -> bool:
        """Whether it has been off for a while, which is noted. `name` is as in `time_offsets`."""
        if self._runs[sensor] < RUN:
            return False
        apart = self._clocks[sensor].stamp - self.time
        side, cause = ("ahead of", "TF is late") if apart > 0 else ("behind", "it is too late")
        evidence = f"its stamps are {abs(apart):.1f} s {side} the others', so it is not used"
        remedy = (
            f"set the clocks by one source, or add about {-apart:+.1f} s to {name} in time_offsets"
        )
        cause = f"its clock is off, or {cause}"
        finding = Finding("clock", Level.WARN, evidence, cause, remedy, {"time_offset": -apart})
        self._logbook.note(finding, sensor)
        return True

    def is_off(self, sensor: str) -> bool:
        """Whether its latest reading was."""
        return self._runs[sensor] > 0

"""Sensors whose clocks differ. Only the order of arrival is needed to tell."""

import math
from collections import Counter
from dataclasses import dataclass

from vot_tracking.timeline import Arrival
from vot_tracking.watch.findings import Finding, Level, Logbook, warning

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


def unless_mistimed_by_odometry(finding: Finding, doubt: float) -> Finding:
    """Return `finding`, or that stamps are unchecked if odometry with this `timing_doubt` is why.

    A pose that is held lags, so the sensors seem early. The offsets are tried in steps of 0.05 s.
    """
    offset = finding.estimates.get("time_offset", 0.0)
    explained = doubt == math.inf or (doubt > 0 and 0 < offset < doubt + 0.06)
    if finding.kind != "time offset" or not explained:
        return finding
    flaw = "jitters" if doubt == math.inf else f"changes only every {doubt:.2f} s"
    evidence = f"its stamps, since the robot's pose {flaw}"
    return Finding(finding.kind, Level.UNCHECKED, evidence, sensor=finding.sensor)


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

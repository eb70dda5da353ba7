"""Putting the readings of several sensors, each with its own delay, into the order of time."""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from vot_tracking.stage.readings import Reading
from vot_tracking.timeline import SAME_INSTANT, Arrival, Timeline

ROUND = 0.02
"""Seconds. Readings that lie this close together make one step."""
EARLY = 0.75
"""The share of its usual step after which a sensor's next reading may be stamped."""
SILENT = 1.0
"""Seconds after which a sensor is no longer waited for."""
TOO_LATE = 1.0
"""Seconds behind the world up to which a reading is still used."""
RESTART_TIME = 0.5
"""Seconds of readings from the past after which a clock that has gone back is followed."""
MOST_WAITING = 1000


class Round(NamedTuple):
    """The readings of one step, the newest last."""

    readings: list[Reading]
    restart: bool


@dataclass
class _Lane:
    timeline: Timeline = field(default_factory=Timeline)
    waiting: list[Reading] = field(default_factory=list)
    passed: float = -math.inf
    """The stamp of the last that went on."""

    @property
    def next_stamp(self) -> float:
        """The earliest that the next reading may have."""
        return self.timeline.trusted + EARLY * min(self.timeline.steps, default=0.0)


class Sequencer:
    """Holds a reading until no other sensor can still send an older one, or for a time-out.

    Only stamps decide, never the time of arrival, so a bag gives the same rounds as the robot did.
    """

    def __init__(self) -> None:
        """Start with no sensors."""
        self.lanes: dict[str, _Lane] = {}
        self.late, self.dropped = Counter[str](), Counter[str]()
        """By sensor: used although a newer one had gone before, and not used at all."""
        self._now = self._first = self._behind_since = -math.inf
        self._restart = self._clock_reset = False

    def expect(self, sensor: str) -> None:
        """Wait for this sensor from the start."""
        self.lanes.setdefault(sensor, _Lane())

    def silent(self) -> list[str]:
        """The sensors that the others have gone on without."""
        horizon = self._horizon()
        return [
            name
            for name, lane in self.lanes.items()
            if horizon - max(lane.timeline.trusted, self._first)
            > SILENT + max(lane.timeline.steps, default=0.0)
        ]

    def note(self, reading: Reading) -> None:
        """Learn of a reading that has gone on directly, as that of the only sensor does."""
        lane = self.lanes[reading.sensor]
        lane.timeline.advance(reading.stamp)
        self._now = self._first = lane.passed = lane.timeline.trusted

    def put(self, reading: Reading) -> None:
        """Take a reading of an expected sensor."""
        lane, stamp = self.lanes[reading.sensor], reading.stamp
        arrival = lane.timeline.advance(stamp)
        self._first = stamp if self._first == -math.inf else self._first
        self._clock_reset |= arrival is Arrival.RESTART
        if arrival in (Arrival.REWIND, Arrival.RESTART):
            kept = [item for item in lane.waiting if item.stamp < stamp]
            self.dropped[reading.sensor] += len(lane.waiting) - len(kept)
            lane.waiting = kept
        if arrival is not Arrival.STALE and self._is_usable(lane, stamp):
            lane.waiting.append(reading)
        else:
            self.dropped[reading.sensor] += 1

    def withdraw(self, sensor: str, now: float) -> None:
        """Forget a sensor whose clock is ahead of `now`, and the time that it has set."""
        self.lanes[sensor], self._first = _Lane(), min(self._first, now)
        if self._now > now + TOO_LATE / 2:
            self._now, self._restart = -math.inf, True

    def rounds(self, timeout: float) -> Iterator[Round]:
        """Those that are ready. A `timeout` below 0 waits for nothing."""
        while heads := self._next_round(timeout):
            readings = sorted(
                (self.lanes[name].waiting.pop(0) for name in heads),
                key=lambda item: (item.stamp, item.sensor),
            )
            for item in readings:
                self.lanes[item.sensor].passed = item.stamp
                self.late[item.sensor] += item.stamp < self._now
            restart, self._restart, self._now = self._restart, False, readings[-1].stamp
            yield Round(readings, restart)

    def _horizon(self) -> float:
        return max((lane.timeline.trusted for lane in self.lanes.values()), default=-math.inf)

    def _is_usable(self, lane: _Lane, stamp: float) -> bool:
        """Also notices a restart: a clock has gone back, and nothing timely comes any more."""
        if stamp > max(self._now - TOO_LATE, lane.passed + SAME_INSTANT):
            self._behind_since = -math.inf
            return len(lane.waiting) < MOST_WAITING
        if self._behind_since == -math.inf:
            self._behind_since = stamp
        if not (self._clock_reset and stamp - self._behind_since >= RESTART_TIME):
            return False
        for other in self.lanes.values():
            other.waiting, other.passed = [], -math.inf
            if other.timeline.trusted > stamp + SILENT:
                other.timeline = Timeline()
        self._now, self._first, self._behind_since = -math.inf, stamp, -math.inf
        self._restart, self._clock_reset = True, False
        return True

    def _next_round(self, timeout: float) -> list[str]:
        """The sensors whose first waiting readings make it, if it is ready."""
        horizon, heads = self._horizon(), {}
        for name, lane in self.lanes.items():
            # Of late readings only the newest says something new, and a fast sensor has a next one.
            while len(lane.waiting) > 1 and lane.waiting[0].stamp <= self._now + SAME_INSTANT:
                if lane.waiting[1].stamp > self._now + ROUND:
                    break
                self.dropped[name] += lane.waiting.pop(0).stamp < self._now - ROUND
            if lane.waiting and lane.waiting[0].stamp <= horizon:
                heads[name] = lane.waiting[0].stamp
        timely = [stamp for stamp in heads.values() if stamp > self._now + SAME_INSTANT]
        if not timely:
            return []
        end, silent = min(timely) + ROUND, self.silent()
        ready = [name for name, stamp in heads.items() if stamp <= end]
        awaited = any(
            lane.next_stamp <= end and name not in ready and name not in silent
            for name, lane in self.lanes.items()
        )
        return [] if awaited and horizon - min(timely) < timeout else ready

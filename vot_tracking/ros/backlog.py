"""The queue between receiving and processing, which drops old frames when overloaded."""

import functools
import itertools
import statistics
import struct
import time
from collections import deque
from collections.abc import Callable
from typing import Any

from rclpy.node import Node
from rclpy.serialization import deserialize_message

from vot_tracking.messages.factory import seconds

MAX_SPEED = 50.0
"""Assumed: the most that a replay or a simulation is faster, or slower, than real time."""
FIRST_SLOWDOWN = 10.0
"""Assumed: how slow the stamps' clock may be until a second message tells."""


class Parcel:
    """A message with a header. One that came as bytes is unpacked only if it is used."""

    def __init__(self, content: Any, kind: type | None = None) -> None:
        """`content` is the message, or its bytes if their `kind` is given."""
        self._content, self._kind, self.arrived = content, kind, time.monotonic()
        if kind:
            whole, nanoseconds = struct.unpack_from("<iI" if content[1] & 1 else ">iI", content, 4)
        self.stamp = whole + nanoseconds * 1e-9 if kind else seconds(content.header.stamp)

    @functools.cached_property
    def message(self) -> Any:
        """As rclpy gives it."""
        return deserialize_message(self._content, self._kind) if self._kind else self._content

    @property
    def waited(self) -> float:
        """Seconds since it arrived."""
        return time.monotonic() - self.arrived


class Backlog:
    """Hands messages on in order, without those that are too far behind the newest.

    The executor delivers one message a turn, oldest first. So after a spell of work in which more
    may have piled up, processing waits, through a guard condition, until a turn brings nothing new.
    """

    def __init__(self, node: Node, process: Callable[[Parcel], bool], capacity: int) -> None:
        """`process` returns false to keep a message at the head until the next `resume`."""
        self.max_delay = 0.0
        self.dropped = 0
        self._process, self._capacity = process, capacity
        self._parcels: deque[Parcel] = deque()
        self._recent: deque[tuple[float, float]] = deque(maxlen=100)
        self._guard = node.create_guard_condition(self._on_turn)
        self._started = self._ended = 0.0
        self._arrivals = self._arrivals_seen = 0

    def put(self, parcel: Parcel) -> None:
        """Take a message."""
        parcels, now = self._parcels, parcel.arrived
        parcels.append(parcel)
        self._recent.append((parcel.stamp, now))
        first_stamp, first_arrival = self._recent[0]
        # A bag that is played fast puts more time between stamps than passes.
        speed = max((parcel.stamp - first_stamp) / max(now - first_arrival, 0.5), 1.0)
        delay = self.max_delay * min(speed, MAX_SPEED)
        while len(parcels) > self._capacity or parcel.stamp - parcels[0].stamp > delay:
            parcels.popleft()
            self.dropped += 1
        # Taking a large message lasts long itself, so only a rest as long as the work is one.
        if len(parcels) == 1 and now - self._ended > self._ended - self._started:
            self._work()
        else:
            self._arrivals += 1
            self._guard.trigger()

    def slowdown(self, parcel: Parcel) -> float:
        """Return the seconds that pass for each second of the stamps, at least 1.

        It is the median over the last few messages and this new one, so a pause does not count.
        """
        recent = [*list(self._recent)[-9:], (parcel.stamp, parcel.arrived)]
        ratios = [
            (arrived - arrived_before) / (stamp - stamp_before)
            for (stamp_before, arrived_before), (stamp, arrived) in itertools.pairwise(recent)
            if stamp > stamp_before
        ]
        if not ratios:
            return 1.0 if self._recent else FIRST_SLOWDOWN
        return min(max(statistics.median(ratios), 1.0), MAX_SPEED)

    def resume(self) -> None:
        """Offer the waiting message again."""
        if self._parcels:
            self._guard.trigger()

    def clear(self) -> None:
        """Forget what is waiting."""
        self._parcels.clear()

    def _on_turn(self) -> None:
        draining = self._arrivals_seen < self._arrivals <= self._capacity
        self._arrivals_seen = self._arrivals
        if draining:
            self._guard.trigger()
        elif self._parcels:
            self._work()

    def _work(self) -> None:
        self._arrivals = self._arrivals_seen = 0
        parcel, started = self._parcels.popleft(), time.monotonic()
        if not self._process(parcel):
            self._parcels.appendleft(parcel)
            return
        self._started, self._ended = started, time.monotonic()
        self.resume()

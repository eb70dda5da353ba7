"""The queue between receiving and processing, which drops old frames when overloaded."""

import time
from collections import deque
from collections.abc import Callable
from typing import Any

from rclpy.node import Node

from vot_tracking.messages.factory import seconds

MAX_SPEED = 50.0
IDLE = 0.002
"""Seconds without work after which nothing can have piled up in the middleware."""


class Backlog:
    """Hands messages on in order, without those that are too far behind the newest.

    The executor delivers one message a turn, oldest first. So after a busy spell processing
    waits, through a guard condition, until a turn brings nothing new.
    """

    def __init__(self, node: Node, process: Callable[[Any], bool], capacity: int) -> None:
        """`process` returns false to keep a message at the head until the next `resume`."""
        self.max_delay = 0.0
        self.dropped = 0
        self.waited = 0.0
        """Seconds since the message that is being processed arrived."""
        self._process, self._capacity = process, capacity
        self._messages: deque[tuple[Any, float]] = deque()
        self._recent: deque[tuple[float, float]] = deque(maxlen=100)
        self._guard = node.create_guard_condition(self._on_turn)
        self._busy_until = 0.0
        self._arrivals = 0
        self._arrivals_seen = 0

    def put(self, message: Any) -> None:
        """Take a message that has a header."""
        messages, stamp = self._messages, seconds(message.header.stamp)
        messages.append((message, time.monotonic()))
        self._recent.append((stamp, time.monotonic()))
        (first_stamp, first_arrival), (_, now) = self._recent[0], self._recent[-1]
        # A bag that is played fast puts more time between stamps than passes.
        speed = max((stamp - first_stamp) / max(now - first_arrival, 0.5), 1.0)
        while len(messages) > self._capacity or (
            stamp - seconds(messages[0][0].header.stamp) > self.max_delay * min(speed, MAX_SPEED)
        ):
            messages.popleft()
            self.dropped += 1
        if time.monotonic() - self._busy_until > IDLE and len(messages) == 1:
            self._work()
        else:
            self._arrivals += 1
            self._guard.trigger()

    def resume(self) -> None:
        """Offer the waiting message again."""
        if self._messages:
            self._guard.trigger()

    def clear(self) -> None:
        """Forget what is waiting."""
        self._messages.clear()

    def _on_turn(self) -> None:
        draining = self._arrivals_seen < self._arrivals <= self._capacity
        self._arrivals_seen = self._arrivals
        if draining:
            self._guard.trigger()
        elif self._messages:
            self._work()

    def _work(self) -> None:
        self._arrivals = self._arrivals_seen = 0
        message, arrived = self._messages.popleft()
        self.waited = time.monotonic() - arrived
        if not self._process(message):
            self._messages.appendleft((message, arrived))
            return
        self._busy_until = time.monotonic()
        self.resume()

"""Sharing `speed_limit` with Nav2's speed filter. The controller obeys whoever spoke last."""

from collections import deque
from typing import Any


class SharedLimit:
    """Ours never lifts another's limit."""

    def __init__(self) -> None:
        """Start with no limit of anyone's."""
        self._sent: deque[Any] = deque(maxlen=100)
        self._foreign: Any = None
        self._limiting = False

    def hear(self, message: Any) -> None:
        """Take a message from the topic, which may be our own."""
        if message not in self._sent:
            self._foreign = message if message.speed_limit > 0 else None

    def merged(self, ours: Any) -> Any:
        """What to publish for our limit, if anything. Per cent and m/s cannot be compared."""
        foreign, limiting = self._foreign, self._limiting
        stricter = not foreign or (foreign.percentage and ours.speed_limit < foreign.speed_limit)
        self._limiting = ours.speed_limit > 0 and stricter
        if not self._limiting and not limiting:
            return None
        if foreign and not self._limiting:
            ours.percentage, ours.speed_limit = foreign.percentage, foreign.speed_limit
        self._sent.append(ours)
        return ours

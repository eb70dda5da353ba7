"""Finding the image that some detections were made from."""

from collections import deque
from typing import Any

from vot_tracking.arrays import Array
from vot_tracking.messages.factory import seconds
from vot_tracking.messages.images import ImageDecoder

KEPT = 30
TOLERANCE = 0.005
"""Seconds by which the stamps may differ."""
AWAITED = 0.5
"""Seconds behind the detections beyond which the images have stopped."""


class RecentImages:
    """One camera's image messages, which are decoded only if they are used."""

    def __init__(self) -> None:
        """Start with none."""
        self._messages: deque[tuple[float, Any]] = deque(maxlen=KEPT)
        self._decoder = ImageDecoder()

    def add(self, message: Any) -> None:
        """Take an `Image` or a `CompressedImage`."""
        self._messages.append((seconds(message.header.stamp), message))

    def pending(self, stamp: float) -> bool:
        """Whether images are arriving, and the one for `stamp` is still to come."""
        return bool(self._messages) and TOLERANCE < stamp - self._messages[-1][0] < AWAITED

    def take(self, stamp: float) -> Array | None:
        """The image with this stamp, if any. Those before it go."""
        gaps = [abs(own - stamp) for own, _ in self._messages]
        if not stamp or min(gaps, default=1.0) > TOLERANCE:
            return None
        for _ in range(gaps.index(min(gaps))):
            self._messages.popleft()
        return self._decoder.decode(self._messages[0][1])

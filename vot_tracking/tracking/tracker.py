"""The tracker as Python programs use it."""

import warnings
from typing import Any

from numpy.typing import ArrayLike

from vot_tracking.errors import InputError
from vot_tracking.tracking.image_tracker import LONG_GAPS, ImageTracker
from vot_tracking.tracking.parameters import TrackerParameters
from vot_tracking.tracking.screening import screen
from vot_tracking.tracking.tracks import Tracks


class Tracker:
    """Turns the boxes of each frame into tracks with stable ids, velocities and covariances.

    >>> tracker = Tracker()
    >>> for frame in range(10):
    ...     left = 100 + 2 * frame
    ...     tracks = tracker.update([[left, 50, left + 40, 150]], [0.9], stamp=frame / 10)
    >>> tracks.ids.tolist(), round(float(tracks.velocities[0, 0]))
    ([1], 20)
    """

    def __init__(self, **parameters: Any) -> None:
        """The keywords are the image-plane tracker parameters, such as ``filter="kf"``."""
        self._tracker = ImageTracker(TrackerParameters().updated(parameters))

    def reset(self) -> None:
        """Forget the tracks, the time and the learnt noise. Ids go on from where they were."""
        self._tracker.reset()

    def update(
        self,
        boxes: ArrayLike,
        scores: ArrayLike | None = None,
        *,
        stamp: float,
        classes: ArrayLike | None = None,
    ) -> Tracks:
        """Take one frame's detections, even if there are none, and return the tracks.

        `boxes` is (N, 4) as x1, y1, x2, y2 in pixels, `scores` (N,) from 0 to 1, and `stamp` in
        seconds. Boxes of different `classes` never share a track. Boxes that are not finite or
        have no area are left out. A late or repeated stamp returns the latest tracks unchanged.
        """
        min_score = self._tracker.parameters.min_score
        screening = screen(boxes, scores, classes, min_score)
        try:
            seconds = float(stamp)
        except (TypeError, ValueError):
            raise InputError(f"stamp must be a number of seconds, not {stamp!r}") from None
        for frame in self._tracker.admit(seconds, (screening, seconds))[1]:
            self._tracker.step(*frame)
        if self._tracker.long_gaps == LONG_GAPS:
            advice = "stamps keep lying more than max_coast_time apart; are they in seconds?"
            warnings.warn(advice, RuntimeWarning, stacklevel=2)
        return self._tracker.latest

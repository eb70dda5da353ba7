"""The tracker as Python programs use it."""

from functools import partial
from typing import Any

from numpy.typing import ArrayLike

from vot_tracking.errors import InputError
from vot_tracking.timeline import Arrival, Rewindable
from vot_tracking.tracking.ids import Ids
from vot_tracking.tracking.image_tracker import ImageTracker
from vot_tracking.tracking.intake import Intake
from vot_tracking.tracking.looks import make_describer
from vot_tracking.tracking.parameters import TrackerParameters
from vot_tracking.tracking.tracks import Tracks
from vot_tracking.tracking.vision import checked_image
from vot_tracking.watch.detections import Classes
from vot_tracking.watch.findings import warn_once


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
        self._parameters = TrackerParameters().updated(parameters)
        describer = make_describer(self._parameters.reid_model)
        self._make = partial(ImageTracker, self._parameters, Ids(), describer)
        self._intake, self._warned = Intake(), set[str]()
        self._classes, self._filtered = Classes(), list(self._parameters.filter_by_class)
        self.reset()

    def reset(self) -> None:
        """Forget the tracks, the time and the learnt noise. Ids go on from where they were."""
        self._tracker = Rewindable(self._make)

    def update(
        self,
        boxes: ArrayLike,
        scores: ArrayLike | None = None,
        *,
        stamp: float,
        classes: ArrayLike | None = None,
        image: ArrayLike | None = None,
    ) -> Tracks:
        """Take one frame's detections, even if there are none, and return the tracks.

        `boxes` is (N, 4) as x1, y1, x2, y2 in pixels, `scores` (N,) from 0 to 1, and `stamp` in
        seconds. A track has the usual one of its boxes' `classes`. With the frame's `image`, uint8
        BGR or grey, targets are also known by their looks and the camera may move.

        Boxes that are not finite or have no area are left out. A late or repeated stamp returns the
        latest tracks unchanged. If input keeps being discarded, a `RuntimeWarning` says why, once.
        """
        seconds, pixels = checked_stamp(stamp), None if image is None else checked_image(image)
        screening = self._intake.screen(boxes, scores, classes, seconds, self._parameters)
        arrival, frames = self._tracker.admit(seconds, (screening, seconds, None, pixels))
        for frame in frames:
            self._tracker.state.step(*frame, wary=arrival is Arrival.JUMP)
        warn_once(self._intake.findings(self._parameters), self._warned)
        if self._filtered:
            self._classes.add(screening.detections.classes)
            warn_once(self._classes.unmatched("class_filters", self._filtered), self._warned)
        return self._tracker.state.latest


def checked_stamp(stamp: Any) -> float:
    """A caller's stamp as seconds."""
    try:
        return float(stamp)
    except (TypeError, ValueError):
        raise InputError(f"stamp must be a number of seconds, not {stamp!r}") from None

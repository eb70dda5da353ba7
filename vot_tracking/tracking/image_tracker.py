"""The multi-target tracker in the image plane: one step, from boxes to tracks.

Boxes are columns here; see `features`.
"""

import math
from collections import Counter
from collections.abc import Callable
from typing import NamedTuple, TypeVar

import numpy as np

from vot_tracking.arrays import TIME_SLACK, Array
from vot_tracking.filters.filter import Filter, Measurements, Noise
from vot_tracking.filters.models import ConstantVelocity
from vot_tracking.filters.registry import build_filter
from vot_tracking.limits import MAX_TRACKS
from vot_tracking.timeline import Arrival, Timeline
from vot_tracking.tracking.association import associate
from vot_tracking.tracking.births import Births, Candidates, candidates
from vot_tracking.tracking.border import clipped, completed
from vot_tracking.tracking.class_filters import ClassFilters
from vot_tracking.tracking.extent import MANY_TRACKS, Extent
from vot_tracking.tracking.features import (
    BOX,
    CENTRE,
    EDGES,
    FROM_CORNERS,
    HEIGHT,
    MIN_SIZE,
    SIZE,
    TO_CORNERS,
)
from vot_tracking.tracking.parameters import TrackerParameters
from vot_tracking.tracking.reporting import report
from vot_tracking.tracking.roster import Roster
from vot_tracking.tracking.screening import Screened
from vot_tracking.tracking.tracks import Tracks

# For cx, cy, w and h, in box heights and seconds.
TYPICAL_Q = np.square([0.3, 0.1, 0.1, 0.1])
TYPICAL_R = np.square([0.03, 0.03, 0.05, 0.05])
NEW_TRACK_SPEED = 1.0
SIZE_DECAY_TIME = 0.4
"""Seconds over which a hidden target returns to its usual size, and stops growing."""
DISTRUST = 4.0
"""How fast the innovation variance grows as a relative score falls below `FULL_TRUST`."""
FULL_TRUST = 0.9
LONG_GAPS = 5
"""So many in a row are worth a warning."""
T = TypeVar("T")
_AXES = np.ones((4, 1))


class CameraAid(NamedTuple):
    """What a calibrated camera with a known pose can tell the image-plane tracker."""

    size: Array
    """Of the image."""
    carry: Callable[[Array, Array], Array]
    """Takes the tracks' serials and (N, 4) corners, and moves them as the camera has moved."""


class ImageTracker:
    """What `Tracker`, the tracker node and the command line all run."""

    roster: Roster
    latest: Tracks
    _filters: ClassFilters
    births: Births
    _extent: Extent

    def __init__(self, parameters: TrackerParameters) -> None:
        """Start with no tracks."""
        self.parameters = parameters
        self.counts: Counter[str] = Counter()
        """How often each irregular thing has happened."""
        self.long_gaps = 0
        """How many frames in a row came too late for any track to have lasted."""
        self._next_id = 1
        self.reset()

    @property
    def noise(self) -> Noise:
        """The noise of cx, cy, w and h in box heights, from the filter with the most tracks."""
        return self._filters.main.noise

    def reset(self) -> None:
        """Forget the tracks, the time and the learnt noise, but not which ids are spent."""
        self._timeline = Timeline()
        self._clear()

    def configure(self, parameters: TrackerParameters) -> None:
        """Change parameters. Tracks keep their ids and states, also under another filter."""
        previous, self.parameters = self.parameters, parameters
        if previous.filter_choice != parameters.filter_choice:
            state, self._filters = self._filters.estimate()[0], self._new_filters()
            if self.roster.count:
                scale = np.square(self.roster.sizes[1]) * _AXES
                self._filters.add(self.roster.classes, state[:1], state, scale, scale)

    def admit(self, stamp: float, frame: T) -> tuple[Arrival, list[T]]:
        """Place a frame in time, and return the frames to `step` through; see `Timeline.admit`."""
        before = self._timeline.latest
        arrival, frames = self._timeline.admit(stamp, frame)
        self.long_gaps = (self.long_gaps + 1) * (stamp - before > self.parameters.max_coast_time)
        if arrival is Arrival.STALE:
            self.counts["late or repeated frames"] += 1
        elif arrival is Arrival.RESTART:
            self.counts["restarts"] += 1
            self._clear()
        return arrival, frames

    def step(self, found: Screened, stamp: float, camera: CameraAid | None = None) -> None:
        """Take the detections of a frame that was admitted. `latest` then holds the tracks."""
        roster, births, parameters = self.roster, self.births, self.parameters
        dt = min(stamp - self.latest.stamp, 2 * parameters.max_coast_time + 1)
        if found.invalid:
            self.counts["invalid boxes"] += found.invalid
        quality, unclaimed = births.weigh(found, stamp, dt, parameters)
        if len(quality) and (self._next_id <= MANY_TRACKS or births.open_to_all):
            self._extent.observe(found.features[EDGES])

        self._retire(stamp)
        expected, variance = self._predict(dt, camera)
        if roster.count and len(quality):
            chosen = associate(roster, expected, variance, found, quality, stamp)
            unclaimed[chosen[chosen >= 0]] = False
            self._correct(found, quality, chosen, expected[HEIGHT], stamp, camera)
        else:
            roster.matches = np.full(roster.count, -1)
        if np.count_nonzero(unclaimed):
            new = candidates(roster, expected, found, unclaimed, self.latest.stamp, dt)
            self._start(found, quality, new, stamp)
        if np.count_nonzero(roster.ids) < roster.count:
            ready = births.confirmable(roster, stamp, dt, parameters)
            roster.ids[ready] = np.arange(self._next_id, self._next_id + len(ready))
            self._next_id += len(ready)
        image = camera.size if camera else self._extent
        self.latest = report(roster, self._filters, stamp, parameters, image)

    def _clear(self) -> None:
        self.roster = Roster()
        self.latest = Tracks(stamp=-math.inf)
        self.births, self._extent = Births(), Extent()
        self._filters = self._new_filters()

    def _new_filters(self) -> ClassFilters:
        parameters = self.parameters
        by_class = parameters.filter_by_class

        def make(group: str) -> Filter:
            return build_filter(
                by_class.get(group, parameters.filter),
                ConstantVelocity(4),
                P0=NEW_TRACK_SPEED**2,
                typical_q=TYPICAL_Q,
                typical_r=TYPICAL_R,
                **parameters.noise_settings,
                **parameters.time_settings,
            )

        return ClassFilters(lambda name: name.lower() if name.lower() in by_class else "", make)

    def _retire(self, stamp: float) -> None:
        """End old tracks before matching, so that after a silence no newcomer inherits an id."""
        roster, oldest = self.roster, stamp - self.parameters.max_coast_time - TIME_SLACK
        # An unconfirmed track does not survive a single miss.
        alive = roster.last_seen >= np.where(roster.ids, oldest, max(oldest, self.latest.stamp))
        if np.count_nonzero(alive) < roster.count:
            roster.keep(alive)
            self._filters.keep(alive)

    def _predict(self, dt: float, camera: CameraAid | None) -> tuple[Array, Array]:
        """Advance the filters, and return the mean and variance of each track's next box."""
        roster, filters = self.roster, self._filters
        hidden = roster.matches < 0
        if np.count_nonzero(hidden):
            excess = filters.estimate()[0]
            excess[0, SIZE] -= roster.sizes
            excess[:, CENTRE] = 0.0
            excess *= np.where(hidden, math.expm1(-dt / SIZE_DECAY_TIME), 0.0)
            filters.shift(excess)
        if self.latest.stamp > -math.inf:
            filters.predict(dt)
        mean, S = filters.expected()
        expected = mean[0]
        np.maximum(expected[SIZE], MIN_SIZE, out=expected[SIZE])
        if camera and roster.count:
            expected = self._follow_camera(expected, camera)
        return expected, S[0, 0]

    def _follow_camera(self, expected: Array, camera: CameraAid) -> Array:
        """Move the states as the camera has moved the image; return what will be visible."""
        corners = camera.carry(self.roster.serials, (TO_CORNERS @ expected).T)
        moved = FROM_CORNERS[BOX] @ corners.T
        growth = np.clip(moved[SIZE] / expected[SIZE], 0.1, 10)
        moved[SIZE] = growth * expected[SIZE]
        self._filters.shift((moved - expected)[None])
        self.roster.sizes *= growth
        return clipped(moved, camera.size)

    def _correct(
        self,
        found: Screened,
        quality: Array,
        chosen: Array,
        heights: Array,
        stamp: float,
        camera: CameraAid | None,
    ) -> None:
        """`chosen` is each track's detection, or -1 for some box that then gets no weight."""
        roster, seen = self.roster, chosen >= 0
        z = found.features[BOX].take(chosen, axis=1)
        quality, scores = quality.take(chosen), found.scores.take(chosen)
        if camera:
            z = completed(z, roster.sizes, camera.size)
        roster.record(seen, z[SIZE], quality, scores, stamp, stamp - self.latest.stamp)
        roster.matches = np.where(seen, found.rows.take(chosen), -1)
        trust = seen / np.maximum(1 + DISTRUST * FULL_TRUST - DISTRUST * quality, 1.0)
        scale = np.square(heights)[None].repeat(4, axis=0)
        self._filters.update(Measurements(z[None], trust, scores), scale, scale)

    def _start(self, found: Screened, quality: Array, new: Candidates, stamp: float) -> None:
        room = MAX_TRACKS - self.roster.count
        self.counts["tracks refused"] += max(len(new.boxes) - room, 0)
        chosen = new.boxes[:room]
        if not room:
            return
        state = np.zeros((2, 4, len(chosen)))
        state[0] = found.features[BOX].take(chosen, axis=1)
        state[1, CENTRE] = new.velocities[:, :room]
        classes = np.full(len(chosen), "", dtype=object)
        if found.classes is not None:
            classes = found.classes[chosen]
        scale = np.square(state[0, HEIGHT]) * _AXES
        self._filters.add(classes, state[:1], state, scale, scale)
        scores, matches = found.scores[chosen], new.matches[:room]
        self.roster.add(state[0, SIZE], quality[chosen], scores, classes, matches, stamp)

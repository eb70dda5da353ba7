"""The multi-target tracker in the image plane: one step, from boxes to tracks."""

from collections import Counter
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from vot_tracking.arrays import TIME_SLACK, Array
from vot_tracking.boxes import centred, cornered
from vot_tracking.filters import Bank, ConstantVelocity, make_filter
from vot_tracking.filters.bank import Noise
from vot_tracking.limits import MAX_COORDINATE, MAX_TRACKS
from vot_tracking.timeline import Arrival, Timeline
from vot_tracking.tracking.association import associate
from vot_tracking.tracking.banks import ClassBanks
from vot_tracking.tracking.border import clipped, completed
from vot_tracking.tracking.parameters import TrackerParameters
from vot_tracking.tracking.roster import Roster
from vot_tracking.tracking.score_level import ScoreLevel
from vot_tracking.tracking.screening import MIN_SIZE, Screened
from vot_tracking.tracking.tracks import Tracks

# For cx, cy, w and h, in box heights and seconds.
TYPICAL_Q = np.square([0.3, 0.1, 0.1, 0.1])
TYPICAL_R = np.square([0.03, 0.03, 0.05, 0.05])
NEW_TRACK_SPEED = 1.0
SIZE_DECAY_TIME = 0.2
"""Seconds over which a hidden target returns to its usual size, and stops growing."""
SIZE_MEMORY = 0.5


class CameraAid(NamedTuple):
    """What a calibrated camera with a known pose can tell the image-plane tracker."""

    size: Array
    """Of the image."""
    carry: Callable[[Array, Array], Array]
    """Takes the tracks' serials and corner boxes, and moves the boxes as the camera has moved."""


class ImageTracker:
    """What `Tracker`, the tracker node and the command line all run."""

    def __init__(self, parameters: TrackerParameters) -> None:
        """Start with no tracks."""
        self.parameters = parameters
        self.counts: Counter[str] = Counter()
        """How often each irregular thing has happened."""
        self._next_id = 1
        self._banks: ClassBanks
        self.reset()

    @property
    def noise(self) -> Noise:
        """The noise of cx, cy, w and h in box heights, from the filter with the most tracks."""
        return self._banks.main.noise

    @property
    def birth_score(self) -> float:
        """The score that starts a track now."""
        return self.parameters.birth_score or self._score_level.birth_score

    def reset(self) -> None:
        """Forget the tracks, the time and the learnt noise, but not which ids are spent."""
        self._timeline = Timeline()
        self._clear()

    def configure(self, parameters: TrackerParameters) -> None:
        """Change parameters. Tracks keep their ids and states, also under another filter."""
        previous, self.parameters = self.parameters, parameters
        if previous.filter_choice != parameters.filter_choice:
            state, self._banks = self._banks.state, self._new_banks()
            if len(state):
                heights = np.maximum(state[:, 3], MIN_SIZE)
                self._banks.add(state[:, :4], self.roster.classes, state=state, scale=heights)

    def update(self, found: Screened, stamp: float, camera: CameraAid | None = None) -> Arrival:
        """Take one frame's detections. `latest` then holds the tracks."""
        arrival = self._timeline.advance(stamp)
        if arrival is Arrival.STALE:
            self.counts["late or repeated frames"] += 1
            self._stale = found, stamp
            return arrival
        if arrival is Arrival.RESTART:
            self.counts["restarts"] += 1
            self._clear()
            self._step(*self._stale, None)
            camera = None
        self._step(found, stamp, camera)
        return arrival

    def _clear(self) -> None:
        self.roster = Roster()
        self._score_level = ScoreLevel()
        self._banks = self._new_banks()
        self.latest = Tracks(stamp=-np.inf)

    def _new_banks(self) -> ClassBanks:
        parameters = self.parameters
        by_class = parameters.filter_by_class

        def make(group: str) -> Bank:
            return make_filter(
                by_class.get(group, parameters.filter),
                ConstantVelocity(4),
                P0=NEW_TRACK_SPEED**2,
                typical_q=TYPICAL_Q,
                typical_r=TYPICAL_R,
                **parameters.noise_settings,
                **parameters.time_settings,
            )

        return ClassBanks(lambda name: name if name in by_class else "", make)

    def _step(self, found: Screened, stamp: float, camera: CameraAid | None) -> None:
        self.counts["invalid boxes"] += found.invalid
        self._retire(stamp)
        self._predict(stamp)
        expected, variance = self._banks.expected()
        expected[:, 2:] = np.maximum(expected[:, 2:], MIN_SIZE)
        if camera and len(expected):
            expected = self._follow_camera(expected, camera)
        self._score_level.observe(found.scores, stamp - self.latest.stamp)
        confident = found.scores >= self.birth_score
        matches = associate(self.roster, expected, variance, found, confident, stamp)
        self._correct(found, matches, expected, stamp, camera)
        confident[matches[matches >= 0]] = False
        self._start(found, confident.nonzero()[0], stamp)
        self._confirm()
        self.latest = self._report(stamp, camera)

    def _retire(self, stamp: float) -> None:
        """End old tracks before matching, so that after a silence no newcomer inherits an id."""
        roster = self.roster
        alive = stamp - roster.last_seen <= self.parameters.max_coast_time + TIME_SLACK
        alive &= (roster.ids > 0) | (roster.matches >= 0)
        if not alive.all():
            roster.keep(alive)
            self._banks.keep(alive)

    def _predict(self, stamp: float) -> None:
        dt = min(stamp - self.latest.stamp, 2 * self.parameters.max_coast_time)
        hidden = self.roster.matches < 0
        if hidden.any():
            excess = self._banks.state * (hidden[:, None] * [0, 0, 1, 1, 0, 0, 1, 1])
            excess[:, 2:4] -= self.roster.sizes * hidden[:, None]
            self._banks.shift(excess * np.expm1(-dt / SIZE_DECAY_TIME))
        if self.latest.stamp > -np.inf:
            self._banks.predict(dt)

    def _follow_camera(self, expected: Array, camera: CameraAid) -> Array:
        """Move the states as the camera has moved the image; return what will be visible."""
        offset = centred(camera.carry(self.roster.serials, cornered(expected))) - expected
        growth = np.maximum(1 + offset[:, 2:] / expected[:, 2:], 0.1)
        offset[:, 2:] = (growth - 1) * expected[:, 2:]
        self._banks.shift(np.hstack((offset, np.zeros_like(offset))))
        self.roster.sizes *= growth
        return clipped(expected + offset, camera.size)

    def _correct(
        self,
        found: Screened,
        matches: Array,
        expected: Array,
        stamp: float,
        camera: CameraAid | None,
    ) -> None:
        roster = self.roster
        seen = (matches >= 0).nonzero()[0]
        chosen = matches[seen]
        z = np.full(expected.shape, np.nan)
        z[seen] = found.centred[chosen]
        if camera:
            z[seen] = completed(z[seen], roster.sizes[seen], camera.size)
        roster.scores[seen] = found.scores[chosen]
        weights = -np.expm1((self.latest.stamp - stamp) / SIZE_MEMORY)
        roster.sizes[seen] += weights * (z[seen, 2:] - roster.sizes[seen])
        roster.last_seen[seen] = stamp
        roster.matches = np.full(len(roster), -1)
        roster.matches[seen] = found.rows[chosen]
        self._banks.update(z, scores=roster.scores, scale=expected[:, 3])

    def _start(self, found: Screened, chosen: Array, stamp: float) -> None:
        room = MAX_TRACKS - len(self.roster)
        if len(chosen) > room:
            self.counts["tracks refused"] += len(chosen) - room
            chosen = chosen[:room]
        if not len(chosen):
            return
        z, classes = found.centred[chosen], found.classes[chosen]
        self._banks.add(z, classes, scale=z[:, 3])
        self.roster.add(classes, found.scores[chosen], z[:, 2:], found.rows[chosen], stamp)

    def _confirm(self) -> None:
        roster = self.roster
        ready = roster.last_seen - roster.born >= self.parameters.confirmation_time - TIME_SLACK
        new = (ready & (roster.ids == 0)).nonzero()[0]
        roster.ids[new] = self._next_id + np.arange(len(new))
        self._next_id += len(new)

    def _report(self, stamp: float, camera: CameraAid | None) -> Tracks:
        roster, parameters = self.roster, self.parameters
        state, P = self._banks.state, self._banks.axis_covariance()
        variance = (P[:, 0, 0, 0] + P[:, 1, 0, 0]) / 2
        certain = variance <= np.square(parameters.max_coast_error * state[:, 3])
        if camera:
            certain &= ((state[:, :2] > 0) & (state[:, :2] < camera.size)).all(axis=1)
            state[:, :4] = clipped(state[:, :4], camera.size)
        else:
            certain &= np.abs(state[:, 0]) <= MAX_COORDINATE
        rows = ((roster.ids > 0) & (certain | (roster.matches >= 0))).nonzero()[0]
        state, P = state[rows], P[rows]
        state[:, 2:4] = np.maximum(state[:, 2:4], MIN_SIZE)
        P[:, :2, 0, 0] += np.square(parameters.error_floor * state[:, 3:4])
        covariances = np.zeros((len(rows), 4, 4))
        covariances[:, 0::2, 0::2], covariances[:, 1::2, 1::2] = P[:, 0], P[:, 1]
        return Tracks(
            stamp=stamp,
            ids=roster.ids[rows],
            boxes=cornered(state[:, :4]),
            velocities=state[:, 4:6],
            covariances=covariances,
            scores=roster.scores[rows],
            classes=roster.classes[rows],
            detection_indices=roster.matches[rows],
        )

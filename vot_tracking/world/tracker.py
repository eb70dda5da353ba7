"""The tracker on the ground: one step, from what the sensors measure to world tracks."""

import math
from collections.abc import Mapping

import numpy as np

from vot_tracking.arrays import TIME_SLACK, Array, no_indices
from vot_tracking.limits import MAX_TRACKS
from vot_tracking.tracking.classes import vote
from vot_tracking.world import existence, update
from vot_tracking.world.live_tracks import LiveTracks
from vot_tracking.world.model import motion
from vot_tracking.world.model.hypotheses import Hypotheses
from vot_tracking.world.model.shapes import shapes_for
from vot_tracking.world.model.sizes import Size, size_of, size_table
from vot_tracking.world.model.place_filters import PlaceFilters
from vot_tracking.world.model.state import MOVES
from vot_tracking.world.parameters import WorldParameters
from vot_tracking.world.report import report, summarise
from vot_tracking.world.sensors.observation import Observation
from vot_tracking.world.tracks import PRESENCE, WorldTracks


TEMPER = 100.0

class WorldTracker:
    """Owns each target's state and life, whichever sensor sees it, or none."""

    def __init__(self, parameters: WorldParameters) -> None:
        """Start with no tracks."""
        self.parameters, self._sizes = parameters, size_table(parameters.class_sizes)
        self.tracks = LiveTracks.tentative(no_indices(), no_indices(), np.zeros(0))
        self._hypotheses = Hypotheses.unfitted(*shapes_for([]), np.zeros((0, 2)), np.zeros(0))
        self._stamp = self._changed_at = -math.inf
        self._heard: dict[str, float] = {}
        """The stamp of each sensor's latest observation."""
        self._started, self._filters = 0, PlaceFilters(parameters)

    def step(self, observations: Mapping[str, Observation], stamp: float) -> WorldTracks:
        """Take what some sensors have found, by their names, at `stamp` or a little before."""
        dt, self._stamp = min(stamp - self._stamp, 1e3), stamp
        self._predict(dt)
        for name, observation in observations.items():
            interval = observation.stamp - self._heard.get(name, -math.inf)
            self._heard[name] = observation.stamp
            self._observe(observation, min(interval, 2 * observation.persistence))
        self._keep(self.tracks.odds >= existence.GONE)
        summarise(self.tracks, h := self._hypotheses)
        if self._filters.choice != (self.parameters.filter, self.parameters.filter_by_class):
            self._filters = PlaceFilters(self.parameters)
        self._filters.step(self.tracks, h.expected(h.modes[:, MOVES]), dt)
        return report(self.tracks, self._hypotheses, observation.station)

    def _observe(self, observation: Observation, interval: float) -> None:
        """Expect, assign, fit, exist, start."""
        tracks, found, strict = self.tracks, observation.found, self.parameters.strict_classes
        summarise(tracks, self._hypotheses)
        candidates = observation.candidates(tracks)
        candidates = update.with_classes(candidates, tracks, found.classes, strict=strict)
        pairs = update.weigh(observation, candidates, self._hypotheses, self._stamp)
        chosen = update.choose(pairs, tracks.odds, len(found))
        sure = update.marginals(pairs, tracks.odds, len(found))
        rows, columns = pairs.rows[chosen], pairs.columns[chosen]

        novelty = np.full(len(tracks), interval)
        if observation.recognises:
            novelty[rows] = np.maximum(tracks.unrecognised[rows], interval)
        novelty = np.minimum(novelty / observation.persistence, 1.0)
        update.correct(self._hypotheses, pairs, chosen, sure, np.minimum(novelty * (TEMPER if observation.recognises else 1), 1))
        if observation.recognises:
          tracks.odds[rows] = existence.after_detection(tracks, rows, found.evidence[columns], novelty[rows])

        rows, columns = self._start(observation, rows, columns)
        self._note(observation, rows, columns, interval)
        observation.learn(self.tracks, rows, columns)
        self._miss(observation, rows, interval)

    def _predict(self, dt: float) -> None:
        """End the tracks that have been unseen for too long, and advance the others."""
        self.tracks.unseen += dt
        self.tracks.unrecognised += dt
        self._keep(
            self.tracks.unseen <= existence.memory(self.tracks, self.parameters) + TIME_SLACK
        )
        if not len(self.tracks):
            return
        h = self._hypotheses[motion.plausible(self._hypotheses)]
        h.normalise()
        if self._stamp - self._changed_at >= motion.CHANGE_INTERVAL - TIME_SLACK:
            self._changed_at = self._stamp
            motion.forget(h, self.tracks.unrecognised - dt <= PRESENCE, self.tracks.eyes)
            h = motion.change_shapes(h, *shapes_for(self._class_sizes(self.tracks.classes)))
        unseen, lost = self.tracks.unseen, self.parameters.max_coast_time
        motion.predict(h, dt, unseen - dt <= PRESENCE, unseen > np.where(self.tracks.moving, lost, PRESENCE))
        self._hypotheses = h

    def _start(self, observation: Observation, rows: Array, columns: Array) -> tuple[Array, Array]:
        """Start a track at each measurement that is left over, and add it to the assignment."""
        found, free = observation.found, observation.found.starts.copy()
        free[columns] = False
        new = free.nonzero()[0][: MAX_TRACKS - len(self.tracks)]
        if not len(new):
            return rows, columns
        serials, added = self._started + np.arange(len(new)), len(self.tracks) + np.arange(len(new))
        odds = existence.at_birth(found.evidence[new])
        self.tracks = self.tracks.joined(LiveTracks.tentative(serials, found.classes[new], odds))
        self._started += len(new)
        self._shape(observation, added, new)
        return np.append(rows, added), np.append(columns, new)

    def _shape(self, observation: Observation, rows: Array, columns: Array) -> None:
        """Give tracks the shapes of their classes, fitted to these measurements."""
        sizes = self._class_sizes(self.tracks.classes[rows])
        self.tracks.sizes[rows] = np.array(sizes)[:, (1, 2, 0)]
        new = update.born(observation, *shapes_for(sizes), columns, self._stamp)
        new.owners = rows[new.owners]
        self._hypotheses = self._hypotheses[~np.isin(self._hypotheses.owners, rows)].merged(new)

    def _note(self, observation: Observation, rows: Array, columns: Array, interval: float) -> None:
        """Keep count for the tracks that were measured. One whose class changes is shaped anew."""
        tracks, found = self.tracks, observation.found
        tracks.hits[rows] += (tracks.unseen[rows] > 0) | (tracks.hits[rows] == 0)
        tracks.unseen[rows] = tracks.missed[rows] = 0.0
        if not observation.recognises:
            return
        tracks.unrecognised[rows], tracks.eyes[rows] = 0.0, observation.station.eye
        tracks.scores[rows] = scores = found.scores[columns]
        names, leads = tracks.classes[rows], tracks.class_leads[rows]
        vote(names, leads, found.classes[columns], scores * interval)
        changed = (names != tracks.classes[rows]) & np.isnan(tracks.elevations[rows])
        tracks.classes[rows], tracks.class_leads[rows] = names, leads
        if np.count_nonzero(changed):
            self._shape(observation, rows[changed], columns[changed])

    def _miss(self, observation: Observation, measured: Array, interval: float) -> None:
        """What was not measured loses odds, as far as it should have been."""
        tracks, missed = self.tracks, np.ones(len(self.tracks), dtype=bool)
        missed[measured] = False
        if len(rows := missed.nonzero()[0]):
            novelty = min(interval / observation.persistence, 1.0)
            update.miss(observation, self._hypotheses, rows, novelty)
            exposure = interval * observation.visibility(tracks[rows])
            coast_time = self.parameters.max_coast_time
            if observation.recognises:
                tracks.odds[rows] -= interval * existence.doubling(tracks, rows, measured)
            tracks.odds[rows] = existence.after_miss(tracks.odds[rows], exposure, coast_time)
            tracks.missed[rows] = np.minimum(tracks.missed[rows] + exposure, tracks.unseen[rows])

    def _keep(self, alive: Array) -> None:
        if np.count_nonzero(~alive):
            self.tracks, self._hypotheses = self.tracks[alive], self._hypotheses.kept(alive)

    def _class_sizes(self, classes: Array) -> list[Size]:
        return [size_of(self._sizes, name) for name in classes]

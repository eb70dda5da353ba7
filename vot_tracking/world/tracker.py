"""The tracker on the ground: one step, from what the sensors measure to world tracks."""

import math
from collections.abc import Mapping

import numpy as np

from vot_tracking.arrays import TIME_SLACK, Array, no_indices
from vot_tracking.limits import MAX_TRACKS
from vot_tracking.tracking.classes import vote
from vot_tracking.world import association, existence, update
from vot_tracking.world.live_tracks import LiveTracks
from vot_tracking.world.model import motion, reshaping
from vot_tracking.world.model.hypotheses import Hypotheses
from vot_tracking.world.model.place_filters import PlaceFilters
from vot_tracking.world.model.shapes import shapes_for
from vot_tracking.world.model.sizes import KNOWN_SIZES, Size, size_of, size_table
from vot_tracking.world.parameters import WorldParameters
from vot_tracking.world.report import follow_trends, report, summarise
from vot_tracking.world.sensors.observation import PERSISTENCE, Observation
from vot_tracking.world.tracks import PRESENCE, WorldTracks

LONGEST_STEP = 1.0
"""Assumed: seconds between steps beyond which nothing was watched in between."""


class WorldTracker:
    """Owns each target's state and life, whichever sensor sees it, or none."""

    def __init__(self, parameters: WorldParameters) -> None:
        """Start with no tracks."""
        self.parameters, self._sizes = parameters, size_table(parameters.class_sizes)
        self.tracks = LiveTracks.tentative(no_indices(), no_indices(), np.zeros(0))
        self._hypotheses = Hypotheses.unfitted(*shapes_for([]), np.zeros((0, 2)), np.zeros(0))
        self._filters, self._started = PlaceFilters(parameters), 0
        self._stamp = self._reshaped_at = -math.inf
        self._heard: dict[str, float] = {}
        """The stamp of each sensor's latest observation."""

    def configure(self, parameters: WorldParameters) -> None:
        """Change parameters. A track whose class gets another size takes it at its next box."""
        rows = np.arange(len(self.tracks))
        before = self._class_sizes(rows)
        self.parameters, self._sizes = parameters, size_table(parameters.class_sizes)
        self.tracks.resized |= self._class_size_differs(rows, before)

    def step(self, observations: Mapping[str, Observation], stamp: float) -> WorldTracks:
        """Take what some sensors have found, by their names, at `stamp` or a little before."""
        dt, self._stamp = min(stamp - self._stamp, 1e3), stamp
        self._predict(dt)
        for name, observation in observations.items():
            interval = observation.stamp - self._heard.get(name, -math.inf)
            self._heard[name] = observation.stamp
            self._observe(observation, min(interval, 2 * PERSISTENCE))
        self._keep(self.tracks.odds >= existence.GONE)
        summarise(self.tracks, self._hypotheses)
        if not self._filters.suit(self.parameters):
            self._filters = PlaceFilters(self.parameters)
        self._filters.step(self.tracks, self._hypotheses, dt)
        follow_trends(self.tracks, dt)
        return report(self.tracks, self._hypotheses, observation.station)

    def _observe(self, observation: Observation, interval: float) -> None:
        """One sensor's reading, `interval` seconds after its last."""
        tracks, hypotheses, strict = self.tracks, self._hypotheses, self.parameters.strict_classes
        summarise(tracks, hypotheses)
        candidates = association.with_classes(observation, tracks, strict=strict)
        pairs = update.weigh(observation, candidates, hypotheses, self._stamp)
        chosen, sureness = association.choose(pairs, tracks, observation)
        # Each box is new evidence of a shape. A range sensor meets the same clutter again.
        novelty = 1.0 if observation.recognises else observation.novelty(interval)
        update.correct(hypotheses, pairs, chosen, sureness, novelty)
        rows, columns = pairs.rows[chosen], pairs.columns[chosen]
        if observation.recognises:
            existence.detect(tracks, rows, observation, columns, interval)
            existence.crowd_out(tracks, *association.outbid(pairs, chosen), interval)
            change = 1 - sureness[chosen] - tracks.confusion[rows]
            tracks.confusion[rows] += observation.novelty(interval) / 2 * change
        explained = np.bincount(pairs.columns, pairs.evidence, len(observation.found))
        rows, columns = self._start(observation, rows, columns, explained)
        self._note(observation, rows, columns, interval)
        observation.learn(self.tracks, rows, columns)
        self._miss(observation, rows, interval)

    def _predict(self, dt: float) -> None:
        """End the tracks that have been unseen for too long, and advance the others."""
        self.tracks.unseen += dt
        self.tracks.unrecognised += dt
        memory = existence.memory(self.tracks, self.parameters)
        self._keep(self.tracks.unseen <= memory + TIME_SLACK)
        if not len(tracks := self.tracks):
            return
        h = reshaping.pruned(self._hypotheses)
        if self._stamp - self._reshaped_at >= reshaping.INTERVAL - TIME_SLACK:
            self._reshaped_at = self._stamp
            reshaping.forget(h, tracks.unrecognised - dt <= PRESENCE, tracks.eyes)
            h = reshaping.renewed(h, *shapes_for(self._class_sizes(np.arange(len(tracks)))))
        lost_after = np.where(tracks.moving, self.parameters.max_coast_time, PRESENCE)
        watched = (tracks.unseen - dt <= PRESENCE) & (dt <= LONGEST_STEP + TIME_SLACK)
        motion.predict(h, dt, watched, (tracks.unseen - lost_after).clip(0, dt))
        self._hypotheses = h

    def _start(
        self, observation: Observation, rows: Array, columns: Array, explained: Array
    ) -> tuple[Array, Array]:
        """Start a track at each measurement that is left over, and add it to the assignment."""
        found, free = observation.found, observation.found.starts.copy()
        free[columns] = False
        new = free.nonzero()[0][: MAX_TRACKS - len(self.tracks)]
        if not len(new):
            return rows, columns
        serials, added = self._started + np.arange(len(new)), len(self.tracks) + np.arange(len(new))
        odds = existence.at_birth(found.evidence[new], explained[new])
        self.tracks = self.tracks.joined(LiveTracks.tentative(serials, found.classes[new], odds))
        self._started += len(new)
        self.tracks.unrecognised[added] = 0.0 if observation.recognises else np.inf
        self._shape(observation, added, new)
        return np.append(rows, added), np.append(columns, new)

    def _shape(self, observation: Observation, rows: Array, columns: Array) -> None:
        """Give tracks the shapes of their classes, fitted to these measurements."""
        sizes = self._class_sizes(rows)
        self.tracks.sizes[rows] = np.array(sizes)[:, (1, 2, 0)]
        new = update.born(observation, *shapes_for(sizes), columns, self._stamp)
        new.owners = rows[new.owners]
        self._hypotheses = self._hypotheses[~np.isin(self._hypotheses.owners, rows)].merged(new)

    def _note(self, observation: Observation, rows: Array, columns: Array, interval: float) -> None:
        """Keep count for the tracks that were measured. One whose size changes is shaped anew."""
        tracks, found = self.tracks, observation.found
        tracks.hits[rows] += (tracks.unseen[rows] > 0) | (tracks.hits[rows] == 0)
        tracks.unseen[rows] = tracks.missed[rows] = tracks.glimpsed[rows] = 0
        own = rows if observation.recognises else rows[~tracks.recognised[rows]]
        tracks.eyes[own] = observation.station.eye
        if not observation.recognises:
            return
        names, leads = tracks.classes[rows], tracks.class_leads[rows]
        vote(names, leads, found.classes[columns], found.scores[columns] * interval)
        tracks.class_leads[rows], tracks.scores[rows] = leads, found.scores[columns]
        renamed = (names != tracks.classes[rows]) | ~tracks.recognised[rows] | tracks.resized[rows]
        sizes, tracks.unrecognised[rows] = self._class_sizes(rows[renamed]), 0.0
        rows, columns = rows[renamed], columns[renamed]
        tracks.classes[rows] = names[renamed]
        changed = self._class_size_differs(rows, sizes) | tracks.resized[rows]
        changed &= np.isnan(tracks.elevations[rows])
        tracks.resized[rows] = False
        if np.count_nonzero(changed):
            self._shape(observation, rows[changed], columns[changed])

    def _miss(self, observation: Observation, measured: Array, interval: float) -> None:
        """What was not measured loses odds, as far as it should have been."""
        tracks, missed = self.tracks, np.ones(len(self.tracks), dtype=bool)
        missed[measured] = False
        update.miss(observation, self._hypotheses, observation.novelty(interval))
        if len(rows := missed.nonzero()[0]):
            exposure = interval * observation.visibility(tracks[rows])
            existence.miss(tracks, rows, exposure, self.parameters.max_coast_time)

    def _keep(self, alive: Array) -> None:
        if np.count_nonzero(~alive):
            self.tracks, self._hypotheses = self.tracks[alive], self._hypotheses.kept(alive)

    def _class_size_differs(self, rows: Array, before: list[Size]) -> Array:
        """Whether the class of each of these tracks now has another size than `before`."""
        return np.asarray(np.not_equal(before, self._class_sizes(rows)).reshape(-1, 4).any(axis=1))

    def _class_sizes(self, rows: Array) -> list[Size]:
        """Legs are taken for a person's until a detector has seen them."""
        named = zip(self.tracks.classes[rows], self.tracks.recognised[rows], strict=True)
        return [size_of(self._sizes, name) if had else KNOWN_SIZES["person"] for name, had in named]

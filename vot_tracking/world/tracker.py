"""The tracker on the ground: one step, from what the sensors measure to world tracks."""

import dataclasses
import math
from collections.abc import Sequence
from functools import partial

import numpy as np

from vot_tracking.arrays import TIME_SLACK, Array, no_indices, rows_of
from vot_tracking.geometry.view import Ground
from vot_tracking.world import consensus
from vot_tracking.world.eyes import Eyes
from vot_tracking.world.fusion import Fusion
from vot_tracking.world.headings import correct_headings, settle_headings
from vot_tracking.world.lasting_error import AVERAGING_TIME, reconcile, rescaling
from vot_tracking.world.live_tracks import LiveWorldTracks
from vot_tracking.world.measurements import Company, Measurements, Sighting
from vot_tracking.world.parameters import WorldParameters
from vot_tracking.world.place_filters import PlaceFilters
from vot_tracking.world.plane import covariance, lengths, shortened, units, variances_along
from vot_tracking.world.tracks import WorldTracks

SIZE_TIME, VELOCITY_TIME = 1.0, 0.7
"""Seconds over which a track's size and its usual velocity are averaged."""
STROLLING_SPEED, WALKING_SPEED = 0.25, 0.35
"""Metres a second, beyond what the range's error explains, from which a track has a course, and
from which it is taken to go on when it is no longer seen."""
STOPPING_TIME, SLOWING_TIME = 0.1, 1.0
"""Seconds in which the velocity of an unseen track fades: one that stood, and one that moved."""


class WorldTracker:
    """Owns each target's identity and life, whichever sensor sees it, or none.

    A miss counts only where a sensor should have seen the target. Elsewhere it is remembered.
    """

    def __init__(self, parameters: WorldParameters) -> None:
        """Start with no tracks."""
        self.parameters = parameters
        self.tracks = LiveWorldTracks.started(Measurements.none())
        self._filters = PlaceFilters(parameters)
        self._stamp = -math.inf
        self._fusion, self._eyes = Fusion(), Eyes()

    def step(self, sightings: Sequence[Sighting], stamp: float) -> WorldTracks:
        """Take what some sensors have received, at `stamp` or a little before."""
        dt, self._stamp = min(stamp - self._stamp, 1e3), stamp
        self._retire(dt)
        self._predict(dt)
        self._fusion.advance(stamp)
        intervals = self._eyes.move(sightings, stamp)

        doubles, ids = list[int](), no_indices()
        for sighting in sightings:
            latest = self._measure(sighting, doubles)
            ids = np.append(ids, latest.ids)
            # The next sensor may see what this one starts.
            if sighting is not sightings[-1]:
                self._adopt(latest, sighting)
        self.drop([track for track in doubles if track not in ids])
        due = (rows_of(ids, self.tracks.ids) >= 0) & (self.tracks.unseen > 0)
        measured = self._fusion.fused(self.tracks[due])
        self._correct(rows_of(self.tracks.ids, measured.ids), measured)
        self._adopt(latest, sightings[-1])
        self._fusion.spend_revisions()
        self.drop(consensus.doubles(self.tracks, self._fusion))
        self._count_misses(sightings, intervals)
        self._keep(consensus.judge(self.tracks, self._fusion, dt))
        return self._report(sightings[-1].station.ground, dt)

    def drop(self, ids: Sequence[int]) -> None:
        """End tracks that have turned out to be others."""
        if ids:
            self._keep(~np.isin(self.tracks.ids, ids))

    def _measure(self, sighting: Sighting, doubles: list[int]) -> Measurements:
        """Ask one sensor, and hold its answer."""
        (name, observation, stamp, _), tracks = sighting, self.tracks
        if lag := self._stamp - stamp:
            tracks = dataclasses.replace(tracks, places=tracks.places - lag * tracks.velocities)
        company = Company(
            partial(self._fusion.witnesses, without=name),
            partial(self._fusion.witnesses, without=name, lasers=False),
            partial(self._fusion.fused, without=name),
            doubles,
        )
        measured = observation.measure(tracks, company)
        self._fusion.hold(name, measured, stamp, observation)
        return measured

    def _adopt(self, measured: Measurements, sighting: Sighting) -> None:
        """Start a track for each new id, and note whose the tracks are."""
        if np.count_nonzero(new := rows_of(self.tracks.ids, measured.ids) < 0):
            self._start(measured[new])
        if sighting.observation.recognises:
            number = self._eyes.number(sighting.sensor)
            self.tracks.sensors[rows_of(self.tracks.ids, measured.ids)] = number

    def _count_misses(self, sightings: Sequence[Sighting], intervals: Sequence[float]) -> None:
        """Legs alone only slow the end of a track whose place a camera sees empty."""
        tracks = self.tracks
        described, seen = self._fusion.detected_by(tracks.ids).sum(axis=0) > 0, tracks.unseen == 0
        tracks.missed[described] = tracks.judged[described] = 0.0
        if not len(rows := (~described).nonzero()[0]):
            return
        for sighting, interval in zip(sightings, intervals, strict=True):
            if not sighting.observation.recognises:
                tracks.missed[seen] = np.maximum(tracks.missed[seen] - interval / 2, 0.0)
            missed = rows[sighting.observation.should_see(tracks[rows])]
            tracks.missed[missed] += np.minimum(tracks.judged[missed], interval)
            tracks.judged[missed] = 0.0

    def _retire(self, dt: float) -> None:
        """End the tracks whose place was seen empty, and those that were not seen for too long."""
        tracks, coast_time = self.tracks, self.parameters.max_coast_time
        tracks.unseen += dt
        tracks.judged += dt
        # After a silence nobody can say that a place was empty, or that it was not.
        alive = tracks.missed + min(dt, coast_time) * (tracks.missed > 0) <= coast_time + TIME_SLACK
        alive &= tracks.unseen <= max(self.parameters.memory_time, coast_time) + TIME_SLACK
        self._keep(alive)

    def _keep(self, alive: Array) -> None:
        if np.count_nonzero(~alive):
            self.tracks = self.tracks[alive]
            self._filters.keep(alive)

    def _predict(self, dt: float) -> None:
        """An unseen track stays where it stood, or walks on for `max_coast_time` and then slows."""
        tracks = self.tracks
        if not len(tracks):
            return
        resting = ~tracks.moving & (tracks.unseen > max(dt, 2 * STOPPING_TIME) + TIME_SLACK)
        resting |= ~tracks.moving & (dt > self.parameters.max_coast_time)
        slowing = tracks.moving & (tracks.unseen > self.parameters.max_coast_time)
        if np.count_nonzero(resting | slowing):
            fading = np.expm1(-dt * (resting / STOPPING_TIME + slowing / SLOWING_TIME))
            self._filters.move(tracks, 0 * tracks.places, fading[:, None] * tracks.velocities)
        self._filters.predict(dt)
        tracks.doubt = self._filters.read(tracks)[:, :2, :2]
        tracks.nearest += dt * tracks.velocities * tracks.moving[:, None]

    def _correct(self, rows: Array, measured: Measurements) -> None:
        tracks, before = self.tracks, self.tracks[rows]
        reconciled = reconcile(before, measured)
        shifts = np.zeros((2, len(tracks), 2))
        shifts[0, rows] = reconciled.shift
        shifts[1, rows] = rescaling(before, reconciled.shift, *self._eyes.of(before.sensors))
        shifts[1, rows] += reconciled.braking
        self._filters.move(tracks, *shifts)

        tracks.noise[rows] = variances_along(before.axes, covariance(measured.axes, measured.noise))
        tracks.classes[rows], tracks.scores[rows] = measured.classes, measured.scores
        self._filters.correct(tracks, rows, reconciled.places)

        tracks.lasting[rows], tracks.nearest[rows] = reconciled.lasting, reconciled.nearest
        share = np.maximum(1 / (before.hits + 1), -np.expm1(-before.unseen / SIZE_TIME))
        tracks.sizes[rows] += share[:, None] * (measured.sizes - before.sizes)
        share = -np.expm1(-before.unseen / AVERAGING_TIME)
        tracks.elevations[rows] += share * (measured.elevations - before.elevations)
        tracks.mistakes[rows] = measured.mistakes
        tracks.at_side[rows] = measured.cut[:, 1]
        tracks.studied[rows] |= ~measured.cut[:, 1]
        # A part of a thing says little of the ground that the whole covers.
        whole = ~measured.cut[:, 0] | tracks.moving[rows]
        tracks.footprints[rows[whole]] = measured.footprints[whole]
        correct_headings(tracks, rows, measured.headings, before.unseen)
        tracks.hits[rows], tracks.unseen[rows] = before.hits + 1, 0.0

    def _start(self, first: Measurements) -> None:
        new = LiveWorldTracks.started(first)
        correct_headings(new, np.arange(len(new)), first.headings, new.unseen)
        self._filters.start(new)
        self.tracks = self.tracks.joined(new)

    def _report(self, ground: Ground, dt: float) -> WorldTracks:
        tracks = self.tracks
        P = self._filters.read(tracks)
        P[:, :2, :2] += tracks.lasting + tracks.mistakes[:, :, None] * tracks.mistakes[:, None]
        eyes, eye_velocities = self._eyes.of(tracks.sensors)
        offsets, relative = tracks.places - eyes, tracks.velocities - eye_velocities
        range_error = variances_along(units(offsets)[:, None], tracks.lasting)[:, 0]
        range_error = np.minimum(range_error / (np.square(lengths(offsets)) + 0.25), 1.0)
        P[:, 2:, 2:] += range_error[:, None, None] * relative[:, :, None] * relative[:, None]
        # At its nearest plausible place, what seems to walk may stand.
        nearer = lengths(tracks.nearest - tracks.places) / (2 * lengths(offsets) + 0.5)
        speed_errors = np.maximum(np.sqrt(range_error), 1.5 * nearer) * lengths(relative)
        courses = self._note_motion(P, speed_errors, dt)
        heading_variances = settle_headings(tracks, P[:, 2:, 2:])
        levels = ground.level(tracks.places) + tracks.elevations
        return WorldTracks(
            ground=ground,
            eye=self._eyes.first,
            ids=tracks.ids.copy(),
            classes=tracks.classes.copy(),
            scores=tracks.scores.copy(),
            positions=np.column_stack((tracks.places, levels)),
            velocities=tracks.velocities,
            covariances=P,
            sizes=tracks.sizes.copy(),
            headings=tracks.headings.copy(),
            heading_variances=heading_variances,
            oriented=tracks.heading_votes > 0,
            hits=tracks.hits.copy(),
            disputed=tracks.disputed.copy(),
            unseen=tracks.unseen.copy(),
            missed=tracks.missed.copy(),
            courses=courses,
            moving=tracks.moving.copy(),
            spreads=tracks.spread.copy(),
            footprints=tracks.footprints.copy(),
            reaches=shortened(tracks.nearest - tracks.places, lengths(offsets)),
        )

    def _note_motion(self, P: Array, speed_errors: Array, dt: float) -> Array:
        """Keep what is needed of the tracks once they are not seen; return their courses."""
        tracks = self.tracks
        seen = tracks.unseen == 0
        tracks.spread[seen] = P[seen, :2, :2]
        clear = seen & ~tracks.at_side
        share = clear * np.maximum(-math.expm1(-dt / VELOCITY_TIME), 1 / (tracks.hits + 3))
        tracks.usual_velocities += share[:, None] * (tracks.velocities - tracks.usual_velocities)
        speeds = np.minimum(lengths(tracks.usual_velocities), lengths(tracks.velocities))
        tracks.moving[clear] = (speeds > WALKING_SPEED + 2 * speed_errors)[clear]
        strolling = seen & (speeds > STROLLING_SPEED + speed_errors)
        return np.where(
            tracks.moving[:, None], tracks.velocities, tracks.usual_velocities * strolling[:, None]
        )

"""A 2D laser as a sensor of the world tracker. It knows how far but not what, and starts none."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree
from scipy.spatial.transform import Rotation

from vot_tracking.arrays import Array, rows_of
from vot_tracking.geometry.readings import Scan
from vot_tracking.geometry.view import Station
from vot_tracking.world.legs import Figures, Segments, figures, segments
from vot_tracking.world.live_tracks import LiveWorldTracks
from vot_tracking.world.matching import candidates, log_densities, prediction_spreads
from vot_tracking.world.measurements import Company, Measurements
from vot_tracking.world.plane import axes_along, lengths, squared_distances, units

LONGEST = 1.2
"""Metres. A longer thing shows no legs and no body."""
FLOOR = 0.02
"""Metres above the ground below which a beam has met the floor."""
LASTING_ERROR = 0.05
NOBODY = 0.003
"""Per m²: a figure must be likelier than this, since the beams may miss a person altogether."""
SURE, SAME_PERSON = 0.75, 0.4
"""The share of the likelihood that must lie within so many metres of the best figure."""
AGREEMENT = 14.0
"""The squared distance, in deviations, from another sensor's place that rules a figure out."""
GRIP = 1.0
"""Seconds for which the laser alone may find a track again."""
FIXED_TIME, FIXED_DISTANCE, FIXTURE_MEMORY = 1.0, 0.08, 10.0
"""What has stood unclaimed for so many seconds, within so many metres, is probably furniture."""
FIXTURE, FIXTURE_UNLIKELY = 0.5, 0.003
"""What is left of its weight: where another sensor sees somebody stand, and otherwise."""
HABIT = 0.1
"""How much a track's own prediction counts beside another sensor's word, so that a wrong figure
can lose its grip."""
STANCE, STEP = (0.2, 0.06), 0.2
"""Metres between someone's legs with its deviation, and what each m/s adds to that."""
HIDDEN = 0.05
"""Per m²: how likely someone is to stand behind a figure, unseen, when judging a choice."""
CLEAR_WIDTH = 0.45
"""Metres to each side and beyond that the beams must pass, for a place to be empty."""


class LaserSensor:
    """What lasts from scan to scan."""

    def __init__(self) -> None:
        """Start with nothing seen."""
        self.gripped: dict[int, float] = {}
        """When it last measured each track."""
        self._previous: tuple[float, Station] | None = None
        self._fixtures = np.zeros((0, 4))
        """x, y, and the stamps at which each was first and last seen."""

    def observe(self, scan: Scan, station: Station, stamp: float) -> "LaserObservation":
        """One scan, taken from `station` on."""
        delays = np.arange(len(scan.angles)) * scan.beam_time
        beams = np.column_stack((np.cos(scan.angles), np.sin(scan.angles), 0 * scan.angles))
        beams, origins = beams @ station.pose.rotation.T, station.pose.translation + 0 * beams
        if self._previous and scan.beam_time and (dt := stamp - self._previous[0]) < GRIP:
            # The robot goes on turning and driving during the sweep, as it did since the last.
            before, shares = self._previous[1].pose, delays[:, None] / dt
            turn = Rotation.from_matrix(station.pose.rotation @ before.rotation.T).as_rotvec()
            beams = Rotation.from_rotvec(shares * turn).apply(beams)
            origins += shares * (station.pose.translation - before.translation)
        self._previous = stamp, station
        hit = np.isfinite(scan.ranges).nonzero()[0]
        points = origins[hit] + scan.ranges[hit, None] * beams[hit]
        heights = points[:, 2] - station.ground.level(points[:, :2])
        above = (heights > FLOOR) | (beams[hit] @ station.ground.up > -1e-3)
        spacing = float(np.ptp(scan.angles)) / (len(scan.angles) - 1)
        hit, eye = hit[above], station.eye
        found = segments(points[above, :2], scan.ranges[hit], eye, spacing, delays[hit])
        return LaserObservation(self, stamp, eye, units(beams[:, :2]), scan.ranges, found)

    def fixtures(self, found: Segments, stamp: float) -> tuple[Array, Array]:
        """For each segment, the row of what stood there before or -1, and whether that is fixed."""
        self._fixtures = self._fixtures[stamp - self._fixtures[:, 3] <= FIXTURE_MEMORY]
        if not len(self._fixtures):
            return np.full(len(found), -1), np.zeros(len(found), dtype=bool)
        distances, rows = KDTree(self._fixtures[:, :2]).query(found.centres)
        near = distances <= FIXED_DISTANCE
        lasted = self._fixtures[rows, 3] - self._fixtures[rows, 2] >= FIXED_TIME
        return np.where(near, rows, -1), near & lasted

    def remember(self, found: Segments, rows: Array, claimed: Array, stamp: float) -> None:
        """Note where the segments stand that are no track's."""
        self._fixtures[rows[rows >= 0], 3] = stamp
        self._fixtures[rows[(rows >= 0) & claimed], 3] = -math.inf
        new = found.centres[(rows < 0) & ~claimed]
        passing = (self._fixtures[:, 3] - self._fixtures[:, 2] < FIXED_TIME) & (
            stamp - self._fixtures[:, 3] > FIXED_TIME / 2
        )
        added = np.column_stack((new, np.full((len(new), 2), stamp)))
        self._fixtures = np.vstack((self._fixtures[~passing], added))


@dataclass
class LaserObservation:
    """One scan, as an `Observation`."""

    sensor: LaserSensor
    stamp: float
    eye: Array
    directions: Array
    ranges: Array
    found: Segments
    recognises: bool = False

    def measure(self, tracks: LiveWorldTracks, company: Company) -> Measurements:
        """The tracks that clearly are one of the figures."""
        sensor = self.sensor
        alive = set(tracks.ids.tolist())
        sensor.gripped = {key: when for key, when in sensor.gripped.items() if key in alive}
        tracks = tracks[tracks.sizes[:, 0] <= LONGEST]
        others = company.measured(tracks)
        aided = rows_of(others.ids, tracks.ids) >= 0
        tracks = tracks[aided | (tracks.unseen <= GRIP)]
        shapes, (fixtures, fixed) = figures(self.found), sensor.fixtures(self.found, self.stamp)
        rows, columns = _choose(shapes, *_likelihoods(tracks, shapes, others, fixed))

        tracks = tracks[rows]
        tracks.mistakes, shapes = _mistakes(tracks, shapes, columns, others), shapes[columns]
        claimed = np.isin(np.arange(len(self.found)), shapes.parts)
        sensor.remember(self.found, fixtures, claimed, self.stamp)
        sensor.gripped |= dict.fromkeys(tracks.ids.tolist(), self.stamp)
        places = shapes.centres - shapes.delays[:, None] * tracks.velocities
        return Measurements.sharp(
            tracks.ids,
            places,
            axes_along(units(places - self.eye)),
            noise=shapes.variances[:, None].repeat(2, axis=1),
            lasting=np.full((len(tracks), 2), LASTING_ERROR**2),
            like=tracks,
        )

    def faces(self, tracks: LiveWorldTracks) -> Array:
        """Those that it has measured before, and which so reach into its plane."""
        return np.isin(tracks.ids, [*self.sensor.gripped])

    def should_see(self, tracks: LiveWorldTracks) -> Array:
        """Those of them whose place all beams now pass."""
        empty = np.zeros(len(tracks), dtype=bool)
        for row in self.faces(tracks).nonzero()[0]:
            x, y = offset = tracks.places[row] - self.eye
            across = np.abs(self.directions @ (-y, x)) < CLEAR_WIDTH
            ranges = self.ranges[across & (self.directions @ offset > 0)]
            empty[row] = len(ranges) > 2 and (ranges > lengths(offset) + CLEAR_WIDTH).all()
        return empty


def _likelihoods(
    tracks: LiveWorldTracks, shapes: Figures, others: Measurements, fixed: Array
) -> tuple[Array, Array, Array]:
    """Pairs of a track and a figure, and how likely each is."""
    errors = shapes.variances[:, None, None] * np.eye(2)
    spreads = prediction_spreads(tracks)
    witness = rows_of(others.ids, tracks.ids)
    aided, theirs = witness >= 0, others[witness[witness >= 0]]
    places, wide = tracks.places.copy(), spreads.copy()
    places[aided], wide[aided] = theirs.places, theirs.spreads
    rows, columns, fits = candidates(places, wide, shapes.centres, errors)
    centres, errors, aided = shapes.centres[columns], errors[columns], aided[rows]
    own = np.exp(log_densities(centres - tracks.places[rows], spreads[rows] + errors))
    agrees = squared_distances(centres - places[rows], wide[rows] + errors) < AGREEMENT
    weights = shapes.weights[columns] * np.where(aided, (np.exp(fits) + HABIT * own) * agrees, own)

    speeds = (lengths(tracks.velocities) + 1 / tracks.hits)[rows]
    weights *= np.exp(
        -np.square(np.maximum(shapes.spans[columns] - STANCE[0], 0) / (STANCE[1] + STEP * speeds))
        / 2
    )
    standing = aided & ~tracks.moving[rows]
    fixture = np.where(standing, FIXTURE, FIXTURE_UNLIKELY)
    return (
        rows,
        columns,
        np.where(fixed[shapes.parts[columns]].any(axis=1), weights * fixture, weights),
    )


def _choose(shapes: Figures, rows: Array, columns: Array, weights: Array) -> tuple[Array, Array]:
    """The likeliest pairs first, each only if it has no serious rival. No segment serves twice."""
    chosen: dict[int, int] = {}
    tried, used = set[int](), np.zeros(shapes.parts.max(initial=0) + 1, dtype=bool)
    for pair in np.argsort(-weights, kind="stable")[: np.count_nonzero(weights > NOBODY)]:
        row, column = int(rows[pair]), int(columns[pair])
        if row in tried or used[shapes.parts[column]].any():
            continue
        tried.add(row)
        own = slice(*rows.searchsorted((row, row + 1)))
        free = weights[own] * ~used[shapes.parts[columns[own]]].any(axis=1)
        near = lengths(shapes.centres[columns[own]] - shapes.centres[column]) <= SAME_PERSON
        if free @ near >= SURE * (free.sum() + NOBODY):
            chosen[row], used[shapes.parts[column]] = column, True
    return np.array([*chosen], dtype=np.intp), np.array([*chosen.values()], dtype=np.intp)


def _mistakes(
    tracks: LiveWorldTracks, shapes: Figures, chosen: Array, others: Measurements
) -> Array:
    """How far off each track may be, because its figure is furniture. Furniture does not move.

    Only the other sensors' word counts here: a track that has a wrong figure predicts it well.
    """
    witness = rows_of(others.ids, tracks.ids)
    theirs, taken = others[witness[witness >= 0]], shapes.centres[chosen[witness >= 0]]
    errors = shapes.variances[:, None, None] * np.eye(2)
    rows, columns, fits = candidates(theirs.places, theirs.spreads, shapes.centres, errors)
    weights = shapes.weights[columns] * np.exp(fits)
    same = lengths(shapes.centres[columns] - taken[rows]) <= SAME_PERSON
    right, every = (np.bincount(rows, part, len(theirs)) for part in (weights * same, weights))
    elsewhere = np.square(lengths(taken - theirs.places)) + theirs.lasting[:, 0]
    deviations = np.sqrt((1 - right / (every + HIDDEN)) * elsewhere)
    mistakes = tracks.mistakes.copy()
    mistakes[witness >= 0] = deviations[:, None] * theirs.axes[:, 0]
    return mistakes * ~tracks.moving[:, None]

"""A 2D laser as a sensor of the world tracker. It knows how far but not what."""

import numpy as np
from scipy.spatial import KDTree
from scipy.spatial.transform import Rotation

from vot_tracking.arrays import Array, row_sums
from vot_tracking.geometry.readings import Scan
from vot_tracking.geometry.view import Station
from vot_tracking.tracking.ids import Ids
from vot_tracking.world.existence import CERTAIN, stride
from vot_tracking.world.live_tracks import LiveTracks
from vot_tracking.world.model.fit import Residual
from vot_tracking.world.model.motion import SLOW
from vot_tracking.world.model.shapes import Shapes
from vot_tracking.world.model.state import OFFSET, PLACE, VELOCITY
from vot_tracking.world.parameters import WorldParameters
from vot_tracking.world.plane import lengths, units
from vot_tracking.world.sensors.laser.free_space import FreeSpace
from vot_tracking.world.sensors.laser.legs import KINDS, LEG, ROD, STRIDE, Figures, figures
from vot_tracking.world.sensors.observation import (
    PERSISTENCE,
    Candidates,
    Measurements,
    Observation,
    gated,
    place_residuals,
)
from vot_tracking.world.tracks import PRESENCE

FLOOR = 0.02
"""Assumed: metres above the ground below which a beam has met the floor."""
FURNITURE = 10.0
"""Assumed: how many times likelier a figure is nobody's where the floor was never seen empty."""
STAND_IN = 0.3
"""Assumed: metres, the deviation of someone from the furniture that is taken for their legs."""
GRIP = 1.0
"""Assumed: seconds for which the laser alone may find a track again."""
WALKING = 1.7
"""Assumed: by how much a figure's noise grows when its person walks."""
LOAD = 1.5
"""Assumed: what is wider than a leg may be a cart or a case. For each metre of that, the
deviation between it and its person grows by so many."""
NEAR = 6.0
"""Assumed: metres within which a leg has enough beams to start a track."""


class LaserSensor:
    """What lasts from scan to scan."""

    def __init__(self, ids: Ids) -> None:
        """Start with nothing seen."""
        self.ids, self.free_space = ids, FreeSpace()
        self.stands: dict[int, Array] = {}
        """For each track that it has measured: where that was known to stand, or else infinity."""
        self._previous: tuple[float, Station] | None = None

    def observe(
        self, scan: Scan, station: Station, stamp: float, _parameters: WorldParameters
    ) -> "LaserObservation":
        """One scan, taken from `station` on."""
        delays = scan.start + np.arange(len(scan.angles)) * scan.beam_time
        beams = scan.beams() @ station.pose.rotation.T
        origins = station.pose.translation + 0 * beams
        if self._previous and scan.beam_time and (dt := stamp - self._previous[0]) < GRIP:
            # The robot goes on turning and driving during the sweep, as it did since the last.
            before, shares = self._previous[1].pose, delays[:, None] / dt
            turn = Rotation.from_matrix(station.pose.rotation @ before.rotation.T).as_rotvec()
            beams = Rotation.from_rotvec(shares * turn).apply(beams)
            origins += shares * (station.pose.translation - before.translation)
        interval = min(stamp - self._previous[0], PERSISTENCE) if self._previous else 0.0
        self._previous = stamp, station
        self.free_space.add(station.eye, beams, scan.ranges, stamp)
        hit = np.isfinite(scan.ranges).nonzero()[0]
        points = origins[hit] + scan.ranges[hit, None] * beams[hit]
        heights = points[:, 2] - station.ground.level(points[:, :2])
        above = (heights > FLOOR) | (beams[hit] @ station.ground.up > -1e-3)
        spacing, hit = float(np.ptp(scan.angles)) / (len(scan.angles) - 1), hit[above]
        found = figures(points[above, :2], scan.ranges[hit], station.eye, spacing, delays[hit])
        return LaserObservation(self, station, stamp, found, interval)


class LaserObservation(Observation):
    """One scan's figures."""

    def __init__(
        self, sensor: LaserSensor, station: Station, stamp: float, found: Figures, interval: float
    ) -> None:
        """A figure that has come where the floor was empty is no furniture."""
        self._sensor, self._figures, self._interval = sensor, found, interval
        self._arrived = sensor.free_space.was_empty(found.centres, LEG / 2)
        # The wider a thing is, the further its near face lies in front of its centre.
        self._furniture = sensor.free_space.was_occupied(found.centres, LEG / 2 + found.widths / 4)
        clutter = KINDS[found.kinds, 0] * np.where(self._arrived, 1.0, FURNITURE)
        super().__init__(station, stamp, Measurements.plain(clutter, -1.0))
        near = (found.kinds != ROD) & (lengths(found.centres - station.eye) <= NEAR)
        self.found.starts = near & sensor.free_space.was_just_empty(found.centres, LEG / 2)
        self.found.delays = found.delays

    def candidates(self, tracks: LiveTracks) -> Candidates:
        """What may be furniture is a track's only on a detector's word, or where that stood."""
        rows, columns, _ = gated(tracks, self._figures.centres, STRIDE / 2)
        nowhere = np.full(2, np.inf)
        stands = [self._sensor.stands.get(serial, nowhere) for serial in tracks.serials.tolist()]
        stays = lengths(np.reshape(stands, (-1, 2))[rows] - self._figures.centres[columns]) <= LEG
        follows = self._arrived[columns] & (tracks.unseen[rows] <= GRIP)
        # Someone who walks away from the laser steps into their own shadow.
        follows |= ~self._furniture[columns] & (tracks.unseen[rows] <= PRESENCE)
        follows &= (tracks.odds[rows] >= CERTAIN / 2) | ~tracks.recognised[rows]
        possible = stays | follows | (tracks.unrecognised[rows] <= PRESENCE)
        rows, columns = rows[possible], columns[possible]
        beside = lengths(tracks.x[rows, PLACE] - self._figures.centres[columns]) < STRIDE
        self.found.starts[columns[beside]] = False
        return Candidates(rows, columns)

    def guess(self, shapes: Shapes, columns: Array) -> Array:  # noqa: ARG002
        """The figure's place."""
        return self._figures.centres[columns]

    def residuals(self, x: Array, shapes: Shapes, columns: Array) -> list[Residual]:
        """The figure's place."""
        found = self._figures[columns]
        # What sprawls is met by the beams before its centre.
        sights = units(found.centres - self.station.eye)
        found.centres += sights * shapes.sprawls[:, None] / 2
        _, noise, lasting = KINDS[found.kinds].T
        lasting = np.hypot(lasting + LOAD * (found.widths - LEG).clip(0), shapes.sprawls)
        variances = np.square(noise[:, None, None] * np.array([(1.0, WALKING)] * 2))
        return place_residuals(x, found.centres, sights, variances, {OFFSET: lasting})

    def detection_probability(self, shapes: Shapes, columns: Array) -> Array:  # noqa: ARG002
        """Only some shapes reach into the laser's plane."""
        return 0.9 * shapes.legs

    def exposure(self, x: Array, shapes: Shapes) -> Array:
        """Legs would show where the beams pass."""
        return shapes.legs * self._sensor.free_space.is_empty(
            x[:, PLACE], STRIDE / 2 + shapes.sprawls
        )

    def visibility(self, tracks: LiveTracks) -> Array:
        """1 where the beams pass a track that has shown in them before, and no figure is near.

        A wall may be near, as in a corridor.
        """
        places = tracks.x[:, PLACE]
        empty = self._sensor.free_space.is_empty(places, STRIDE / 2)
        if len(self._figures) and np.count_nonzero(empty):
            radii = STRIDE / 2 + np.sqrt(tracks.P[:, 0, 0] + tracks.P[:, 1, 1]).clip(0, STRIDE / 2)
            empty &= KDTree(self._figures.centres).query(places)[0] > radii
        return 1.0 * (empty & np.isin(tracks.serials, [*self._sensor.stands]))

    def learn(self, tracks: LiveTracks, rows: Array, columns: Array) -> None:
        """Note where those stand who are surely there."""
        alive, stands = set(tracks.serials.tolist()), self._sensor.stands
        self._sensor.stands = stands = {key: stands[key] for key in stands if key in alive}
        tracks.doubts[rows] = STAND_IN * ~self._arrived[columns]
        known = self._arrived[columns] | ~self._furniture[columns]
        known |= tracks.unrecognised[rows] <= PRESENCE
        still = ~tracks.moving[rows] & (tracks.odds[rows] >= CERTAIN / 2)
        places = np.where(still[:, None], self._figures.centres[columns], np.inf)
        stands.update(zip(tracks.serials[rows[known]].tolist(), places[known], strict=True))
        self._judge_legs(tracks, rows[~tracks.recognised[rows]])

    def _judge_legs(self, tracks: LiveTracks, rows: Array) -> None:
        """A glint on glass keeps abreast of the robot, so at first only a way to or fro counts."""
        sights, named = units(tracks.x[rows, PLACE] - self.station.eye), tracks.ids[rows] > 0
        closing = np.abs(row_sums(tracks.x[rows, VELOCITY] * sights)) >= SLOW
        stride(tracks, rows, tracks.moving[rows] & (named | closing), self._interval)
        ready = rows[~named & (tracks.odds[rows] >= CERTAIN / 4)]
        tracks.ids[ready] = self._sensor.ids.take(len(ready))

"""A detector of boxes in metres as a sensor of the world tracker."""

import math

import numpy as np

from vot_tracking.arrays import Array, blocks
from vot_tracking.geometry.readings import Boxes3D
from vot_tracking.geometry.view import Station
from vot_tracking.tracking.ids import Ids
from vot_tracking.tracking.scores import LASTING_TIME, ScoreLevels
from vot_tracking.world.existence import CERTAIN
from vot_tracking.world.live_tracks import LiveTracks
from vot_tracking.world.model.fit import Residual
from vot_tracking.world.model.headings import correct_headings
from vot_tracking.world.model.shapes import Shapes
from vot_tracking.world.model.state import OFFSET, PLACE, SIDE
from vot_tracking.world.parameters import WorldParameters
from vot_tracking.world.plane import axes_along, lengths, units, variances_along
from vot_tracking.world.sensors.observation import (
    GATE,
    Candidates,
    Measurements,
    Observation,
    gated,
    place_residuals,
)

NOISE = 0.05, 0.002, 0.01
"""Assumed: the deviation of a sure box where the detector states none, in metres and for each of
range and of length. It is three times that at a score of 0, and is then estimated."""
LASTING = 0.5
"""Assumed: the deviation of the error that lasts, as a share of that."""
TYPICAL = 0.4
"""Assumed: the quantile of a frame's scores that is their level. Such a detector sees far and all
round, so its best score tells only of the nearest thing."""
CLUTTER = 0.004
"""Assumed: boxes to a m² that are no known track's."""


class BoxSensor:
    """What lasts from frame to frame."""

    def __init__(self, ids: Ids) -> None:
        """Start with nothing seen."""
        self.ids, self.levels, self.stamp = ids, ScoreLevels(TYPICAL), -math.inf
        self.noise_factor = 1.0
        """By how much the detector has proved noisier than `NOISE`."""
        self.reach = np.zeros(36)
        """How far it has found things, in each sector around it."""

    def observe(
        self, boxes: Boxes3D, station: Station, stamp: float, parameters: WorldParameters
    ) -> "BoxObservation":
        """One frame."""
        boxes = boxes[boxes.scores >= parameters.min_score]
        scores, least = np.minimum(boxes.scores, 1.0), parameters.birth_score
        self.levels.note(scores)
        evidence = self.levels.evidence(scores, boxes.classes, least)
        clutter, starts = np.full(len(boxes), CLUTTER), scores >= least
        found = Measurements(clutter, evidence, 0 * scores, starts, boxes.classes, scores)
        return BoxObservation(self, station, stamp, found, boxes)


class BoxObservation(Observation):
    """One frame's boxes. Their places are filtered; sizes and headings are averaged."""

    recognises, persistence = True, 0.2

    def __init__(
        self, sensor: BoxSensor, station: Station, stamp: float, found: Measurements, boxes: Boxes3D
    ) -> None:
        """`boxes` are in the sensor's frame."""
        super().__init__(station, stamp, found)
        self._sensor, pose = sensor, station.pose
        self._centres = pose.apply(boxes.centres)
        self._places = self._centres[:, :2]
        self._sizes, self._axes, self._headings = _upright(boxes, station)
        self._directions = self._places - station.eye
        terms = np.column_stack((np.ones(len(boxes)), lengths(self._directions), self._sizes[:, 0]))
        usual = np.square(terms @ NOISE * (3 - 2 * found.scores))
        self._variances = np.column_stack((usual, usual)) * sensor.noise_factor
        stated = (pose.rotation @ boxes.covariances @ pose.rotation.T)[:, :2, :2]
        values, vectors = np.linalg.eigh(stated)
        given = values[:, 0] > 1e-10
        self._directions[given], self._variances[given] = vectors[given, :, 1], values[given, ::-1]
        self._lasting = LASTING * np.sqrt(
            np.where(given[:, None], values[:, ::-1] / 2, usual[:, None])
        )
        self._known: tuple[Array, Array] = self._places[:0], self._sizes[:0]

    def candidates(self, tracks: LiveTracks) -> Candidates:
        """A box of another size is another thing, or a part, whose middle is not the whole's."""
        slack = GATE * np.sqrt(self._variances.max(initial=0.0)) + tracks.sizes[:, 0] / 4
        rows, columns, _ = gated(tracks, self._places, slack)
        own, sizes = tracks.sizes[rows], self._sizes[columns]
        ratios = np.log(np.where(sizes > 0, sizes, own) / own)
        misfits = np.abs(ratios[:, :2].sum(axis=1)) + np.abs(ratios[:, 2])
        gaps = lengths(tracks.x[rows, PLACE] - self._places[columns])
        like = np.isfinite(tracks.elevations[rows]) & (gaps < own[:, 0] / 2) & (misfits < 1)
        changes = np.square((sizes - own)[:, 0] * (sizes[:, 0] > 0) / 2)
        np.add.at(self._variances, columns[like], changes[like, None])
        self._learn_noise(tracks, rows, columns)
        evidence = self.found.evidence[columns].clip(None, 0) / 2
        return Candidates(rows, columns, evidence - 3 * (misfits - 1).clip(0) ** 2)

    def residuals(self, x: Array, shapes: Shapes, columns: Array) -> list[Residual]:  # noqa: ARG002
        """The box's centre."""
        lasting = dict(zip((OFFSET, SIDE), self._lasting[columns].T, strict=True))
        places, directions = self._places[columns], self._directions[columns]
        return place_residuals(x, places, directions, self._variances[columns, :, None], lasting)

    def guess(self, shapes: Shapes, columns: Array) -> Array:  # noqa: ARG002
        """The box's centre."""
        return self._places[columns]

    def learn(self, tracks: LiveTracks, rows: Array, columns: Array) -> None:
        """Give an id to what is likely enough, and note how far the detector reaches."""
        self._learn_shapes(tracks, rows, columns)
        interval, self._sensor.stamp = self.stamp - self._sensor.stamp, self.stamp
        lasting = columns[tracks.hits[rows] * interval > LASTING_TIME]
        self._sensor.levels.learn(self.found.scores[lasting], self.found.classes[lasting], interval)
        sure = (tracks.hits[rows] > 1) | (self.found.scores[columns] >= 0.95)
        ready = rows[(tracks.ids[rows] == 0) & sure & (tracks.odds[rows] >= CERTAIN / 2)]
        tracks.ids[ready] = self._sensor.ids.take(len(ready))
        self._known = self._places[columns], tracks.sizes[rows]
        np.maximum.at(self._sensor.reach, *self._polar(self._places[columns]))

    def _learn_shapes(self, tracks: LiveTracks, rows: Array, columns: Array) -> None:
        centres, first = self._centres[columns], np.isnan(tracks.elevations[rows])
        share = np.where(first, 1.0, np.maximum(1 / tracks.hits[rows], 0.1))
        sizes = np.where(self._sizes[columns] > 0, self._sizes[columns], tracks.sizes[rows])
        tracks.sizes[rows] += share[:, None] * (sizes - tracks.sizes[rows])
        tracks.elevations[rows] = centres[:, 2] - self.station.ground.level(centres[:, :2])
        tracks.axes[rows] = self._axes[columns]
        correct_headings(tracks, rows, self._headings[columns], self.stamp)

    def visibility(self, tracks: LiveTracks) -> Array:
        """1 where it has found things that far, and no box is in the way."""
        (sectors, distances), (places, sizes) = self._polar(tracks.x[:, PLACE]), self._known
        plain = distances <= self._sensor.reach[sectors] + tracks.sizes[:, 0]
        sights, others = units(tracks.x[:, PLACE] - self.station.eye), places - self.station.eye
        for part in blocks(len(others), len(sights)):
            along = sights @ others[part].T
            beside = np.square(lengths(others[part])) - np.square(along)
            hiding = (along > 0) & (beside < np.square(sizes[part, 1] / 2))
            plain &= ~(hiding & (along < distances[:, None] - sizes[part, 0] / 2)).any(axis=1)
        return 1.0 * (plain | (tracks.ids == 0))

    def _polar(self, places: Array) -> tuple[Array, Array]:
        """The sector around the sensor, and the distance."""
        pose, count = self.station.pose, len(self._sensor.reach)
        axis = pose.rotation[:2, int(lengths(pose.rotation[:2].T)[0] < 0.7)]
        x, y = (offsets := places - self.station.eye).T
        turns = (np.arctan2(y, x) - math.atan2(axis[1], axis[0])) / (2 * np.pi)
        return np.floor(turns * count).astype(int) % count, lengths(offsets)

    def _learn_noise(self, tracks: LiveTracks, rows: Array, columns: Array) -> None:
        """Seek the factor at which half the tracks' nearest boxes lie in their 50 % ellipses."""
        axes = axes_along(units(self._directions[columns]))
        offsets = (axes @ (self._places[columns] - tracks.x[rows, PLACE])[..., None])[..., 0]
        variances = self._variances[columns] + variances_along(axes, tracks.P[rows, :2, :2])
        misfits = np.full(len(tracks), np.inf)
        np.minimum.at(misfits, rows, (np.square(offsets) / variances).sum(axis=1))
        fresh = (tracks.ids > 0) & (tracks.unseen <= tracks.unseen.min(initial=np.inf))
        if len(misfits := misfits[np.isfinite(misfits) & fresh]):
            factor = self._sensor.noise_factor * math.exp(np.sign(misfits - math.log(4)).mean() / 4)
            self._sensor.noise_factor = min(max(factor, 1.0), 400.0)


def _upright(boxes: Boxes3D, station: Station) -> tuple[Array, Array, Array]:
    """Length, width and height, the length's direction, and that again if the box was turned.

    In an optical frame, a box's z need not be up.
    """
    rotations = np.where(np.isfinite(boxes.rotations), boxes.rotations, np.eye(3))
    axes, turned = station.pose.rotation @ rotations, (rotations != np.eye(3)).any(axis=(1, 2))
    vertical = np.abs(station.ground.up @ axes).argmax(axis=1)
    order = np.array([[2, 1, 0], [0, 2, 1], [0, 1, 2]])[vertical]
    ahead = axes[np.arange(len(boxes)), :, order[:, 0]]
    angles = np.arctan2(ahead[:, 1], ahead[:, 0])
    return np.take_along_axis(boxes.sizes, order, axis=1), angles, np.where(turned, angles, np.nan)

"""A detector of boxes in metres as a sensor of the world tracker."""

import math
from dataclasses import dataclass

import numpy as np

from vot_tracking.arrays import Array, blocks
from vot_tracking.geometry.readings import Boxes3D
from vot_tracking.geometry.view import Station
from vot_tracking.limits import MAX_TRACKS
from vot_tracking.tracking.assignment import assign
from vot_tracking.tracking.classes import may_be_one
from vot_tracking.tracking.ids import Ids
from vot_tracking.world.candidates_3d import Candidates3D
from vot_tracking.world.live_tracks import LiveWorldTracks
from vot_tracking.world.matching import FRESH, candidates, prediction_spreads
from vot_tracking.world.measurements import Company, Measurements
from vot_tracking.world.parameters import WorldParameters
from vot_tracking.world.plane import (
    axes_along,
    lengths,
    squared_distances,
    units,
    variances_along,
)
from vot_tracking.world.recognition import recognise
from vot_tracking.world.sizes import size_of, size_table

NOISE, LASTING = (0.05, 0.002, 0.01), (0.035, 0.001, 0.012)
"""Deviations where the detector states none: metres, and more for each of range and of length.
The first is then estimated."""
WEAKNESS = 3.0
"""By how much both grow from a score of 1 to one of 0."""
STATED_LASTING = 0.1
"""The share of a stated variance that is taken to last."""
NEWCOMER = -5.5
"""The log density, per m², below which a box is something that no track has."""
SURENESS = 3.0
"""Taken off for each unit by which a score falls short of the frame's best."""
HASTE, SETTLED = 2.0, 4
"""Lengths a second by which a new track's velocity may be wrong, and the hits until it is not."""
LEARNING = 0.25
"""The most by which the log of the noise changes in a frame."""
DOUBLE = 0.35
"""A box this share of its length and width from a measured one is the same thing again."""


class BoxSensor:
    """What lasts from frame to frame."""

    def __init__(self, ids: Ids) -> None:
        """Start with nothing seen."""
        self.ids, self.candidates = ids, Candidates3D()
        self.noise_factor = 1.0
        """By how much the detector has proved noisier than `NOISE`, which widens the search."""
        self.reach = np.zeros(36)
        """How far it has found things, in each sector around it."""

    def observe(
        self, boxes: Boxes3D, station: Station, stamp: float, parameters: WorldParameters
    ) -> "BoxObservation":
        """One frame."""
        if not boxes.scores.any():
            boxes.scores = np.ones(len(boxes))
        boxes = boxes[boxes.scores >= parameters.min_score]
        return BoxObservation(
            self,
            station,
            stamp,
            _measured(boxes, station, parameters, self.noise_factor),
            parameters,
        )


@dataclass
class BoxObservation:
    """One frame's boxes, as an `Observation`."""

    sensor: BoxSensor
    station: Station
    stamp: float
    boxes: Measurements
    parameters: WorldParameters
    recognises: bool = True

    def measure(self, tracks: LiveWorldTracks, _company: Company) -> Measurements:
        """The boxes that are tracks, or that have now been seen often enough to start one."""
        boxes, sensor = self.boxes, self.sensor
        rows, columns = self._assign(tracks)
        boxes.ids[columns] = tracks.ids[rows]

        free = (boxes.ids == 0) & ~_doubles(boxes)
        ready = free.nonzero()[0][
            sensor.candidates.confirm(
                boxes[free], boxes.scores.max(initial=0.0), self.stamp, self.parameters
            )
        ]
        remembered = (tracks.unseen > FRESH) & ~np.isin(tracks.ids, boxes.ids)
        boxes.ids[ready] = recognise(tracks[remembered], boxes[ready])
        new = ready[boxes.ids[ready] == 0][: max(MAX_TRACKS - len(tracks), 0)]
        boxes.ids[new] = sensor.ids.take(len(new))

        self.boxes = boxes[boxes.ids > 0]
        np.maximum.at(sensor.reach, *self._polar(self.boxes.places))
        return self.boxes

    def faces(self, tracks: LiveWorldTracks) -> Array:
        """Those that are no farther than it has found things that way."""
        sectors, distances = self._polar(tracks.places)
        return distances <= self.sensor.reach[sectors]

    def should_see(self, tracks: LiveWorldTracks) -> Array:
        """Those of them that are behind no box."""
        plain, distances = self.faces(tracks), lengths(tracks.places - self.station.eye)
        eye = self.station.eye
        sights, others = units(tracks.places[plain] - eye), self.boxes.places - eye
        for part in blocks(len(others), len(sights)):
            along = sights @ others[part].T
            beside = np.square(lengths(others[part])) - np.square(along)
            hiding = (along > 0) & (beside < np.square(self.boxes.sizes[part, 1] / 2))
            hidden = (hiding & (along < distances[plain, None] - 0.3)).any(axis=1)
            plain[plain.nonzero()[0][hidden]], sights = False, sights[~hidden]
        return plain

    def _polar(self, places: Array) -> tuple[Array, Array]:
        """The sector around the sensor, and the distance."""
        pose, count = self.station.pose, len(self.sensor.reach)
        axis = pose.rotation[:2, int(lengths(pose.rotation[:2].T)[0] < 0.7)]
        x, y = (offsets := places - self.station.eye).T
        turns = (np.arctan2(y, x) - math.atan2(axis[1], axis[0])) / (2 * np.pi)
        return np.floor(turns * count).astype(int) % count, lengths(offsets)

    def _assign(self, tracks: LiveWorldTracks) -> tuple[Array, Array]:
        boxes = self.boxes
        errors = boxes.spreads
        # The filter starts at a stroll, and takes a few boxes to catch up with a fast thing.
        lags = (
            HASTE
            * np.maximum(tracks.sizes[:, 0], 1.0)
            * np.minimum(tracks.unseen, FRESH)
            / tracks.hits
        )
        spreads = prediction_spreads(tracks) + np.square(lags)[:, None, None] * np.eye(2)
        rows, columns, fits = candidates(tracks.places, spreads, boxes.places, errors)
        self._learn_noise(tracks, errors, rows, columns)
        own, names = tracks.classes[rows], boxes.classes[columns]
        flicker = may_be_one(own, names) & (fits > 0) & (not self.parameters.strict_classes)
        gains = fits - NEWCOMER + SURENESS * (boxes.scores[columns] - boxes.scores.max(initial=0.0))
        # After a while, only a box right on a track's place is that track without more ado.
        gains -= 3.0 * (tracks.unseen[rows] > FRESH)
        good = ((own == names) | flicker) & (gains > 0)
        return assign(rows[good], columns[good], gains[good], (len(tracks), len(boxes)))

    def _learn_noise(
        self, tracks: LiveWorldTracks, errors: Array, rows: Array, columns: Array
    ) -> None:
        """Seek the factor at which half the tracks' nearest boxes lie in their 50 % ellipses."""
        offsets = self.boxes.places[columns] - tracks.places[rows]
        misfits = np.full(len(tracks), np.inf)
        np.minimum.at(
            misfits, rows, squared_distances(offsets, errors[columns] + tracks.doubt[rows])
        )
        if len(
            misfits := misfits[
                np.isfinite(misfits)
                & (tracks.hits >= SETTLED)
                & (tracks.unseen <= tracks.unseen.min(initial=FRESH))
            ]
        ):
            step = LEARNING * np.sign(misfits - 2 * math.log(2)).mean()
            self.sensor.noise_factor = min(
                max(self.sensor.noise_factor * math.exp(step), 1.0), 400.0
            )


def _doubles(boxes: Measurements) -> Array:
    """The boxes that lie on a tracked or a better one of their class."""
    radii = DOUBLE * boxes.sizes[:, :2].mean(axis=1)
    spreads = np.square(radii / 4)[:, None, None] * np.eye(2)
    rows, columns, _ = candidates(boxes.places, spreads, boxes.places, spreads)
    ranks = np.argsort(np.argsort(boxes.scores + (boxes.ids > 0), kind="stable"))
    same = (boxes.classes[rows] == boxes.classes[columns]) & (ranks[rows] > ranks[columns])
    same &= lengths(boxes.places[rows] - boxes.places[columns]) < radii[rows]
    return np.isin(np.arange(len(boxes)), columns[same])


def _measured(
    boxes: Boxes3D, station: Station, parameters: WorldParameters, noise_factor: float
) -> Measurements:
    """In the fixed frame, without ids."""
    pose, table = station.pose, size_table(parameters.class_sizes)
    centres, scores = pose.apply(boxes.centres), np.minimum(boxes.scores, 1.0)
    sizes, headings = _upright(boxes, station)
    usual = np.array([size_of(table, name) for name in boxes.classes]).reshape(-1, 4)[:, (1, 2, 0)]
    sizes = np.where(sizes > 0, sizes, usual)

    offsets = centres[:, :2] - station.eye
    axes = axes_along(units(offsets))
    terms = np.column_stack((np.ones(len(boxes)), lengths(offsets), sizes[:, 0]))
    noise, lasting = (
        np.square(terms @ factors * (1 + (WEAKNESS - 1) * (1 - scores)))[:, None].repeat(2, axis=1)
        for factors in (NOISE, LASTING)
    )
    noise *= noise_factor
    stated = (pose.rotation @ boxes.covariances @ pose.rotation.T)[:, :2, :2]
    given = np.linalg.eigvalsh(stated)[:, 0] > 1e-10
    axes[given] = axes_along(np.linalg.eigh(stated[given])[1][..., 1])
    noise[given] = variances_along(axes[given], stated[given])
    lasting[given] = STATED_LASTING * noise[given]

    facing = axes_along(
        np.column_stack((np.cos(np.nan_to_num(headings)), np.sin(np.nan_to_num(headings))))
    )
    nothing = np.zeros((len(boxes), 2))
    return Measurements(
        ids=np.zeros(len(boxes), dtype=np.intp),
        classes=boxes.classes,
        scores=scores,
        places=centres[:, :2],
        axes=axes,
        noise=noise,
        lasting=lasting,
        reach=nothing,
        revision=nothing,
        mistakes=nothing,
        cut=nothing > 0,
        footprints=facing * sizes[:, :2, None] / 2,
        elevations=centres[:, 2] - station.ground.level(centres[:, :2]),
        sizes=sizes,
        headings=headings,
    )


def _upright(boxes: Boxes3D, station: Station) -> tuple[Array, Array]:
    """Length, width and height, and the heading. In an optical frame, a box's z need not be up."""
    turned = np.isfinite(boxes.rotations[:, 0, 0])
    axes = station.pose.rotation @ np.where(turned[:, None, None], boxes.rotations, np.eye(3))
    vertical = np.abs(station.ground.up @ axes).argmax(axis=1)
    order = np.array([[2, 1, 0], [0, 2, 1], [0, 1, 2]])[vertical]
    ahead = axes[np.arange(len(boxes)), :, order[:, 0]]
    headings = np.arctan2(ahead[:, 1], ahead[:, 0])
    return np.take_along_axis(boxes.sizes, order, axis=1), np.where(turned, headings, np.nan)

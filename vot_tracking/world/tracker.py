"""A second filter for each track, on its place in the fixed frame."""

import math

import numpy as np

from vot_tracking.arrays import Array
from vot_tracking.filters.filter import Filter, Measurements
from vot_tracking.filters.models import ConstantVelocity
from vot_tracking.filters.registry import build_filter
from vot_tracking.geometry.view import View
from vot_tracking.tracking.class_filters import ClassFilters
from vot_tracking.tracking.live_tracks import LiveTracks
from vot_tracking.world.ego_motion import EgoMotion
from vot_tracking.world.parameters import WorldParameters
from vot_tracking.world.ranging import locate, pitch_evidence
from vot_tracking.world.records import RECORD, along, covariance, describe
from vot_tracking.world.sighting import Sighting, sight
from vot_tracking.world.sizes import UNKNOWN_SIZE, size_table
from vot_tracking.world.tracks import WorldTracks

# In seconds and in units of the class's length, which is taken as a metre at least.
TYPICAL_Q = 0.3
NEW_TRACK_SPEED = 1.5
DRIVING_PITCH_ERROR = math.radians(0.7)
"""Suspension and uneven ground, which odometry rarely reports."""
MAX_PITCH_ERROR = math.radians(3)
"""A greater disagreement is more likely a child, or a target that is not on the ground."""
PITCH_MEMORY = 5.0
"""Seconds."""
ERROR_MEMORY = 0.3
"""Seconds over which lasting errors are averaged, about as long as the filter's memory."""
SIZE_MEMORY = 3.0
UNKNOWN_HEADING = math.pi**2 / 3
UNLOCATED_DISTANCE = 50.0
"""Metres: the distance assumed for a track that has not been located."""


class WorldTracker:
    """Follows the image tracker's tracks in metres, with the same kind of filter.

    A camera measures bearing well and range badly, so each track is filtered along and across
    its first line of sight. Errors that last are kept out of the filter, which would take them
    for truth, and added to the covariance that is reported.
    """

    def __init__(self, parameters: WorldParameters) -> None:
        """Start with no tracks."""
        self._parameters = parameters
        self._sizes = size_table(parameters.class_sizes)
        self._filters = ClassFilters(self._group_of, self._make_filter)
        self._records = np.zeros(0, dtype=RECORD)
        self._ego = EgoMotion()
        self._stamp = self._moved_at = -math.inf
        self._pitch_sums = np.zeros(2)
        self._blind = False

    @property
    def pitch_error(self) -> float:
        """The error of the camera's pitch to the ground that is assumed now, in radians."""
        driving = (
            DRIVING_PITCH_ERROR * math.exp(min(self._moved_at - self._stamp, 0.0) / PITCH_MEMORY)
            if self._moved_at > -math.inf
            else 0.0
        )
        excess, weight = self._pitch_sums
        given = math.radians(self._parameters.pitch_error)
        return math.sqrt(
            given**2 + max(driving**2, min(excess / (weight + 1e-9), MAX_PITCH_ERROR**2))
        )

    def lose_view(self) -> None:
        """Note a frame without a view, in which the boxes have had to follow the camera alone."""
        self._blind = True

    def carry(self, serials: Array, boxes: Array, view: View) -> Array:
        """Where the camera's own motion since the last view has put these boxes."""
        if self._blind or self._ego.previous is None or not self._ego.has_moved(view):
            return boxes
        offsets = self._places()[0] - self._ego.previous.pose.translation[:2]
        distances = np.full(len(serials), UNLOCATED_DISTANCE)
        _, rows, known = np.intersect1d(serials, self._records["serial"], return_indices=True)
        distances[rows] = np.maximum(np.hypot(*offsets.T) - self._records["inset"], 0.3)[known]
        return self._ego.carry(serials, boxes, distances, view)

    def update(self, tracks: LiveTracks, boxes: Array, view: View, stamp: float) -> WorldTracks:
        """Follow `tracks`, whose `detection_indices` are rows of the detections `boxes`."""
        before, dt = self._ego.previous, min(stamp - self._stamp, 1e3)
        moved = self._ego.has_moved(view)
        self._ego.previous, self._stamp, self._blind = view, stamp, False
        self._moved_at = stamp if moved else self._moved_at
        alive = np.isin(self._records["serial"], tracks.serials)
        self._records = self._records[alive]
        self._filters.keep(alive)
        if before:
            self._filters.predict(dt)

        seen = (tracks.matched).nonzero()[0]
        sighting = sight(boxes[tracks.detection_indices[seen]], view)
        sizes = np.array([self._size_of(name) for name in tracks.classes[seen]]).reshape(-1, 4)
        self._weigh_pitch(sighting, view, sizes, dt)
        fixes = locate(
            sighting,
            view,
            sizes,
            self._usual_heights(tracks.serials[seen]),
            pitch_error=self.pitch_error,
            error_floor=self._parameters.error_floor,
        )
        fresh = describe(fixes, view, tracks.serials[seen], sizes[:, 1])
        new = self._correct(fresh, tracks.scores[seen], dt)
        if len(new):
            self._start(fresh[new], tracks.classes[seen[new]])
        camera_velocity = (view.pose.translation - (before or view).pose.translation)[:2] / dt
        return self._report(tracks, view, camera_velocity)

    def _usual_heights(self, serials: Array) -> Array:
        heights = np.full(len(serials), np.nan)
        _, rows, known = np.intersect1d(serials, self._records["serial"], return_indices=True)
        heights[rows] = self._records["sizes"][known, 2]
        return heights

    def _size_of(self, name: str) -> tuple[float, ...]:
        return self._sizes.get(name.lower()) or self._sizes.get("*", UNKNOWN_SIZE)

    def _group_of(self, name: str) -> str:
        """Each known class pools its own noise: cars do not move like people."""
        known = name.lower() in self._sizes or name.lower() in self._parameters.filter_by_class
        return name.lower() if known else ""

    def _make_filter(self, group: str) -> Filter:
        parameters = self._parameters
        name = parameters.filter_by_class.get(group, parameters.filter)
        return build_filter(
            name,
            ConstantVelocity(2),
            P0=NEW_TRACK_SPEED**2,
            typical_q=TYPICAL_Q,
            **parameters.time_settings,
        )

    def _weigh_pitch(self, sighting: Sighting, view: View, sizes: Array, dt: float) -> None:
        """Keep a mean of how far the ground and the known heights disagree beyond their errors."""
        errors, variances = pitch_evidence(sighting, view, sizes)
        weights = 1 / (variances + self.pitch_error**2)
        excess = np.minimum(np.square(errors), 9 / weights) - 1.5 * variances
        self._pitch_sums = self._pitch_sums * math.exp(-dt / PITCH_MEMORY) + (
            weights @ excess,
            weights.sum(),
        )

    def _correct(self, fresh: Array, scores: Array, dt: float) -> Array:
        """Take the `fresh` records into the tracks that have one; return which are new."""
        records = self._records
        _, old, rows = np.intersect1d(fresh["serial"], records["serial"], return_indices=True)
        axes, fix = records["axes"][rows], fresh[old]
        z, (trust, quality) = np.zeros((len(records), 2)), np.zeros((2, len(records)))
        z[rows], quality[rows] = np.einsum("nij,nj->ni", axes, fix["place"]), scores[old]
        records["noise"][rows] = along(axes, covariance(fix["axes"], np.sqrt(fix["noise"])))
        # A jump in the lasting error, as when the border starts to cut the box, is noise too.
        jump = along(axes, fix["bias"] - 1.2 * records["bias"][rows]).clip(0)
        trust[rows] = 1 / (1 + (jump / self._filters.expected()[1][0, 0].T[rows]).max(axis=1))
        self._filters.update(Measurements(z.T[None], trust, quality), *_scales(records))

        for name in ("bias", "drift", "z", "inset"):
            records[name][rows] -= math.expm1(-dt / ERROR_MEMORY) * (
                fix[name] - records[name][rows]
            )
        records["fixes"][rows] += 1
        share = np.maximum(1 / (records["fixes"][rows, None] + 1), -math.expm1(-dt / SIZE_MEMORY))
        records["sizes"][rows] += share * (fix["sizes"] - records["sizes"][rows])
        return np.setdiff1d(np.arange(len(fresh)), old)

    def _start(self, fresh: Array, classes: Array) -> None:
        z = np.einsum("nij,nj->in", fresh["axes"], fresh["place"])[None]
        self._filters.add(classes, z, np.zeros((2, *z.shape[1:])), *_scales(fresh))
        self._records = np.concatenate((self._records, fresh))

    def _places(self) -> Array:
        """(2, N, 2): positions and velocities in the fixed frame."""
        return np.einsum(
            "nij,nki->knj", self._records["axes"], self._filters.estimate()[0].transpose(2, 0, 1)
        )

    def _report(self, tracks: LiveTracks, view: View, camera_velocity: Array) -> WorldTracks:
        records = self._records
        places, velocities = self._places()
        axes = records["axes"]
        P = np.einsum("nai,nakl,naj->nkilj", axes, self._filters.estimate()[1].T, axes).reshape(
            -1, 4, 4
        )
        P[:, :2, :2] += records["bias"]
        # A range that is off by a share makes the speed relative to the camera off by that share.
        relative = velocities - camera_velocity
        P[:, 2:, 2:] += records["drift"][:, None, None] * relative[:, :, None] * relative[:, None]

        sideways = velocities[:, ::-1] * [-1, 1]
        speeds = np.square(velocities).sum(axis=1)
        turn = np.einsum("ni,nij,nj->n", sideways, P[:, 2:, 2:], sideways) / np.maximum(
            speeds**2, 1e-18
        )
        moving = (
            speeds > 4 * along(velocities[:, None], P[:, 2:, 2:])[:, 0] / np.maximum(speeds, 1e-9)
        ) & (speeds > 0.04)
        records["heading"][moving] = np.arctan2(velocities[moving, 1], velocities[moving, 0])

        rows = tracks.serials.searchsorted(records["serial"])
        shown = (tracks.ids[rows] > 0).nonzero()[0]
        rows = rows[shown]
        return WorldTracks(
            view=view,
            ids=tracks.ids[rows],
            classes=tracks.classes[rows],
            scores=tracks.scores[rows],
            positions=np.column_stack((places, records["z"]))[shown],
            velocities=velocities[shown],
            covariances=P[shown],
            sizes=records["sizes"][shown],
            headings=records["heading"][shown],
            heading_variances=np.where(moving, np.minimum(turn, UNKNOWN_HEADING), UNKNOWN_HEADING)[
                shown
            ],
            unseen=self._stamp - tracks.last_seen[rows],
        )


def _scales(records: Array) -> tuple[Array, Array]:
    """The motion and variance scales that the filters take."""
    return np.square(records["pace"]) * np.ones((2, 1)), records["noise"].T.copy()

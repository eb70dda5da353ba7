"""A second filter for each track, on its place in the fixed frame."""

import math

import numpy as np

from vot_tracking.arrays import Array
from vot_tracking.filters import Bank, ConstantVelocity, make_filter
from vot_tracking.geometry.ranging import Fixes, locate, pitch_evidence
from vot_tracking.geometry.sighting import Sighting, sight
from vot_tracking.geometry.sizes import UNKNOWN_SIZE, size_table
from vot_tracking.geometry.view import View
from vot_tracking.tracking.banks import ClassBanks
from vot_tracking.tracking.ego_motion import EgoMotion
from vot_tracking.tracking.parameters import StageParameters
from vot_tracking.tracking.roster import Roster
from vot_tracking.tracking.world_tracks import WorldTracks

# In units of the object's length, but at least a metre: cars are faster than people.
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
FAR = 50.0
"""Metres: the distance assumed for a track that has not been located."""

_RECORD = np.dtype(
    [
        ("serial", int),
        ("axes", float, (2, 2)),
        ("bias", float, (2, 2)),
        ("drift", float, (2, 2)),
        ("sizes", float, 3),
        ("z", float),
        ("inset", float),
        ("heading", float),
        ("fixes", int),
    ]
)
"""`axes` has the line of sight at the track's birth, and its normal, as rows. `bias` is the lasting
error's covariance, `drift` that of the relative error in range, and `inset` the centre's distance
behind the near face."""


class WorldTracker:
    """Follows the image tracker's tracks in metres, with the same kind of filter.

    A camera measures bearing well and range badly, so each track is filtered along and across
    its first line of sight. Errors that last are kept out of the filter, which would take them
    for truth, and added to the covariance that is reported.
    """

    def __init__(self, parameters: StageParameters) -> None:
        """Start with no tracks."""
        self._parameters = parameters
        self._sizes = size_table(parameters.class_sizes)
        self._banks = ClassBanks(self._group_of, self._make_bank)
        self._records = np.zeros(0, dtype=_RECORD)
        self._ego = EgoMotion()
        self._stamp = self._moved_at = -math.inf
        self._pitch_sums = np.zeros(2)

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

    def carry(self, serials: Array, boxes: Array, view: View) -> Array:
        """Where the camera's own motion since the last view has put these boxes."""
        if self._ego.previous is None or not self._ego.has_moved(view):
            return boxes
        offsets = self._places()[0] - self._ego.previous.pose.translation[:2]
        distances = np.full(len(serials), FAR)
        _, rows, known = np.intersect1d(serials, self._records["serial"], return_indices=True)
        distances[rows] = np.maximum(np.hypot(*offsets.T) - self._records["inset"], 0.3)[known]
        return self._ego.carry(serials, boxes, distances, view)

    def update(self, roster: Roster, boxes: Array, view: View, stamp: float) -> WorldTracks:
        """Follow `roster`, whose `matches` are rows of the detections `boxes`."""
        before, dt = self._ego.previous, min(stamp - self._stamp, 1e3)
        moved = self._ego.has_moved(view)
        self._ego.previous, self._stamp = view, stamp
        self._moved_at = stamp if moved else self._moved_at
        alive = np.isin(self._records["serial"], roster.serials)
        self._records = self._records[alive]
        self._banks.keep(alive)
        if before:
            self._banks.predict(dt)

        seen = (roster.matches >= 0).nonzero()[0]
        sighting = sight(boxes[roster.matches[seen]], view)
        sizes = np.array([self._size_of(name) for name in roster.classes[seen]]).reshape(-1, 4)
        self._weigh_pitch(sighting, view, sizes, dt)
        fixes = locate(
            sighting,
            view,
            sizes,
            self._usual_heights(roster.serials[seen]),
            pitch_error=self.pitch_error,
            error_floor=self._parameters.error_floor,
        )
        self._absorb(fixes, view, roster, sizes, dt)
        camera_velocity = (view.pose.translation - (before or view).pose.translation)[:2] / dt
        return self._report(roster, view, camera_velocity)

    def _usual_heights(self, serials: Array) -> Array:
        heights = np.full(len(serials), np.nan)
        _, rows, known = np.intersect1d(serials, self._records["serial"], return_indices=True)
        heights[rows] = self._records["sizes"][known, 2]
        return heights

    def _size_of(self, name: str) -> tuple[float, ...]:
        return self._sizes.get(name.lower()) or self._sizes.get("*", UNKNOWN_SIZE)

    def _group_of(self, name: str) -> str:
        """Each known class pools its own noise: cars do not move like people."""
        known = name.lower() in self._sizes or name in self._parameters.filter_by_class
        return name if known else ""

    def _make_bank(self, group: str) -> Bank:
        parameters = self._parameters
        name = parameters.filter_by_class.get(group, parameters.filter)
        return make_filter(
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

    def _absorb(self, fixes: Fixes, view: View, roster: Roster, sizes: Array, dt: float) -> None:
        """Correct the tracks that have a fix, and start those that have their first."""
        seen = (roster.matches >= 0).nonzero()[0]
        fresh = np.zeros(len(seen), dtype=_RECORD)
        fresh["serial"], fresh["sizes"], fresh["z"] = (
            roster.serials[seen],
            fixes.sizes,
            fixes.centres[:, 2],
        )
        fresh["axes"] = np.stack((fixes.direction, fixes.direction[:, ::-1] * [-1, 1]), axis=1)
        distances = np.hypot(*(fixes.centres - view.pose.translation)[:, :2].T)
        fresh["inset"] = distances - fixes.distances
        fresh["bias"] = _covariance(fresh["axes"], fixes.bias)
        fresh["drift"] = (
            np.eye(2)
            * np.square(fixes.bias[:, 0] / np.maximum(distances, 0.5)).clip(0, 1)[:, None, None]
        )
        fresh["heading"] = np.arctan2(fixes.direction[:, 1], fixes.direction[:, 0])
        noise = _covariance(fresh["axes"], fixes.noise)

        records = self._records
        _, old, rows = np.intersect1d(fresh["serial"], records["serial"], return_indices=True)
        z, noise_scale = np.full((len(records), 2), np.nan), records["sizes"][:, 2:] * [0.1, 0.03]
        z[rows] = np.einsum("nij,nj->ni", records["axes"][rows], fixes.centres[old, :2])
        # A jump in the lasting error, as when the border starts to cut the box, is noise too.
        jump = fresh["bias"][old] - records["bias"][rows]
        variances = _along(records["axes"][rows], noise[old]) + _along(
            records["axes"][rows], jump
        ).clip(0)
        noise_scale[rows] = np.sqrt(variances)
        scores = roster.scores[roster.serials.searchsorted(records["serial"])]
        self._banks.update(z, scores=scores, noise_scale=noise_scale)
        for name in ("bias", "drift", "z", "inset"):
            records[name][rows] -= math.expm1(-dt / ERROR_MEMORY) * (
                fresh[name][old] - records[name][rows]
            )
        records["fixes"][rows] += 1
        share = np.maximum(1 / (records["fixes"][rows, None] + 1), -math.expm1(-dt / SIZE_MEMORY))
        records["sizes"][rows] += share * (fixes.sizes[old] - records["sizes"][rows])

        new = np.setdiff1d(np.arange(len(seen)), old)
        if len(new):
            self._banks.add(
                np.einsum("nij,nj->ni", fresh["axes"][new], fixes.centres[new, :2]),
                roster.classes[seen[new]],
                scale=np.maximum(sizes[new, 1], 1.0),
                noise_scale=fixes.noise[new],
            )
            self._records = np.concatenate((records, fresh[new]))

    def _places(self) -> Array:
        """(2, N, 2): positions and velocities in the fixed frame."""
        return np.einsum("nij,nki->knj", self._records["axes"], self._banks.state.reshape(-1, 2, 2))

    def _report(self, roster: Roster, view: View, camera_velocity: Array) -> WorldTracks:
        records = self._records
        places, velocities = self._places()
        axes = records["axes"]
        P = np.einsum("nai,nakl,naj->nkilj", axes, self._banks.axis_covariance(), axes).reshape(
            -1, 4, 4
        )
        P[:, :2, :2] += records["bias"]
        # A range that is off by a share makes the speed relative to the camera off by that share.
        relative = velocities - camera_velocity
        P[:, 2:, 2:] += records["drift"][:, :1, :1] * relative[:, :, None] * relative[:, None]

        sideways = velocities[:, ::-1] * [-1, 1]
        speeds = np.square(velocities).sum(axis=1)
        turn = np.einsum("ni,nij,nj->n", sideways, P[:, 2:, 2:], sideways) / np.maximum(
            speeds**2, 1e-18
        )
        moving = (
            speeds > 4 * _along(velocities[:, None], P[:, 2:, 2:])[:, 0] / np.maximum(speeds, 1e-9)
        ) & (speeds > 0.04)
        records["heading"][moving] = np.arctan2(velocities[moving, 1], velocities[moving, 0])

        rows = roster.serials.searchsorted(records["serial"])
        shown = (roster.ids[rows] > 0).nonzero()[0]
        rows = rows[shown]
        return WorldTracks(
            view=view,
            ids=roster.ids[rows],
            classes=roster.classes[rows],
            scores=roster.scores[rows],
            positions=np.column_stack((places, records["z"]))[shown],
            velocities=velocities[shown],
            covariances=P[shown],
            sizes=records["sizes"][shown],
            headings=records["heading"][shown],
            heading_variances=np.where(moving, np.minimum(turn, UNKNOWN_HEADING), UNKNOWN_HEADING)[
                shown
            ],
            unseen=self._stamp - roster.last_seen[rows],
        )


def _covariance(axes: Array, deviations: Array) -> Array:
    """(N, 2, 2) from the deviations (N, 2) along the rows of `axes`."""
    return np.einsum("nai,na,naj->nij", axes, np.square(deviations), axes)


def _along(axes: Array, covariances: Array) -> Array:
    """The variances along the rows of `axes`."""
    return np.einsum("nai,nij,naj->na", axes, covariances, axes)

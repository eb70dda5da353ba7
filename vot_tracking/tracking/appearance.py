"""The looks of the tracks, and how those of a frame's detections compare."""

from dataclasses import dataclass

import numpy as np

from vot_tracking.arrays import Array
from vot_tracking.boxes import areas, cut_edges, shared_areas
from vot_tracking.tracking.looks import Describer

AVERAGING_TIME = 2.0
"""Seconds of clear views over which a track's look is averaged."""
CLEAR = 0.8
"""The share of a box that no nearer one may cover, for its track to learn from it."""
CONFIDENT = 0.6
MOST_BOXES = 300
"""In a greater crowd, boxes are too small and too covered for their looks to help."""
NEUTRAL = 0.5
"""The distance that speaks neither for a pair nor against it."""
STRANGE, PATIENCE = 0.7, 1.5
"""Clear views at such a distance are set aside for so many seconds, as perhaps of another."""


@dataclass
class Look:
    """Of one track."""

    vector: Array
    views: float
    """How many clear views it is the average of; less than 1 if there was none yet."""
    stamp: float
    since: float
    """The stamp of the first."""
    stranger: "Look | None" = None
    """The average of the latest clear views, if they were all unlike this."""

    def blend(self, vector: Array, stamp: float) -> None:
        """Add a clear view."""
        self.views += 1
        share = max(1 / self.views, min(stamp - self.stamp, 0.5) / AVERAGING_TIME)
        blend = self.vector + share * (vector - self.vector)
        self.vector, self.stamp = blend / max(np.linalg.norm(blend), 1e-12), stamp


class Sightings:
    """The detections of one image. Each is described only once something asks for it."""

    def __init__(
        self, describer: Describer, image: Array, corners: Array, confidence: Array
    ) -> None:
        """Work out how clear each view is, from 0 to 1."""
        self._describer, self._image, self.corners = describer, image, corners
        self._vectors: dict[int, Array] = {}
        in_front = (corners[:, 3] > corners[:, 3, None]) & (confidence >= CONFIDENT)
        covered = (shared_areas(corners[:, None], corners) * in_front).sum(axis=1) / areas(corners)
        self.clarity = np.maximum(1 - covered, 0.0)
        at_side = cut_edges(corners, np.array(image.shape[1::-1]))[:, ::2].any(axis=1)
        self.clear = (self.clarity >= CLEAR) & (confidence >= CONFIDENT) & ~at_side

    def vectors(self, rows: Array) -> Array:
        """The looks of these detections, of which there must be some."""
        if new := sorted(set(rows.tolist()).difference(self._vectors)):
            described = self._describer.describe(self._image, self.corners[new])
            self._vectors.update(zip(new, described, strict=True))
        return np.array([self._vectors[row] for row in rows.tolist()])


class Appearance:
    """A look for each track, by its serial."""

    def __init__(self, describer: Describer) -> None:
        """Start with none."""
        self.describer = describer
        self.looks: dict[int, Look] = {}

    def distance(self, similarity: Array) -> Array:
        """About 0 for one person and 1 for two, and never far beyond."""
        same, different = self.describer.same, self.describer.different
        return np.clip((same - similarity) / (same - different), -0.25, 1.5)

    def compare(self, serials: Array, sightings: Sightings, rows: Array) -> Array:
        """For pairs of a track and a detection: below 0 if they look alike, above if not."""
        costs = np.zeros(len(serials))
        known = [pair for pair, serial in enumerate(serials.tolist()) if serial in self.looks]
        if known:
            looks = [self.looks[serial] for serial in serials[known].tolist()]
            vectors = sightings.vectors(rows[known])
            distances = self.distance(
                np.einsum("ij,ij->i", vectors, [look.vector for look in looks])
            )
            trust = sightings.clarity[rows[known]] * [min(look.views, 1.0) for look in looks]
            costs[known] = (distances - NEUTRAL) * trust
        return costs

    def learn(self, serials: Array, sightings: Sightings, rows: Array, stamp: float) -> None:
        """Let tracks learn from their detections: from clear ones, or any until there was one."""
        lessons = [
            (serial, row, look)
            for serial, row in zip(serials.tolist(), rows.tolist(), strict=True)
            if (look := self.looks.get(serial)) is None
            or (
                (sightings.clear[row] or look.views < 1)
                and stamp - look.stamp
                >= self.describer.refresh_time * (look.views >= 2 or not sightings.clear[row])
            )
        ]
        if not lessons:
            return
        vectors = sightings.vectors(np.array([row for _, row, _ in lessons]))
        for (serial, row, look), vector in zip(lessons, vectors, strict=True):
            worth = 1.0 if sightings.clear[row] else 0.5 * sightings.clarity[row]
            if look is None or (look.views < 1 and worth >= look.views):
                self.looks[serial] = Look(vector, worth, stamp, stamp)
            elif worth == 1:
                self._add_view(look, vector, stamp)

    def _add_view(self, look: Look, vector: Array, stamp: float) -> None:
        if look.views < 2 or self.distance(vector @ look.vector) < STRANGE:
            look.stranger = None
            look.blend(vector, stamp)
        elif look.stranger is None:
            look.stranger = Look(vector, 1.0, stamp, stamp)
        else:
            look.stranger.blend(vector, stamp)
            if stamp - look.stranger.since > PATIENCE:
                look.vector, look.stamp, look.stranger = look.stranger.vector, stamp, None

    def keep(self, serials: Array) -> None:
        """Forget all others."""
        self.looks = {
            serial: self.looks[serial] for serial in serials.tolist() if serial in self.looks
        }

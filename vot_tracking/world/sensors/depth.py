"""A depth image as a sensor: which of the surfaces in a box is the thing's own."""

import numpy as np

from vot_tracking.arrays import Array
from vot_tracking.geometry.view import SAMPLES, View
from vot_tracking.watch.depth import DepthUnit
from vot_tracking.world.live_tracks import LiveTracks
from vot_tracking.world.model.fit import Residual
from vot_tracking.world.model.shapes import Shapes
from vot_tracking.world.model.state import INSET, OFFSET, PLACE, Sight
from vot_tracking.world.plane import lengths
from vot_tracking.world.sensors.observation import Candidates, Measurements, Observation

THICKNESS = 0.2, 0.03
"""Assumed: samples within so many metres, and this share of the range, are one surface."""
SUPPORT = 0.12
"""Physical: the share of its box that a thing fills at least. Two legs do."""
NOISE = 0.02, 0.01
"""Assumed: the deviation of a surface's range, in metres and for each metre."""
FRONT = 0.6
"""Physical: the share of its inset by which a rounded front lies before the centre, on average."""
CLUTTER = 0.3
"""Assumed: surfaces in a box that are not the thing's, for each metre."""

_PLANE = np.column_stack((SAMPLES, np.ones(len(SAMPLES))))
_ONTO_PLANE = _PLANE @ np.linalg.pinv(_PLANE)


class DepthObservation(Observation):
    """The surfaces in some boxes. A wall between someone's legs or a post in front is clutter."""

    eagerness = 100.0

    def __init__(
        self, unit: DepthUnit, view: View, stamp: float, boxes: Array, owners: Array
    ) -> None:
        """By the time of `candidates`, `owners` holds the row of each corner box's track, or -1."""
        self._unit, self._view, self._owners = unit, view, owners
        rays = view.camera.rays((boxes[:, :2] + boxes[:, 2:]) / 2) @ view.pose.rotation.T
        samples = np.sort(view.depths_in(boxes)) * lengths(rays)[:, None]
        counts = np.isfinite(samples).sum(axis=1, keepdims=True)
        quantiles = np.arange(SUPPORT / 2, 1, SUPPORT)
        tried = np.take_along_axis(samples, (quantiles * counts).astype(int), axis=1)
        thickness = THICKNESS[0] + THICKNESS[1] * tried
        members = np.abs(samples[:, None] - tried[..., None]) <= thickness[..., None]
        support = members.sum(axis=2) / np.maximum(counts, len(SAMPLES) / 2)
        solid = support >= SUPPORT
        solid[:, 1:] &= ~(solid[:, :-1] & (np.diff(tried) <= thickness[:, 1:]))
        self._boxes, self._support = solid.nonzero()[0], support[solid]
        self._ranges = np.where(members, samples[:, None], 0.0)[solid].sum(axis=1)
        self._ranges /= members[solid].sum(axis=1)
        self._flush = _is_flush(boxes, view)[self._boxes]
        super().__init__(view, stamp, Measurements.plain(np.full(len(self._boxes), CLUTTER)))

    def candidates(self, tracks: LiveTracks) -> Candidates:
        """Each track with the surfaces in its box."""
        columns = (self._owners[self._boxes] >= 0).nonzero()[0]
        rows = self._owners[self._boxes[columns]]
        if len(rows):
            distances = lengths(tracks.x[rows, PLACE] - self._view.eye)
            self._unit.check(np.log(self._ranges[columns] / distances), self._view)
        used = slice(0 if self._unit.is_wrong else None)
        return Candidates(rows[used], columns[used], np.log(2 * self._support[columns[used]]))

    def residuals(self, x: Array, shapes: Shapes, columns: Array) -> list[Residual]:
        """The range of the thing's front."""
        sight, ranges = Sight.to(x, self._view.eye), self._ranges[columns, None]
        lasting = np.hypot(shapes.sprawls[:, None], NOISE[1] * ranges)
        front = sight.distance - FRONT * x[..., INSET] + lasting * x[..., OFFSET]
        front -= shapes.sprawls[:, None] / 2
        gradient = sight.along() | {INSET: -FRONT, OFFSET: lasting}
        return [Residual(ranges - front, gradient, np.square(NOISE[0] + NOISE[1] * ranges))]

    def detection_probability(self, shapes: Shapes, columns: Array) -> Array:
        """A picture is flush with what is around it, and a body is not."""
        return np.where(shapes.real == self._flush[columns], 0.1, 0.9)


def _is_flush(boxes: Array, view: View) -> Array:
    """Whether each box and a margin around it show one plane. Inverse depth is linear in one."""
    margins = (boxes[:, 2:] - boxes[:, :2]) / 4
    depths = view.depths_in(boxes + np.hstack((-margins, margins)))
    known = np.isfinite(depths)
    inverse = np.where(known, 1 / depths, 0.0)
    plane = inverse.sum(axis=1, keepdims=True) / np.maximum(known.sum(axis=1, keepdims=True), 1)
    for _ in range(3):
        plane = np.where(known, inverse, plane) @ _ONTO_PLANE
    on_it = np.abs(plane * depths - 1) * depths <= 2 * (NOISE[0] + NOISE[1] * depths)
    return on_it.sum(axis=1) >= (1 - SUPPORT) * np.maximum(known.sum(axis=1), len(SAMPLES) / 2)

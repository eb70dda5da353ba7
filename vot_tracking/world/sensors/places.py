"""A detector of people in a laser's scan as a sensor. It knows where, but nothing of the shape."""

import numpy as np

from vot_tracking.arrays import Array
from vot_tracking.geometry.readings import Boxes3D
from vot_tracking.geometry.view import Station
from vot_tracking.world.live_tracks import LiveTracks
from vot_tracking.world.model.shapes import Shapes
from vot_tracking.world.parameters import WorldParameters
from vot_tracking.world.sensors.boxes_3d import CLUTTER, BoxObservation, BoxSensor
from vot_tracking.world.sensors.observation import Measurements

EVIDENCE = 1.5
"""Assumed: the log likelihood ratio of such a detection, which has no score."""


class PlaceSensor(BoxSensor):
    """What lasts from scan to scan."""

    def observe(
        self, boxes: Boxes3D, station: Station, stamp: float, _parameters: WorldParameters
    ) -> "PlaceObservation":
        """One scan's people."""
        found = Measurements.plain(np.full(len(boxes), CLUTTER), EVIDENCE)
        found.starts, found.classes, found.scores = ~found.starts, boxes.classes, boxes.scores
        return PlaceObservation(self, station, stamp, found, boxes)


class PlaceObservation(BoxObservation):
    """The tracks keep the shapes that other sensors give them."""

    def detection_probability(self, shapes: Shapes, columns: Array) -> Array:  # noqa: ARG002
        """Only some shapes reach into the laser's plane."""
        return 0.9 * np.maximum(shapes.legs, 0.01)

    def _learn_shapes(self, tracks: LiveTracks, rows: Array, columns: Array) -> None:
        """It tells nothing of them."""

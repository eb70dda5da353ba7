"""A camera as a sensor of the world tracker."""

import math
import operator
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from vot_tracking.arrays import Array, row_sums, rows_of
from vot_tracking.boxes import CENTRE, centred, cut_edges
from vot_tracking.geometry.view import View
from vot_tracking.tracking.live_tracks import LiveTracks
from vot_tracking.world.angles import box_angles
from vot_tracking.world.depth import DepthSensor
from vot_tracking.world.ego_motion import EgoMotion
from vot_tracking.world.live_tracks import LiveWorldTracks
from vot_tracking.world.measurements import Company, Measurements
from vot_tracking.world.parameters import WorldParameters
from vot_tracking.world.pitch import PitchError
from vot_tracking.world.placing import place
from vot_tracking.world.plane import lengths
from vot_tracking.world.ranging import Optics, explain
from vot_tracking.world.recognition import recognise
from vot_tracking.world.shapes import shapes_for
from vot_tracking.world.size_belief import SizeBeliefs, SizeMemory
from vot_tracking.world.sizes import size_of, size_table
from vot_tracking.world.visibility import edges_behind_others, expected_boxes, in_plain_view
from vot_tracking.world.weighing import Evidence

CUT_TIME = 0.25
"""Seconds for which a box is suspected of being cut after it has been."""
UNLOCATED_DISTANCE = 50.0
"""Metres: the distance assumed for an image track that has no place yet."""


class CameraSensor:
    """What lasts of one camera from frame to frame.

    While it is the only sensor, an image track and its world track have the same id.
    """

    def __init__(self, parameters: WorldParameters) -> None:
        """Start with nothing seen."""
        self.error_floor = parameters.error_floor
        self.pitch = PitchError(math.radians(parameters.pitch_error))
        self.depth = DepthSensor()
        self._sizes = size_table(parameters.class_sizes)
        self.memory = SizeMemory()
        self._ego = EgoMotion()
        self._stamp = -math.inf
        self._cut_at: dict[int, float] = {}
        """When each image track, by its serial, last had a box on the border."""

    def lose_view(self) -> None:
        """Note a frame without a view, in which the boxes have had to follow the camera alone."""
        self._ego.previous = None

    def carry(self, image: LiveTracks, boxes: Array, view: View, world: LiveWorldTracks) -> Array:
        """Where the camera's own motion since the last view has put these tracks' corner boxes."""
        if self._ego.previous is None or not self._ego.has_moved(view):
            return boxes
        centres = lengths(world.places - self._ego.previous.pose.translation[:2])
        faces = np.maximum(centres - world.sizes[:, :2].mean(axis=1) / 2, 0.3)
        distances = np.append(faces, UNLOCATED_DISTANCE)[rows_of(world.ids, image.ids)]
        return self._ego.carry(image.serials, boxes, distances, view)

    def observe(
        self, image: LiveTracks, boxes: Array, view: View, stamp: float, *, blind: bool = False
    ) -> "CameraObservation":
        """One frame: the image tracks after their step, and the detections that they point to."""
        dt, self._stamp, self._ego.previous = min(stamp - self._stamp, 1e3), stamp, view
        matched = image.matched
        own = boxes[image.detection_indices[matched]]
        confirmed = image.confirmed[matched]
        rows = (matched & image.confirmed).nonzero()[0]
        angles = box_angles(own, view, self._lately_cut(image.serials[matched], own, view, stamp))
        behind = edges_behind_others(own, angles.foot)[confirmed]
        angles, ids, classes = angles[confirmed], image.ids[rows], image.classes[rows]
        shapes = shapes_for([size_of(self._sizes, name) for name in classes])
        # A foot behind a nearer box is too high in the image, as if by pitch.
        shown = ~behind[:, 0]
        self.pitch.observe(ids[shown], angles[shown], shapes.usual_heights[shown], view.height)
        # Where the border cuts a box, its width is the best that is left to go by.
        aspects = self.memory.aspects(ids)
        shapes.take_aspects(aspects * ~angles.whole)
        optics = Optics(view.height, self.pitch.deviation(mobile=view.mobile), self.error_floor)
        hypotheses = explain(angles, shapes, behind, optics)
        evidence = Evidence(angles, shapes, hypotheses, behind[:, 0], classes, image.scores[rows])
        if view.depth is not None:
            self.depth.refine(evidence, own[confirmed], view)
        return CameraObservation(self, view, dt, ids, evidence, own, blind)

    def _lately_cut(self, serials: Array, boxes: Array, view: View, stamp: float) -> Array:
        cut = serials[row_sums(cut_edges(boxes, view.camera.size)) > 0].tolist()
        self._cut_at = {
            serial: when for serial, when in self._cut_at.items() if stamp - when <= CUT_TIME
        } | dict.fromkeys(cut, stamp)
        return np.array([serial in self._cut_at for serial in serials.tolist()], dtype=bool)


@dataclass
class CameraObservation:
    """One frame's boxes, as an `Observation`."""

    sensor: CameraSensor
    view: View
    dt: float
    ids: Array
    """Of the confirmed image tracks that have a box."""
    evidence: Evidence
    boxes: Array
    """Of all image tracks, the tentative ones too: they may hide others."""
    blind: bool
    renamed: dict[int, int] = field(default_factory=dict)
    """After `measure`: the image tracks that have turned out to be known, and their true ids."""
    differ: Callable[[int, int], bool] = operator.eq
    """Whether two different ids clearly do not look alike."""

    @property
    def recognises(self) -> bool:
        """Unless it is blind."""
        return not self.blind

    def measure(self, tracks: LiveWorldTracks, _company: Company) -> Measurements:
        """The place of each box. A new image track may be a world track that was remembered."""
        ids, new = self.ids.copy(), rows_of(tracks.ids, self.ids) < 0
        if np.count_nonzero(new):
            unclaimed = tracks[rows_of(ids, tracks.ids) < 0]
            first_looks = self._place(self.evidence[new], SizeBeliefs.blank(ids[new]))
            known = recognise(unclaimed, first_looks)
            known[list(map(self.differ, ids[new].tolist(), known.tolist()))] = 0
            rows = new.nonzero()[0][known > 0]
            ids[rows] = known[known > 0]
            self.renamed = dict(zip(self.ids[rows].tolist(), ids[rows].tolist(), strict=True))
        return self.place(ids, tracks.ids)

    def place(self, ids: Array, alive: Array) -> Measurements:
        """The boxes' places under these `ids`. What was learnt of those not `alive` may go."""
        with self.sensor.memory.recalled(ids, self.evidence.shapes, alive) as beliefs:
            return self._place(self.evidence, beliefs)

    def faces(self, tracks: LiveWorldTracks) -> Array:
        """Which tracks have their middle in the image."""
        boxes, depths = expected_boxes(tracks, self.view)
        middles = centred(boxes)[:, CENTRE]
        return (depths > 0) & (row_sums((middles > 0) & (middles < self.view.camera.size)) == 2)

    def should_see(self, tracks: LiveWorldTracks) -> Array:
        """Which tracks are in plain view of a detector that can see."""
        return in_plain_view(tracks, self.view, self.boxes) & (not self.blind)

    def _place(self, evidence: Evidence, beliefs: SizeBeliefs) -> Measurements:
        return place(evidence, beliefs, self.view, self.dt, self.sensor.error_floor)

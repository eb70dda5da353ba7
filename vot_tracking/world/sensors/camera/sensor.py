"""A camera as a sensor of the world tracker."""

import math

import numpy as np

from vot_tracking.arrays import Array, blocks, row_sums, rows_of
from vot_tracking.boxes import CENTRE, SIZE, areas, centred, cut_edges, shared_areas
from vot_tracking.geometry.view import View
from vot_tracking.limits import TRIED
from vot_tracking.tracking.assignment import pairs_within
from vot_tracking.tracking.ids import Ids
from vot_tracking.tracking.image_tracker import ImageTracker
from vot_tracking.tracking.live_tracks import LiveTracks as ImageTracks
from vot_tracking.world.live_tracks import LiveTracks
from vot_tracking.world.model.fit import Residual
from vot_tracking.world.model.shapes import Shapes
from vot_tracking.world.model.state import BASE, BREADTH, INSET, PLACE, TOP
from vot_tracking.world.parameters import WorldParameters
from vot_tracking.world.plane import axes_along, lengths, units, variances_along
from vot_tracking.world.sensors.camera import edges, from_above
from vot_tracking.world.sensors.camera.angles import box_angles
from vot_tracking.world.sensors.camera.bounds import HIDDEN, SHORT, shortfalls
from vot_tracking.world.sensors.camera.ego_motion import EgoMotion
from vot_tracking.world.sensors.camera.links import Links
from vot_tracking.world.sensors.camera.pitch import PitchError
from vot_tracking.world.sensors.camera.visibility import expected_boxes, in_plain_view
from vot_tracking.world.sensors.observation import GATE, Candidates, Measurements, Observation
from vot_tracking.world.tracks import PRESENCE, SETTLED

CLUTTER, CONTINUED = 0.05, 0.5
"""Assumed: the density of boxes that are no known track's, with each edge in box sizes, and the
share of that for a box which continues an image track."""
ABSENCE, OFF_COURSE = 6.0, 8.0
"""Assumed: the log likelihood ratio against a track that has been unseen for two seconds, if it
stood, and if it walked and the box is off its predicted path. It begins after one second."""
COURSE_ERROR, RANGE_ERROR = 0.17, 0.03
"""Assumed: the m/s by which a steady walker leaves their predicted path, and the share by which
the range that a box's size gives is off."""
PART = 3.0
"""Assumed: the log likelihood ratio against a box that lies within a better one."""
LOYALTY = 0.7
"""Assumed: the log likelihood ratio for the world track that a box's image track has had."""


class CameraSensor:
    """What lasts of one camera from frame to frame."""

    def __init__(self, image: ImageTracker, ids: Ids) -> None:
        """`image` tracks its boxes, with these `ids`."""
        self.image, self.links = image, Links(image, ids)
        self.pitch, self.ego = PitchError(), EgoMotion()

    def carry(self, image: ImageTracks, boxes: Array, view: View, world: LiveTracks) -> Array:
        """Where the camera's own motion since the last view has put these tracks' corner boxes."""
        if self.ego.previous is None or not self.ego.has_moved(view):
            return boxes
        before = self.ego.previous
        faces = lengths(world.x[:, PLACE] - before.eye) - world.x[:, INSET]
        rows = self.links.rows(world, image.serials)
        if before.is_steep:
            distances = np.append(before.height - world.x[:, TOP] / 2, before.height)[rows]
        else:
            distances = np.append(faces, 50.0)[rows]
        return self.ego.carry(image.serials, boxes, np.maximum(distances, 0.3), view)


class CameraObservation(Observation):
    """The detections that the image tracker has just taken."""

    def __init__(
        self, sensor: CameraSensor, view: View, parameters: WorldParameters, *, blind: bool
    ) -> None:
        """A detector that is `blind` misses nobody."""
        image, frame = sensor.image.tracks, sensor.image.frame
        self._sensor, self._view, self._blind, sensor.ego.previous = sensor, view, blind, view
        self.recognises, self.boxes = not blind, frame.detections.corners
        self.angles = box_angles(self.boxes, view)
        self.owners = np.full(len(self.boxes), -1)
        """After `learn`: the row of each box's track, or -1."""
        pitch = sensor.pitch.deviation(math.radians(parameters.pitch_error), mobile=view.mobile)
        self._optics = edges.Optics(view, pitch, parameters.error_floor, frame.dt or 1.0)
        self._image_rows = rows_of(image.detection_indices, frame.detections.indices)
        self._serials = np.append(image.serials, -1)[self._image_rows]
        self._distances = np.full(len(self.boxes), np.inf)

        scores, confirmed = frame.detections.scores, np.append(image.confirmed, False)
        starts = (scores >= parameters.birth_score) & (self._image_rows >= 0)
        evidence = sensor.image.score_levels.evidence(
            scores, frame.detections.classes, parameters.birth_score
        )
        found = Measurements(
            clutter=np.full(len(scores), CLUTTER),
            evidence=evidence - PART * _parts(self.boxes, scores),
            delays=np.zeros(len(scores)),
            starts=starts | confirmed[self._image_rows],
            classes=frame.detections.classes,
            scores=scores,
        )
        super().__init__(view, frame.stamp, found)

    def candidates(self, tracks: LiveTracks) -> Candidates:
        """The boxes in each track's direction, and the one that continues its image track."""
        linked = self._sensor.links.rows(tracks, self._serials)
        self._short = self._shortfalls(tracks, linked)
        self.found.clutter[linked >= 0] *= CONTINUED
        rows, columns = self._in_direction(tracks)
        others, loyal = linked[columns] != rows, (linked >= 0).nonzero()[0]
        rows, columns = np.append(rows[others], linked[loyal]), np.append(columns[others], loyal)
        cues = LOYALTY * (linked[columns] == rows)
        asked = (cues == 0) | (tracks.unrecognised[rows] > PRESENCE)
        cues[asked] += self._sensor.links.looks(tracks.serials[rows[asked]], columns[asked])
        absence = ABSENCE * (tracks.unseen[rows] - 1).clip(0, 1)
        if len(back := (tracks.moving[rows] & (absence > 0)).nonzero()[0]):
            on_course = self._on_course(tracks[rows[back]], columns[back])
            absence[back] *= OFF_COURSE / ABSENCE * (1 - on_course)
        return Candidates(rows, columns, cues - absence)

    def residuals(self, x: Array, shapes: Shapes, columns: Array) -> list[Residual]:
        """The four edges."""
        return edges.residuals(x, shapes, self.angles[columns], self._short[columns], self._optics)

    def detection_probability(self, shapes: Shapes, columns: Array) -> Array:
        """A detector finds likenesses too, but seldom gives them its best scores."""
        lead = (self.found.evidence[columns] - 2.0).clip(0) * min(self._sensor.image.frame.dt, 0.5)
        return 0.9 * np.exp(-lead * ~shapes.real)

    def guess(self, shapes: Shapes, columns: Array) -> Array:
        """The nearest that fits."""
        return edges.nearest_fit(shapes, self.angles[columns], self._view)

    def learn(self, tracks: LiveTracks, rows: Array, columns: Array) -> None:
        """Share ids with the image tracks, and see whether the boxes agree with the ground."""
        self.owners[columns] = rows
        self._distances[columns] = lengths(tracks.x[rows, PLACE] - self._view.eye)
        tracks.glimpsed[rows] = self.angles.cut[columns].any(axis=1)
        self._sensor.links.learn(tracks, rows, columns, self._image_rows[columns])
        self._learn_pitch(tracks, rows, columns)

    def visibility(self, tracks: LiveTracks) -> Array:
        """1 in plain view of a detector that can see."""
        return in_plain_view(tracks, self._view, self.boxes, self._distances) * (1.0 - self._blind)

    def _learn_pitch(self, tracks: LiveTracks, rows: Array, columns: Array) -> None:
        whole = (row_sums(self._short[columns]) < HIDDEN) & (tracks.existence[rows] > 0.9)
        heights = tracks.sizes[rows[whole], 2] / self._view.height
        self._sensor.pitch.observe(
            tracks.serials[rows[whole]], self.angles[columns[whole]], heights
        )

    def _shortfalls(self, tracks: LiveTracks, linked: Array) -> Array:
        """(N, 4): the probability that each edge is a bound. `linked` are the boxes' tracks."""
        x = tracks.x
        spans = np.column_stack((x[:, TOP] - x[:, BASE], lengths(x[:, PLACE] - self._view.eye)))
        shown = np.vstack((x[:, BREADTH, None] / spans.clip(0.01), (0, 0)))[linked]
        still = np.append(~tracks.moving & (tracks.hits >= SETTLED / 2), False)[linked]
        return shortfalls(self.angles, self.boxes, shown, still)

    def _on_course(self, tracks: LiveTracks, columns: Array) -> Array:
        """From 0 to 1: how well each box lies where its walker would be, had they kept their pace.

        Most walkers do, so that is far narrower than the covariance, which allows for turns.
        """
        expected, depths = expected_boxes(tracks, self._view)
        visible, boxes = expected.clip(0, np.tile(self._view.camera.size, 2)), self.boxes[columns]
        shift = lengths(centred(boxes)[:, CENTRE] - centred(visible)[:, CENTRE])
        across = shift * depths / self._view.camera.focal_length
        sizes = [centred(corners)[:, SIZE].max(axis=1).clip(1) for corners in (boxes, visible)]
        along = np.log(sizes[0] / sizes[1]) * depths
        deviation = COURSE_ERROR * tracks.unseen * np.maximum(tracks.sizes[:, 0], 1.0)
        misses = np.square(across / deviation) + np.square(
            along / (deviation + RANGE_ERROR * depths)
        )
        return (2 * np.exp(-misses / 2)).clip(0, 1) * (depths > 0)

    def _in_direction(self, tracks: LiveTracks) -> tuple[Array, Array]:
        """Pairs whose bearings and elevations agree within a box's size and the track's gate."""
        x, view, angles = tracks.x, self._view, self.angles
        offsets = x[:, PLACE] - view.eye
        ahead, left = view.level_axes[:2, :2] @ offsets.T
        rise = tracks.lifts + (x[:, BASE] + x[:, TOP]) / 2 - view.height
        distances = np.maximum(np.hypot(lengths(offsets), rise), 0.3)
        middles = np.column_stack((np.arctan2(left, ahead), np.arctan2(rise, lengths(offsets))))
        along, across = np.sqrt(variances_along(axes_along(units(offsets)), tracks.P[:, :2, :2])).T
        reach = np.column_stack(
            (
                x[:, BREADTH] / 2 + GATE * across,
                (x[:, TOP] + GATE * along * np.abs(rise) / distances) / 2,
            )
        )
        boxes = np.column_stack((angles.bearing, (angles.foot + angles.head) / 2))
        return pairs_within(middles, reach / distances[:, None], boxes, TRIED)


class SteepObservation(CameraObservation):
    """The same from a camera that looks steeply down, where nobody hides another."""

    def residuals(self, x: Array, shapes: Shapes, columns: Array) -> list[Residual]:
        """The four edges."""
        boxes, short = self.boxes[columns], self._short[columns]
        return from_above.residuals(x, shapes, boxes, short, self._optics)

    def guess(self, shapes: Shapes, columns: Array) -> Array:
        """Under the box's centre."""
        return from_above.first_guess(shapes, self.boxes[columns], self._view)

    def _learn_pitch(self, tracks: LiveTracks, rows: Array, columns: Array) -> None:
        """No edge is known to lie on the ground."""

    def _shortfalls(self, tracks: LiveTracks, linked: Array) -> Array:  # noqa: ARG002
        return np.where(cut_edges(self.boxes, self._view.camera.size), 1.0, SHORT)

    def _in_direction(self, tracks: LiveTracks) -> tuple[Array, Array]:
        return from_above.nearby_pairs(tracks, self.boxes, self._view)


def _parts(boxes: Array, scores: Array) -> Array:
    """From 0 to 1: how far each corner box is a poorer second look at part of another's thing."""
    shares = np.zeros(len(boxes))
    for rows in blocks(len(boxes), len(boxes)):
        better = scores > scores[rows, None] + 0.15
        shares[rows] = (shared_areas(boxes[rows, None], boxes) * better).max(axis=1)
    return np.square(shares / areas(boxes))

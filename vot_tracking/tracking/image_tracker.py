"""The multi-target tracker in the image plane: one step, from boxes to tracks."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from vot_tracking.arrays import TIME_SLACK, Array
from vot_tracking.boxes import CENTRE, HEIGHT, SIZE, centred, cornered
from vot_tracking.filters.filter import Noise
from vot_tracking.limits import MAX_TRACKS
from vot_tracking.tracking.appearance import Sightings
from vot_tracking.tracking.association import (
    Association,
    allowed,
    associate,
    gate,
    in_doubt,
    predictions,
    resumption,
)
from vot_tracking.tracking.births import Births, leaps
from vot_tracking.tracking.border import completed
from vot_tracking.tracking.box_filters import BoxFilters, trust
from vot_tracking.tracking.camera_motion import moved
from vot_tracking.tracking.classes import vote, without_doubles
from vot_tracking.tracking.costs import Predicted
from vot_tracking.tracking.extent import MANY_TRACKS, Extent
from vot_tracking.tracking.ids import Ids
from vot_tracking.tracking.live_tracks import LiveTracks
from vot_tracking.tracking.looks import Describer
from vot_tracking.tracking.parameters import TrackerParameters
from vot_tracking.tracking.reporting import report
from vot_tracking.tracking.scores import ScoreLevels
from vot_tracking.tracking.screening import Screening, ValidDetections, screen
from vot_tracking.tracking.tracks import Tracks
from vot_tracking.tracking.vision import Vision


class CameraAid(NamedTuple):
    """What a calibrated camera with a known pose can tell the image-plane tracker."""

    size: Array
    """Of the image."""
    carry: Callable[[LiveTracks, Array], Array] | None
    """Takes the tracks and their (N, 4) corners, and moves them as the camera has moved."""


@dataclass(frozen=True)
class Frame:
    """What one step works on."""

    detections: ValidDetections
    confidence: Array
    stamp: float
    dt: float
    sightings: Sightings | None


class ImageTracker:
    """What `Tracker`, the tracker node and the command line all run."""

    def __init__(self, parameters: TrackerParameters, ids: Ids, describer: Describer) -> None:
        """Start with no tracks."""
        self.parameters, self._ids = parameters, ids
        nothing = screen([], None, None, 0.0).detections
        self.tracks = LiveTracks.tentative(nothing, np.zeros(0), 0.0, 0)
        self.latest = Tracks(stamp=-math.inf)
        self.frame = Frame(nothing, np.zeros(0), -math.inf, 0.0, None)
        """The latest."""
        self.refused = 0
        """How many tracks there was no room for."""
        self.vision, self._filters = Vision(describer), BoxFilters(parameters)
        self._births, self._extent = Births(), Extent()
        self._confirmations = self._next_serial = 0

    @property
    def noise(self) -> Noise:
        """The noise of cx, cy, w and h in box heights, from the filter with the most tracks."""
        return self._filters.main.noise

    @property
    def score_levels(self) -> ScoreLevels:
        """Those of its detector."""
        return self._births.levels

    def configure(self, parameters: TrackerParameters, describer: Describer) -> None:
        """Change parameters. Tracks keep their ids and states, also under another filter."""
        if describer is not self.vision.appearance.describer:
            self.vision = Vision(describer)
        previous, self.parameters = self.parameters, parameters
        if previous.filter_choice != parameters.filter_choice:
            boxes, rates = self._filters.estimate()[0].swapaxes(1, 2)
            self._filters = BoxFilters(parameters)
            if len(tracks := self.tracks):
                self._filters.start(tracks.classes, boxes, rates, tracks.usual_sizes[:, 1])

    def step(
        self,
        screening: Screening,
        stamp: float,
        camera: CameraAid | None = None,
        image: Array | None = None,
        *,
        wary: bool = False,
    ) -> None:
        """Take a frame that is later than the last. `latest` then holds the tracks.

        If it is `wary` of the stamp, it gives out no id.
        """
        parameters, detections = self.parameters, screening.detections
        if not parameters.strict_classes:
            detections = without_doubles(detections)
        dt = min(stamp - self.latest.stamp, 2 * parameters.max_coast_time + 1)
        confidence, may_start = self._births.weigh(detections, stamp, dt, parameters)
        image = image if parameters.use_image else None
        sightings = self.vision.sightings(image, detections.corners, confidence)
        self.frame = frame = Frame(detections, confidence, stamp, dt, sightings)
        camera = self._locate_camera(camera, image, detections)

        self._retire(stamp)
        predicted = self._predict(frame, camera)
        matches = self._correct(frame, predicted, self._associate(frame, predicted))
        may_start[matches[matches >= 0]] = False
        if np.count_nonzero(may_start):
            matches = np.concatenate(
                (matches, self._start(frame, predicted, may_start.nonzero()[0]))
            )
        if not wary:
            self._confirm(frame)
        self._births.learn(self.tracks, stamp, dt)
        if sightings and np.count_nonzero(matches >= 0):
            self._recognise(sightings, matches, stamp)
        self._report(stamp)

    def rename(self, true_ids: Mapping[int, int]) -> None:
        """Give new tracks the ids that they had before, and report anew."""
        self.vision.identities.rename(true_ids)
        self._rename(true_ids)
        self._report(self.latest.stamp)

    def _locate_camera(
        self, camera: CameraAid | None, image: Array | None, detections: ValidDetections
    ) -> CameraAid | None:
        """Find where the image ends, and how the camera has moved: by TF, or else by the image."""
        if image is None or (camera and camera.carry):
            self.vision.motion.reset()
        elif (motion := self.vision.motion.follow(image, detections.corners)) is None:
            camera = CameraAid(np.array(image.shape[1::-1]), None)
        else:
            self.vision.identities.move(motion)
            camera = CameraAid(np.array(image.shape[1::-1]), lambda _, boxes: moved(boxes, motion))
        self._extent.size = camera.size if camera else None
        # Once many tracks have shown the view, a look now and then is enough.
        if len(detections) and (self._confirmations <= MANY_TRACKS or self._births.open_to_all):
            self._extent.observe(detections.corners, self._confirmations)
        return camera

    def _retire(self, stamp: float) -> None:
        """End old tracks before matching, so that after a silence no newcomer inherits an id."""
        tracks = self.tracks
        recent = tracks.last_seen >= stamp - self.parameters.max_coast_time - TIME_SLACK
        self._keep(recent & (tracks.confirmed | (tracks.last_seen >= self._births.last_chance)))

    def _keep(self, alive: Array) -> None:
        if np.count_nonzero(~alive):
            self.tracks = self.tracks[alive]
            self._filters.keep(alive)
            if self.vision.appearance.looks:
                self.vision.appearance.keep(self.tracks.serials)

    def _predict(self, frame: Frame, camera: CameraAid | None) -> Predicted:
        """Advance the filters, and return what each track expects to be visible."""
        tracks, filters = self.tracks, self._filters
        filters.relax_sizes(~tracks.matched, tracks.usual_sizes, frame.dt)
        if self.latest.stamp > -math.inf:
            filters.predict(frame.dt)
        boxes, variances = filters.next_boxes()
        if camera and camera.carry and len(tracks):
            carried = centred(camera.carry(tracks, cornered(boxes)))
            growth = np.clip(carried[:, SIZE] / boxes[:, SIZE], 0.1, 10)
            carried[:, SIZE] = growth * boxes[:, SIZE]
            filters.shift((carried - boxes).T[None])
            tracks.usual_sizes *= growth
            tracks.last_boxes[:, CENTRE] += (carried - boxes)[:, CENTRE]
            tracks.last_boxes[:, SIZE] *= growth
            boxes = carried
        return predictions(tracks, boxes, variances, self._extent)

    def _associate(self, frame: Frame, predicted: Predicted) -> Association:
        tracks, detections = self.tracks, frame.detections
        pairs = gate(predicted, detections, frame.confidence)
        possible = allowed(
            pairs, tracks.classes, detections.classes, strict_classes=self.parameters.strict_classes
        )
        if frame.sightings:
            asked = in_doubt(pairs, possible)
            pairs.looks[asked] = self.vision.appearance.compare(
                tracks.serials[pairs.rows[asked]], frame.sightings, pairs.columns[asked]
            )
        resumed = resumption(pairs, tracks, frame.stamp, self._extent)
        return associate(pairs, possible, resumed, (len(tracks), len(detections)))

    def _correct(self, frame: Frame, predicted: Predicted, association: Association) -> Array:
        """Update the tracks, and return the row of each one's detection or -1."""
        tracks, matches = self.tracks, association.matches
        if not (len(tracks) and len(frame.detections)):
            tracks.detection_indices = matches.copy()
            return matches
        # The filters want a row for every track. At -1 that is the last box, with no weight.
        found, matched, size = frame.detections, matches >= 0, self._extent.size
        boxes, scores = found.boxes.take(matches, axis=0), found.scores[matches]
        np.copyto(tracks.last_boxes, boxes, where=matched[:, None])
        boxes = boxes if size is None else completed(boxes, tracks.usual_sizes, size)
        confidence, elapsed = frame.confidence[matches], frame.stamp - self.latest.stamp
        tracks.detection_indices = np.where(matched, found.indices[matches], -1)
        tracks.record(boxes[:, SIZE], confidence, scores, frame.stamp, elapsed)
        votes = matched * confidence * min(frame.dt, 1.0)
        vote(tracks.classes, tracks.class_leads, found.classes[matches], votes)
        weights = matched * trust(confidence, association.crowding, frame.dt)
        self._filters.correct(boxes, weights, scores, predicted.boxes)
        return matches

    def _start(self, frame: Frame, predicted: Predicted, rows: Array) -> Array:
        """Start a track at each of these detections, and a second where it may be a fast target.

        Returns the row of each new track's detection, or -1 for such a guess.
        """
        seen_once = (self.tracks.born == self.latest.stamp) & ~self.tracks.matched
        fast, velocities = leaps(frame.detections.boxes[rows], predicted.boxes[seen_once], frame.dt)
        count, room = len(rows), MAX_TRACKS - len(self.tracks)
        self.refused += max(count + len(fast) - room, 0)
        rates = np.zeros((count + len(fast), 4))
        rates[count:, CENTRE] = velocities
        rows = np.concatenate((rows, rows[fast]))[:room]
        if not room:
            return rows
        first, confidence = frame.detections[rows], frame.confidence[rows]
        first.indices[count:] = rows[count:] = -1
        self._filters.start(first.classes, first.boxes, rates[:room], first.boxes[:, HEIGHT])
        new = LiveTracks.tentative(first, confidence, frame.stamp, self._next_serial)
        self.tracks = self.tracks.joined(new)
        self._next_serial += len(new)
        return rows

    def _confirm(self, frame: Frame) -> None:
        """Give ids to the tentative tracks that have lasted."""
        tracks = self.tracks
        if np.count_nonzero(~tracks.confirmed):
            ready = self._births.confirmable(tracks, frame.stamp, frame.dt, self.parameters)
            tracks.ids[ready] = self._ids.take(len(ready))
            tracks.waited[ready] = frame.stamp - tracks.born[ready]
            self._confirmations += len(ready)

    def _recognise(self, sightings: Sightings, matches: Array, stamp: float) -> None:
        """Learn the tracks' looks, and give those who have lost their ids these back."""
        tracks, matched, identities = self.tracks, matches >= 0, self.vision.identities
        self.vision.appearance.learn(tracks.serials[matched], sightings, matches[matched], stamp)
        identities.observe(tracks, sightings.corners[matches], stamp, self.parameters.memory_time)
        self._rename(identities.undo_swaps(tracks, stamp))
        returned = identities.returns(self.tracks, stamp)
        identities.rename(returned)
        self._rename(returned)

    def _rename(self, true_ids: Mapping[int, int]) -> None:
        """Hidden tracks that still hold one of the ids end."""
        if not true_ids:
            return
        renamed = np.isin(self.tracks.ids, [*true_ids])
        self.tracks.returned |= renamed
        self._keep(renamed | ~np.isin(self.tracks.ids, [*true_ids.values()]))
        self.tracks.ids[:] = [true_ids.get(track, track) for track in self.tracks.ids.tolist()]

    def _report(self, stamp: float) -> None:
        self.latest = report(self.tracks, self._filters, stamp, self.parameters, self._extent)

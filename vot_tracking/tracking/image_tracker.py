"""The multi-target tracker in the image plane: one step, from boxes to tracks."""

import math
from collections import Counter
from collections.abc import Callable, Mapping
from typing import NamedTuple, TypeVar

import numpy as np

from vot_tracking.arrays import TIME_SLACK, Array
from vot_tracking.boxes import CENTRE, HEIGHT, SIZE, centred, cornered
from vot_tracking.filters.filter import Noise
from vot_tracking.limits import MAX_TRACKS
from vot_tracking.timeline import Arrival, Timeline
from vot_tracking.tracking.association import associate, predictions
from vot_tracking.tracking.births import Births, leaps
from vot_tracking.tracking.border import clipped, completed
from vot_tracking.tracking.box_filters import BoxFilters
from vot_tracking.tracking.costs import Predicted
from vot_tracking.tracking.extent import MANY_TRACKS, Extent
from vot_tracking.tracking.live_tracks import LiveTracks
from vot_tracking.tracking.parameters import TrackerParameters
from vot_tracking.tracking.reporting import report
from vot_tracking.tracking.screening import Screening, ValidDetections, screen
from vot_tracking.tracking.tracks import Tracks

LONG_GAPS = 5
"""So many in a row are worth a warning."""
T = TypeVar("T")


class CameraAid(NamedTuple):
    """What a calibrated camera with a known pose can tell the image-plane tracker."""

    size: Array
    """Of the image."""
    carry: Callable[[LiveTracks, Array], Array]
    """Takes the tracks and their (N, 4) corners, and moves them as the camera has moved."""


class ImageTracker:
    """What `Tracker`, the tracker node and the command line all run."""

    tracks: LiveTracks
    latest: Tracks
    _filters: BoxFilters
    births: Births
    _extent: Extent

    def __init__(self, parameters: TrackerParameters) -> None:
        """Start with no tracks."""
        self.parameters = parameters
        self.counts: Counter[str] = Counter()
        """How often each irregular thing has happened."""
        self.long_gaps = 0
        """How many frames in a row came too late for any track to have lasted."""
        self._next_id, self._next_serial = 1, 0
        self.reset()

    @property
    def noise(self) -> Noise:
        """The noise of cx, cy, w and h in box heights, from the filter with the most tracks."""
        return self._filters.main.noise

    def reset(self) -> None:
        """Forget the tracks, the time and the learnt noise, but not which ids are spent."""
        self._timeline = Timeline()
        self._clear()

    def configure(self, parameters: TrackerParameters) -> None:
        """Change parameters. Tracks keep their ids and states, also under another filter."""
        previous, self.parameters = self.parameters, parameters
        if previous.filter_choice != parameters.filter_choice:
            boxes, rates = self._filters.estimate()[0].swapaxes(1, 2)
            self._filters = BoxFilters(parameters)
            if len(tracks := self.tracks):
                self._filters.start(tracks.classes, boxes, rates, tracks.usual_sizes[:, 1])

    def admit(self, stamp: float, frame: T) -> tuple[Arrival, list[T]]:
        """Place a frame in time, and return the frames to `step` through; see `Timeline.admit`."""
        before = self._timeline.latest
        arrival, frames = self._timeline.admit(stamp, frame)
        self.long_gaps = (self.long_gaps + 1) * (stamp - before > self.parameters.max_coast_time)
        if arrival is Arrival.STALE:
            self.counts["late or repeated frames"] += 1
        elif arrival is Arrival.RESTART:
            self.counts["restarts"] += 1
            self._clear()
        return arrival, frames

    def step(self, screening: Screening, stamp: float, camera: CameraAid | None = None) -> None:
        """Take the detections of a frame that was admitted. `latest` then holds the tracks."""
        parameters, detections = self.parameters, screening.detections
        dt = min(stamp - self.latest.stamp, 2 * parameters.max_coast_time + 1)
        self.counts["invalid boxes"] += screening.invalid
        confidence, may_start = self.births.weigh(screening, stamp, dt, parameters)
        self._observe_extent(detections)

        self._retire(stamp)
        predicted = self._predict(stamp, dt, camera)
        matches = associate(predicted, self.tracks.classes, detections, confidence)
        self._correct(predicted, detections, confidence, matches, stamp, camera)
        may_start[matches[matches >= 0]] = False
        if np.count_nonzero(may_start):
            self._start(predicted, detections[may_start], confidence[may_start], stamp, dt)
        self._confirm(stamp, dt)

        self._report(stamp, camera)

    def rename(self, true_ids: Mapping[int, int], camera: CameraAid) -> None:
        """Give tracks the ids that they had before. Hidden tracks that still hold those end."""
        self._keep(
            ~np.isin(self.tracks.ids, [*true_ids.values()]) | np.isin(self.tracks.ids, [*true_ids])
        )
        self.tracks.ids[:] = [true_ids.get(track, track) for track in self.tracks.ids.tolist()]
        self._report(self.latest.stamp, camera)

    def _report(self, stamp: float, camera: CameraAid | None) -> None:
        image = camera.size if camera else self._extent
        self.latest = report(self.tracks, self._filters, stamp, self.parameters, image)

    def _clear(self) -> None:
        nothing = screen([], None, None, 0.0).detections
        self.tracks = LiveTracks.tentative(nothing, np.zeros(0), 0.0, 0)
        self.latest = Tracks(stamp=-math.inf)
        self.births, self._extent = Births(), Extent()
        self._filters = BoxFilters(self.parameters)

    def _observe_extent(self, detections: ValidDetections) -> None:
        """Once many tracks have shown the view, a look now and then is enough."""
        if len(detections) and (self._next_id <= MANY_TRACKS or self.births.open_to_all):
            self._extent.observe(detections.corners)

    def _retire(self, stamp: float) -> None:
        """End old tracks before matching, so that after a silence no newcomer inherits an id."""
        tracks = self.tracks
        recent = tracks.last_seen >= stamp - self.parameters.max_coast_time - TIME_SLACK
        # A tentative track does not survive a single miss.
        self._keep(recent & (tracks.confirmed | (tracks.last_seen >= self.latest.stamp)))

    def _keep(self, alive: Array) -> None:
        if np.count_nonzero(~alive):
            self.tracks = self.tracks[alive]
            self._filters.keep(alive)

    def _predict(self, stamp: float, dt: float, camera: CameraAid | None) -> Predicted:
        """Advance the filters, and return what each track expects."""
        tracks, filters = self.tracks, self._filters
        filters.relax_sizes(~tracks.matched, tracks.usual_sizes, dt)
        if self.latest.stamp > -math.inf:
            filters.predict(dt)
        boxes, variances = filters.next_boxes()
        if camera and len(tracks):
            boxes = self._follow_camera(boxes, camera)
        return predictions(tracks, boxes, variances, stamp)

    def _follow_camera(self, boxes: Array, camera: CameraAid) -> Array:
        """Move the states as the camera has moved the image; return what will be visible."""
        moved = centred(camera.carry(self.tracks, cornered(boxes)))
        growth = np.clip(moved[:, SIZE] / boxes[:, SIZE], 0.1, 10)
        moved[:, SIZE] = growth * boxes[:, SIZE]
        self._filters.shift((moved - boxes).T[None])
        self.tracks.usual_sizes *= growth
        return clipped(moved, camera.size)

    def _correct(
        self,
        predicted: Predicted,
        detections: ValidDetections,
        confidence: Array,
        matches: Array,
        stamp: float,
        camera: CameraAid | None,
    ) -> None:
        """`matches` is the row of each track's detection, or -1."""
        tracks, matched = self.tracks, matches >= 0
        if not (len(tracks) and len(detections)):
            tracks.detection_indices = matches
            return
        # The filters want a row for every track. At -1 that is the last box, with no weight.
        own, confidence = detections[matches], confidence[matches]
        boxes = completed(own.boxes, tracks.usual_sizes, camera.size) if camera else own.boxes
        tracks.detection_indices = np.where(matched, own.indices, -1)
        tracks.record(boxes[:, SIZE], confidence, own.scores, stamp, stamp - self.latest.stamp)
        self._filters.correct(boxes, matched, confidence, own.scores, predicted.boxes)

    def _start(
        self,
        predicted: Predicted,
        detections: ValidDetections,
        confidence: Array,
        stamp: float,
        dt: float,
    ) -> None:
        """Start a track at each detection, and a second one where it may be a fast target."""
        seen_once = (self.tracks.born == self.latest.stamp) & ~self.tracks.matched
        fast, velocities = leaps(detections, predicted.boxes[seen_once], dt)
        count, room = len(detections), MAX_TRACKS - len(self.tracks)
        rows = np.concatenate((np.arange(count), fast))
        rates = np.zeros((len(rows), 4))
        rates[count:, CENTRE] = velocities
        self.counts["tracks refused"] += max(len(rows) - room, 0)
        if not room:
            return
        first, confidence = detections[rows[:room]], confidence[rows[:room]]
        # A guess at a fast target counts as unmatched until the next frame bears it out.
        first.indices[count:] = -1
        self._filters.start(first.classes, first.boxes, rates[:room], first.boxes[:, HEIGHT])
        new = LiveTracks.tentative(first, confidence, stamp, self._next_serial)
        self.tracks = self.tracks.joined(new)
        self._next_serial += len(new)

    def _confirm(self, stamp: float, dt: float) -> None:
        """Give ids to the tentative tracks that have lasted."""
        if np.count_nonzero(~self.tracks.confirmed):
            ready = self.births.confirmable(self.tracks, stamp, dt, self.parameters)
            self.tracks.ids[ready] = self._next_id + np.arange(len(ready))
            self._next_id += len(ready)

"""All sensors' readings on their way to the trackers: timed, placed and watched."""

import math
from collections import defaultdict
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from vot_tracking.arrays import Array
from vot_tracking.boxes import Detections
from vot_tracking.class_names import PEOPLE_NAMES
from vot_tracking.errors import ParameterError
from vot_tracking.geometry.parameters import GeometryParameters
from vot_tracking.geometry.readings import Boxes3D, FramedBoxes, Places, Scan
from vot_tracking.geometry.surroundings import BASE_FRAME, station_of
from vot_tracking.geometry.transforms import Transform, TransformTree, UnavailableError
from vot_tracking.geometry.view import View
from vot_tracking.stage.feed import CameraFeed, CameraFrame
from vot_tracking.stage.parameters import StageParameters
from vot_tracking.stage.readings import Reading, Result
from vot_tracking.stage.scene import Prepared
from vot_tracking.stage.sequencer import SILENT
from vot_tracking.stage.steadying import as_told, moved_station
from vot_tracking.tracking.foreign import named
from vot_tracking.tracking.intake import Intake
from vot_tracking.watch import frames
from vot_tracking.watch.clock_steps import ClockSteps, Sighting
from vot_tracking.watch.clocks import unless_mistimed_by_odometry
from vot_tracking.watch.detections import Classes, judge_distances
from vot_tracking.watch.findings import Finding, Logbook, of_sensor
from vot_tracking.watch.odometry import OdometryWatch
from vot_tracking.watch.sensors import SensorWatches
from vot_tracking.watch.sight import unwatched

SWEEP_ACCURACY = 0.05
"""Physical: seconds, half the sweep of a usual laser."""


def timing_name(reading: Reading) -> str:
    """What `time_offsets` calls its sensor."""
    kinds = ((Scan, "scan"), (Places, "poses"), (Boxes3D, "detections_3d"))
    names = (name for kind, name in kinds if isinstance(reading.data, kind))
    return next(names, reading.sensor or "camera")


class Inputs:
    """What outlasts a restart of the tracking."""

    def __init__(self, parameters: StageParameters, cameras: list[str]) -> None:
        """Start with a feed for each of the `cameras`."""
        self.parameters, self.transforms, self.logbook = parameters, TransformTree(), Logbook()
        self.feeds = {name: CameraFeed(self.transforms) for name in cameras}
        self._odometry, self._steps = OdometryWatch(self.logbook), ClockSteps(self.logbook)
        self._watches, self._placement = SensorWatches(), frames.Placement(self.logbook)
        self._intakes_3d, self._frames = defaultdict[str, Intake](Intake), dict[str, str]()
        self._classes = Classes()
        """Of all detectors together."""
        self._check_cameras(parameters)
        self._seeing: dict[str, tuple[float, View]] = {}
        """The cameras that were not blind in their latest frames, with those frames' views."""

    def configure(self, parameters: StageParameters) -> None:
        """What was watched under other parameters would go on blaming what has been mended."""
        self._check_cameras(parameters)
        previous, self.parameters = self.parameters, parameters
        if parameters.detections != previous.detections:
            self._classes = Classes()
            for feed in self.feeds.values():
                feed.classes = Classes()
        if parameters.fixed_frame != previous.fixed_frame:
            self._odometry = OdometryWatch(self.logbook)
        names = ("detections", "time_offsets", *GeometryParameters.declarations())
        if any(getattr(parameters, name) != getattr(previous, name) for name in names):
            self._watches = SensorWatches()

    def odometry(self) -> tuple[list[float], list[Transform]] | None:
        """The history of the transform that carries the robot, if there is a robot that moves."""
        fixed, ground = self.parameters.fixed_frame, self.parameters.ground_frame
        return self.transforms.history(fixed, ground) or self.transforms.history(fixed, BASE_FRAME)

    def timed(self, reading: Reading, *, metric: bool) -> Reading:
        """On the steady clock. Lasers that share a topic are told apart by their frames."""
        data, sensor = reading.data, reading.sensor
        if (
            isinstance(data, Scan)
            and self._frames.setdefault(sensor, reading.frame_id) != reading.frame_id
        ):
            sensor = f"{sensor} ({reading.frame_id})"
        stamp = reading.stamp + self.parameters.time_offset(timing_name(reading))
        if metric and isinstance(data, Detections | Boxes3D):
            sighting = Sighting(stamp, _corners(data), reading.arrived)
            self._steps.see(sensor, sighting, self.odometry())
        offset = self._steps.offset(sensor, stamp)
        return replace(reading, sensor=sensor, stamp=stamp + offset, offset=offset)

    def prepare(self, reading: Reading) -> Prepared:
        """With where its sensor was, in the steady frame."""
        if history := self.odometry():
            self._odometry.follow(*history)
        if isinstance(reading.data, Detections):
            return reading, self._camera_frame(reading)
        data, parameters, told = reading.data, self.parameters, reading.stamp - reading.offset
        lift = next(iter(self.feeds.values())).surroundings.lift
        lift = lift or 0.0 if isinstance(data, Scan | Places) else lift
        try:
            station = station_of(reading.frame_id, self.transforms, told, parameters, lift)
            if isinstance(data, FramedBoxes):
                data = data.placed(partial(self.transforms.lookup, reading.frame_id, stamp=told))
        except UnavailableError as error:
            self._placement.note(reading.sensor, reading.stamp, str(error))
            return reading, None
        self._placement.note(reading.sensor, reading.stamp, "")
        station = moved_station(station, self._odometry.mending(told))
        if isinstance(data, Scan):
            retimed = self._watches.add_scan(reading.sensor, data, station, reading.stamp)
            data = retimed if retimed is data or self._can_time_sweeps() else data
        elif isinstance(data, Boxes3D):
            distances = np.hypot(*(station.pose.apply(data.centres)[:, :2] - station.eye).T)
            if finding := judge_distances(distances):
                self.logbook.note(finding, reading.sensor)
            scores = np.asarray(self._intakes_3d[reading.sensor].scaled(data.scores))
            data = replace(data, scores=scores, classes=named(data.classes, parameters.detections))
            self._classes.add(data.classes)
        return replace(reading, data=data), station

    def finish(self, result: Result, inputs: list[Prepared]) -> Result:
        """Show the watches a step's frames, and put its result into the robot's terms."""
        for reading, frame in inputs:
            if isinstance(frame, CameraFrame) and frame.view:
                self._watch(reading, frame, frame.view, result)
        newest = result.readings[-1]
        if len(self.feeds) > 1 and result.world is not None:
            result = replace(result, unwatched=self._unwatched(newest))
        return as_told(result, self._odometry.mending(newest.stamp - newest.offset))

    def findings(self) -> list[Finding]:
        """As they stand. What has passed is in the `logbook`."""
        found, optical = [], {}
        for name, feed in self.feeds.items():
            found += of_sensor(name, feed.findings(self.parameters))
            optical[name] = feed.surroundings.optical
        found += frames.judge_frames(optical, self.parameters.fixed_frame, self.transforms)
        doubt, found = self._odometry.timing_doubt(), found + self.unmatched_classes()
        watched = [unless_mistimed_by_odometry(one, doubt) for one in self._watches.findings()]
        if not self._can_time_sweeps():
            watched = [one for one in watched if one.kind != "sweep"]
        return found + self._odometry.findings() + watched

    def _can_time_sweeps(self) -> bool:
        """Whether the odometry is good enough to tell when a laser's beams were measured."""
        return self._odometry.timing_doubt() < SWEEP_ACCURACY

    def unmatched_classes(self) -> list[Finding]:
        """Return a warning for each class in the parameters that no detector seems to have."""
        sized = (entry.partition("=")[0].strip().lower() for entry in self.parameters.class_sizes)
        return [
            *self._classes.unmatched("class_filters", self.parameters.filter_by_class),
            *self._classes.unmatched("class_sizes", sized),
        ]

    def _check_cameras(self, parameters: StageParameters) -> None:
        known = {"", *(name.strip("/") for name in (*self.feeds, *parameters.cameras))}
        for name, _ in parameters.detections.ignored_regions():
            if name not in known:
                raise ParameterError(f"detections.ignore names {name!r}, which is not in cameras")

    def _camera_frame(self, reading: Reading) -> CameraFrame:
        name, feed = reading.sensor, self.feeds[reading.sensor]
        frame = feed.prepare(reading, reading.data, self.parameters)
        self._classes.add(frame.screening.detections.classes)
        # Pixels alone are a fair use of one camera.
        if name or feed.surroundings.calibration:
            self._placement.note(name, reading.stamp, feed.missing)
        self._seeing.pop(name, None)
        if not frame.view:
            return frame
        view = moved_station(frame.view, self._odometry.mending(reading.stamp - reading.offset))
        if frame.blind:
            self.logbook.note(frame.blind, name)
        else:
            self._seeing[name] = reading.stamp, view
        return frame._replace(view=view)

    def _watch(self, reading: Reading, frame: CameraFrame, view: View, result: Result) -> None:
        name, stamp, boxes = reading.sensor, reading.stamp, frame.screening.detections.corners
        if not frame.blind and self._watches.add_frame(name, view, stamp, boxes, frame.image):
            tracks = result.cameras[name]
            people = np.array([kind.lower() in PEOPLE_NAMES for kind in tracks.classes], dtype=bool)
            people &= ~tracks.coasting & (tracks.scores > 0.5) & (len(boxes) > 0)
            boxes = frame.boxes[tracks.detection_indices[people]]
            self._watches.add_people(name, view, stamp, boxes, tracks.ids[people])

    def _unwatched(self, newest: Reading) -> Array | None:
        """A camera that has stopped sending is blind too. The views are as TF tells them."""
        told, blind = newest.stamp - newest.offset, list[View]()
        for name, feed in self.feeds.items():
            if newest.stamp - self._seeing.get(name, (-math.inf,))[0] > SILENT:
                with suppress(UnavailableError):
                    around = feed.surroundings
                    blind.append(around.view(told, around.optical, self.parameters))
        if not blind:
            return None
        mending = self._odometry.mending(told)
        undo, since = mending and mending.inverse(), newest.stamp - SILENT
        seeing = [moved_station(view, undo) for at, view in self._seeing.values() if at >= since]
        sweeps = [sweep for sweep in self._watches.sweeps.values() if sweep.stamp >= since]
        gaps = unwatched(blind, seeing, [(s.scan, moved_station(s.station, undo)) for s in sweeps])
        return gaps if gaps.any() else None


def _corners(data: Detections | Boxes3D) -> Array:
    if isinstance(data, Detections):
        return np.reshape(data.boxes, (-1, 2, 2))
    return data.centres[:, None] + np.array([[-1.0], [1.0]])

"""Readings in, results out."""

import dataclasses
import math
from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from vot_tracking.arrays import Array
from vot_tracking.boxes import Detections
from vot_tracking.geometry.readings import Boxes3D, Scan
from vot_tracking.geometry.surroundings import Surroundings, station_of
from vot_tracking.geometry.transforms import MAX_LAG, TransformTree, UnavailableError
from vot_tracking.limits import MAX_TRACKS
from vot_tracking.stage.feed import CameraFeed
from vot_tracking.stage.parameters import StageParameters
from vot_tracking.stage.readings import Reading, Result
from vot_tracking.stage.scene import Prepared, Scene
from vot_tracking.stage.sequencer import Sequencer
from vot_tracking.timeline import Arrival, Rewindable
from vot_tracking.tracking.foreign import Adapter, named
from vot_tracking.tracking.ids import Ids
from vot_tracking.tracking.image_tracker import ImageTracker
from vot_tracking.tracking.intake import Intake
from vot_tracking.tracking.looks import make_describer
from vot_tracking.tracking.tracks import Tracks

EVENTS = {
    Arrival.STALE: "late or repeated frames",
    Arrival.RESTART: "restarts",
    Arrival.REWIND: "stamps from the future",
}


class TrackingStage:
    """Tracks with whichever sensors send, and accounts for what went wrong on the way.

    The readings of a single sensor are answered at once. Those of several pass the `Sequencer`.
    """

    def __init__(self, parameters: StageParameters, cameras: Sequence[str] = ()) -> None:
        """`cameras` replaces the parameter. Without either there is one, whose name is empty."""
        self.parameters, self.transforms = parameters, TransformTree()
        self.sequencer, self.counts = Sequencer(), Counter[str]()
        names = cameras or parameters.cameras
        self.feeds = {name: CameraFeed(self.transforms) for name in names or ("",)}
        for name in names if len(names) > 1 else ():
            self.sequencer.expect(name)
        self.count, self.is_metric = 0, False
        """Of the latest step: how many tracks it had, and whether they were in metres."""
        self.unplaced: dict[str, str] = {}
        """Why a laser's or a 3D detector's latest reading could not be used."""
        self._first, self._intake_3d = next(iter(self.feeds)), Intake()
        self._describer, ids = make_describer(parameters.reid_model), Ids()
        self._scene = Rewindable(lambda: Scene(self.parameters, ids, self._describer))

    @property
    def feed(self) -> CameraFeed:
        """The first camera's."""
        return self.feeds[self._first]

    @property
    def surroundings(self) -> Surroundings:
        """The first camera's, which shares its transforms with all."""
        return self.feed.surroundings

    @property
    def missing(self) -> str:
        """Why the first camera's latest frame has no metric tracks."""
        return self.feed.missing

    @property
    def image(self) -> ImageTracker:
        """The first camera's."""
        return self._scene.state.eye(self._first).image

    def configure(self, parameters: StageParameters) -> None:
        """Change parameters and keep the tracks."""
        if parameters.reid_model != self.parameters.reid_model:
            self._describer = make_describer(parameters.reid_model)
        if parameters.detections != self.parameters.detections:
            for feed in self.feeds.values():
                feed.adapter = Adapter()
        self.parameters = parameters
        self._scene.state.configure(parameters, self._describer)

    def should_wait(self, sensor: str, stamp: float, frame_id: str) -> bool:
        """Whether something that this reading needs is likely to arrive in a moment."""
        if sensor in self.feeds:
            return self.feeds[sensor].should_wait(stamp, frame_id, self.parameters)
        try:
            station_of(frame_id, self.transforms, stamp, self.parameters)
        except UnavailableError as error:
            return error.pending
        return False

    def update(
        self, detections: Detections, stamp: float, frame_id: str = "", image: Array | None = None
    ) -> Result:
        """Track a frame of the only sensor, a camera with this optical frame."""
        return self._step_alone(Reading(self._first, stamp, detections, frame_id, image))

    def put(self, reading: Reading) -> Iterator[Result]:
        """Take any sensor's reading, and do the steps that are then ready."""
        # A laser adds nothing until there is something in metres for it to follow.
        calibrated = any(feed.surroundings.calibration for feed in self.feeds.values())
        known = reading.sensor in self.sequencer.lanes
        if isinstance(reading.data, Scan) and not (known or calibrated or self.is_metric):
            return iter(())
        self.sequencer.expect(reading.sensor)
        if len(self.sequencer.lanes) == 1:
            self.sequencer.note(reading)
            return iter([self._step_alone(reading)])
        self.sequencer.put(reading)
        return self._rounds(self.parameters.sensor_timeout)

    def flush(self) -> Iterator[Result]:
        """Do the steps that still wait for a sensor."""
        return self._rounds(-1.0)

    def warnings(self) -> list[str]:
        """What keeps tracks from appearing, with the sensor's name where it has one."""
        found, eyes = list(self.unplaced.items()), self._scene.state.eyes
        for name, feed in self.feeds.items():
            found += [(name, text) for text in feed.warnings(self.parameters)]
        for name, eye in eyes.items():
            full = f"the limit of {MAX_TRACKS} live tracks is reached; no more are started"
            found += [
                (name, eye.depth.problem),
                (name, eye.sensor.own_body.problem),
                (name, full * (len(eye.image.tracks) >= MAX_TRACKS)),
            ]
        prefix = len(self.sequencer.lanes) > 1
        return [f"{name}: {text}" if name and prefix else text for name, text in found if text]

    def figures(self) -> dict[str, str]:
        """The estimated noise and the counts of irregular events, for people to read."""
        found, counts, eyes = {}, self.counts.copy(), self._scene.state.eyes
        if eye := eyes.get(self._first):
            noise = eye.image.noise
            found = {
                "process noise (box heights/s^1.5)": f"{np.sqrt(noise.process[:2].mean()):.3g}",
                "measurement noise (box heights)": f"{np.sqrt(noise.measurement[:2].mean()):.3g}",
                "correlation time (s)": f"{noise.correlation_time[:2].mean():.3g}",
            }
            if eye.view:
                given = math.radians(self.parameters.pitch_error)
                error = eye.sensor.pitch.deviation(given, mobile=eye.view.mobile)
                found["pitch error (degrees)"] = f"{math.degrees(error):.2g}"
        if any(feed.intake.per_cent for feed in self.feeds.values()):
            found["scores"] = "taken as per cent"
        counts["invalid boxes"] = sum(feed.intake.invalid for feed in self.feeds.values())
        counts["tracks refused"] = sum(eye.image.refused for eye in eyes.values())
        for name in self.sequencer.lanes:
            counts[f"{name or 'camera'}: late but used"] = self.sequencer.late[name]
            counts[f"{name or 'camera'}: not used"] = self.sequencer.dropped[name]
        return found | {name: str(count) for name, count in counts.items() if count}

    def _step_alone(self, reading: Reading) -> Result:
        arrival, frames = self._scene.admit(reading.stamp, self._prepare(reading))
        if arrival in EVENTS:
            self.counts[EVENTS[arrival]] += 1
        if arrival is Arrival.STALE:
            tracks = (
                self.image.latest if reading.sensor in self.feeds else Tracks(stamp=reading.stamp)
            )
            cameras = {reading.sensor: tracks} if reading.sensor in self.feeds else {}
            return Result(tracks, arrival, readings=(reading,), cameras=cameras)
        if arrival is Arrival.RESTART:
            self.transforms.forget_after(reading.stamp + MAX_LAG)
        scene, joint = self._scene.state, reading.sensor not in self.feeds
        if arrival is Arrival.REWIND:
            scene.configure(self.parameters, self._describer)
        for frame in frames:
            result = scene.step([frame], self._first, joint=joint, wary=arrival is Arrival.JUMP)
        return self._noted(dataclasses.replace(result, arrival=arrival))

    def _rounds(self, timeout: float) -> Iterator[Result]:
        for readings, restart in self.sequencer.rounds(timeout):
            if restart:
                self.counts[EVENTS[Arrival.RESTART]] += 1
                self._scene.restart()
            inputs = [self._prepare(reading) for reading in readings]
            yield self._noted(self._scene.state.step(inputs, self._first, joint=True, wary=False))

    def _noted(self, result: Result) -> Result:
        self.is_metric = result.world is not None
        self.count = len(result.world or () if result.joint else result.tracks)
        return result

    def _prepare(self, reading: Reading) -> Prepared:
        data, parameters = reading.data, self.parameters
        if isinstance(data, Detections):
            return reading, self.feeds[reading.sensor].prepare(reading, data, parameters)
        if isinstance(data, Boxes3D):
            scores = np.asarray(self._intake_3d.scaled(data.scores))
            classes = named(data.classes, parameters.detections)
            data = dataclasses.replace(data, scores=scores, classes=classes)
        lift = self.surroundings.lift or 0.0 if isinstance(data, Scan) else self.surroundings.lift
        try:
            station = station_of(reading.frame_id, self.transforms, reading.stamp, parameters, lift)
        except UnavailableError as error:
            self.unplaced[reading.sensor] = f"no tracks in metres: {error}"
            return reading, None
        self.unplaced.pop(reading.sensor, None)
        return dataclasses.replace(reading, data=data), station

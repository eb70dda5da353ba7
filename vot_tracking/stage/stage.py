"""Readings in, results out."""

import dataclasses
import math
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress

import numpy as np

from vot_tracking.arrays import Array
from vot_tracking.boxes import Detections
from vot_tracking.geometry.readings import Boxes3D, Scan
from vot_tracking.geometry.surroundings import Surroundings, station_of
from vot_tracking.geometry.transforms import MAX_LAG, Pose, UnavailableError
from vot_tracking.limits import MAX_TRACKS
from vot_tracking.navigation.masking import beams_on_tracks
from vot_tracking.navigation.target import Follower
from vot_tracking.stage.feed import CameraFeed
from vot_tracking.stage.inputs import Inputs, timing_name
from vot_tracking.stage.parameters import StageParameters
from vot_tracking.stage.readings import Reading, Result
from vot_tracking.stage.scene import Prepared, Scene
from vot_tracking.stage.sequencer import SILENT, Sequencer
from vot_tracking.timeline import Arrival, Rewindable
from vot_tracking.tracking.ids import Ids
from vot_tracking.tracking.image_tracker import ImageTracker
from vot_tracking.tracking.looks import make_describer
from vot_tracking.tracking.tracks import Tracks
from vot_tracking.watch import clocks
from vot_tracking.watch.detections import FULL
from vot_tracking.watch.findings import Finding, faults, of_sensor
from vot_tracking.world.tracks import WorldTracks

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
        names = cameras or parameters.cameras
        self.parameters, self._inputs = parameters, Inputs(parameters, list(names or [""]))
        self.feeds, self.transforms = self._inputs.feeds, self._inputs.transforms
        self.logbook, self._leads = self._inputs.logbook, clocks.ClockLeads(self._inputs.logbook)
        self.unmatched_classes = self._inputs.unmatched_classes
        self.sequencer, self.counts = Sequencer(), Counter[str]()
        for name in names if len(names) > 1 else ():
            self.sequencer.expect(name)
        self.count, self.is_metric = 0, False
        """Of the latest step: how many tracks it had, and whether they were in metres."""
        self._latest: tuple[WorldTracks, float] | None = None
        """With its time on TF's clock."""
        self._first, self._follower = next(iter(self.feeds)), Follower(parameters.target)
        self._describer, ids = make_describer(parameters.reid_model), Ids()
        self._scene = Rewindable(
            lambda: Scene(self.parameters, ids, self._describer, self._follower)
        )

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
        describer = self._describer
        if parameters.reid_model != self.parameters.reid_model:
            describer = make_describer(parameters.reid_model)
        self._inputs.configure(parameters)
        self.parameters, self._describer = parameters, describer
        self._scene.state.configure(parameters, self._describer)
        self._follower = self._scene.state.follower

    def should_wait(self, reading: Reading) -> bool:
        """Whether something that it needs is likely to arrive in a moment."""
        stamp = reading.stamp + self.parameters.time_offset(timing_name(reading))
        if reading.sensor in self.feeds:
            return self.feeds[reading.sensor].should_wait(stamp, reading.frame_id, self.parameters)
        try:
            station_of(reading.frame_id, self.transforms, stamp, self.parameters)
        except UnavailableError as error:
            return error.is_pending(self.parameters.transform_timeout)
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
        reading = self._inputs.timed(reading, metric=calibrated or self.is_metric)
        self.sequencer.expect(reading.sensor)
        ahead = self._is_ahead(reading)
        if len(self.sequencer.lanes) == 1:
            self.sequencer.note(reading)
            return iter([self._step_alone(reading)])
        dropped = self.sequencer.dropped[reading.sensor]
        if ahead:
            self.sequencer.dropped[reading.sensor] += 1
        else:
            self.sequencer.put(reading)
        if self._leads.blame(reading.sensor, timing_name(reading)):
            self.logbook.forget(clocks.UNTIMELY.kind, reading.sensor)
            if ahead:
                self.sequencer.withdraw(reading.sensor, self._leads.time)
        elif self.sequencer.dropped[reading.sensor] > dropped:
            self.logbook.note(clocks.UNTIMELY, reading.sensor)
        return self._rounds(self.parameters.sensor_timeout)

    def flush(self) -> Iterator[Result]:
        """Do the steps that still wait for a sensor."""
        return self._rounds(-1.0)

    def beams_on_tracks(self, reading: Reading) -> Array:
        """A mask of a scan's beams. It is empty where the tracks or the laser cannot be placed."""
        stamp = reading.stamp + self.parameters.time_offset(timing_name(reading))
        if self._latest and abs(ahead := stamp - self._latest[1]) <= SILENT:
            with suppress(UnavailableError):
                pose = self.transforms.lookup(self.parameters.fixed_frame, reading.frame_id, stamp)
                return beams_on_tracks(reading.data, pose, self._latest[0], ahead)
        return np.zeros(len(reading.data.ranges), dtype=bool)

    def robot_in(self, frame: str) -> Array | None:
        """Return the robot's position (3,) in `frame` at the latest step, if that is known."""
        if self._latest and (pose := self._fixed_frame_in(frame, self._latest[1])):
            return pose.apply(self._latest[0].ground.robot)
        return None

    def findings(self, within: float = math.inf) -> list[Finding]:
        """What the watches say now, and what they have noted in the last so many seconds."""
        found = self._inputs.findings()
        for name, eye in self._scene.state.eyes.items():
            full = FULL if len(eye.image.tracks) >= MAX_TRACKS else None
            found += of_sensor(name, (eye.depth.finding, full))
        silent = (name for name in self.sequencer.silent() if not self._leads.is_off(name))
        return [*found, *map(clocks.stopped, silent), *self.logbook.findings(within)]

    def warnings(self) -> list[str]:
        """The faults among the `findings`, as text."""
        return [str(finding) for finding in faults(self.findings())]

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
        counts["invalid boxes"] = sum(feed.intake.tally.invalid for feed in self.feeds.values())
        counts["tracks refused"] = sum(eye.image.refused for eye in eyes.values())
        for name in self.sequencer.lanes:
            counts[f"{name or 'camera'}: late but used"] = self.sequencer.late[name]
            counts[f"{name or 'camera'}: not used"] = self.sequencer.dropped[name]
        return found | {name: str(count) for name, count in counts.items() if count}

    def _is_ahead(self, reading: Reading) -> bool:
        history, wait = self._inputs.odometry(), self.parameters.sensor_timeout
        lead = reading.stamp - reading.offset - history[0][-1] if history and history[0] else 0.0
        detects = isinstance(reading.data, Detections | Boxes3D)
        return self._leads.is_ahead(reading.sensor, reading.stamp, lead, wait, detects=detects)

    def _step_alone(self, reading: Reading) -> Result:
        arrival, frames = self._scene.admit(reading.stamp, self._inputs.prepare(reading))
        if arrival in EVENTS:
            self.counts[EVENTS[arrival]] += 1
            clocks.note_order(arrival, self.logbook)
        if arrival is Arrival.STALE:
            tracks = (
                self.image.latest if reading.sensor in self.feeds else Tracks(stamp=reading.stamp)
            )
            cameras = {reading.sensor: tracks} if reading.sensor in self.feeds else {}
            return Result(tracks, arrival, readings=(reading,), cameras=cameras)
        if arrival is Arrival.RESTART:
            self.transforms.forget_after(reading.stamp - reading.offset + MAX_LAG)
        scene, joint = self._scene.state, reading.sensor not in self.feeds
        if arrival is Arrival.REWIND:
            scene.configure(self.parameters, self._describer)
        for frame in frames:
            result = scene.step([frame], self._first, joint=joint, wary=arrival is Arrival.JUMP)
        return self._finished(dataclasses.replace(result, arrival=arrival), [frame])

    def _rounds(self, timeout: float) -> Iterator[Result]:
        for readings, restart in self.sequencer.rounds(timeout):
            if restart:
                self.counts[EVENTS[Arrival.RESTART]] += 1
                self._scene.restart()
            inputs = [self._inputs.prepare(reading) for reading in readings]
            result = self._scene.state.step(inputs, self._first, joint=True, wary=False)
            yield self._finished(result, inputs)

    def _finished(self, result: Result, inputs: list[Prepared]) -> Result:
        self.is_metric, self._follower = result.world is not None, self._scene.state.follower
        self.count = len(result.world or () if result.joint else result.tracks)
        result, newest = self._inputs.finish(result, inputs), inputs[-1][0]
        if result.world is not None:
            self._latest = result.world, newest.stamp - newest.offset
            if pose := self._fixed_frame_in(self.parameters.map_frame, self._latest[1]):
                result = dataclasses.replace(result, to_map=(self.parameters.map_frame, pose))
        return result

    def _fixed_frame_in(self, frame: str, stamp: float) -> Pose | None:
        try:
            return self.transforms.lookup(frame, self.parameters.fixed_frame, stamp, hold=True)
        except UnavailableError:
            return None

"""The trackers of all sensors, and the one world that they feed."""

import dataclasses
import functools
import math
from dataclasses import dataclass

from vot_tracking.geometry.readings import Scan
from vot_tracking.geometry.view import Station, View
from vot_tracking.navigation.target import Follower
from vot_tracking.stage.feed import CameraFrame
from vot_tracking.stage.parameters import StageParameters
from vot_tracking.stage.readings import Reading, Result
from vot_tracking.tracking.ids import Ids
from vot_tracking.tracking.image_tracker import CameraAid, ImageTracker
from vot_tracking.tracking.looks import Describer
from vot_tracking.tracking.tracks import Tracks
from vot_tracking.watch.depth import DepthUnit
from vot_tracking.world.sensors.camera.pitch import PitchError
from vot_tracking.world.sensors.camera.sensor import (
    CameraObservation,
    CameraSensor,
    SteepObservation,
)
from vot_tracking.world.sensors.depth import DepthObservation
from vot_tracking.world.sensors.observation import Observation
from vot_tracking.world.sensors.registry import SENSORS, Sensor
from vot_tracking.world.tracker import WorldTracker

Prepared = tuple[Reading, CameraFrame | Station | None]
"""A reading, with a camera's frame or with where another sensor was, if that is known."""
WATCH = 1.5
"""Seconds for which a detector's look at the scene keeps the clouds going."""
MOUNTING = ("ground_frame", "camera_frame", "camera_height", "rectified")
"""The parameters under which a camera's pitch error and its depth's unit were judged."""


@dataclass
class Eye:
    """One camera's trackers."""

    image: ImageTracker
    sensor: CameraSensor
    depth: DepthUnit
    view: View | None = None


class Scene:
    """All that a restart forgets."""

    def __init__(
        self, parameters: StageParameters, ids: Ids, describer: Describer, follower: Follower
    ) -> None:
        """Start with no tracks. The `follower` may have made its choice in an earlier scene."""
        self.parameters, self._ids, self._describer = parameters, ids, describer
        self.eyes: dict[str, Eye] = {}
        self.follower = follower
        self._watched: dict[str, float] = {}
        """When each detector last saw the scene, if it has not been blind since."""
        self._forget_world()

    def configure(self, parameters: StageParameters, describer: Describer) -> None:
        """Change parameters and keep the tracks."""
        previous, self.parameters, self._describer = self.parameters, parameters, describer
        if parameters.fixed_frame != previous.fixed_frame:
            self._forget_world()
        if parameters.target.choice != previous.target.choice:
            self.follower = Follower(parameters.target)
        self._world.configure(parameters)
        for eye in self.eyes.values():
            eye.image.configure(parameters, describer)
            if any(getattr(parameters, name) != getattr(previous, name) for name in MOUNTING):
                eye.sensor.pitch, eye.depth = PitchError(), DepthUnit()

    def eye(self, name: str) -> Eye:
        """A camera's trackers, which are made on first use."""
        if name not in self.eyes:
            image = ImageTracker(self.parameters, self._ids, self._describer)
            self.eyes[name] = Eye(image, CameraSensor(image, self._ids), DepthUnit())
        return self.eyes[name]

    def step(self, inputs: list[Prepared], first: str, *, joint: bool, wary: bool) -> Result:
        """Take one round, the newest last. `first` names a camera; see `ImageTracker` on `wary`."""
        stamp, observations = inputs[-1][0].stamp, dict[str, Observation]()
        # Detectors go first, so that the other sensors may measure what these start.
        for reading, ready in sorted(inputs, key=lambda item: isinstance(item[0].data, Scan)):
            name = reading.sensor
            if isinstance(ready, CameraFrame):
                observations |= self._look(reading, ready, wary=wary)
            elif ready:
                observations[name] = self._range(reading, ready)
            if name in observations and observations[name].recognises:
                self._watched[name] = reading.stamp
            else:
                self._watched.pop(name, None)

        world = self._world.step(observations, stamp) if observations else None
        target = None if world is None else self.follower.choose(world, stamp)
        names = [reading.sensor for reading, ready in inputs if isinstance(ready, CameraFrame)]
        cameras = {name: self.eyes[name].image.latest for name in names}
        noise = self.eyes[first].image.noise.process[:2].mean() if first in self.eyes else 0.0
        watched = stamp - max(self._watched.values(), default=-math.inf) <= WATCH
        return Result(
            dataclasses.replace(cameras.get(first, Tracks(stamp=stamp)), stamp=stamp),
            process_noise=float(noise),
            world=world,
            target=target,
            pursuit=self.follower.pursuit(world, target, stamp),
            views=tuple(eye.view for eye in self.eyes.values() if eye.view),
            blind=not watched
            if observations
            else any(isinstance(ready, CameraFrame) and ready.blind for _, ready in inputs),
            readings=tuple(reading for reading, _ in inputs),
            cameras=cameras,
            joint=joint,
        )

    def _forget_world(self) -> None:
        self._world = WorldTracker(self.parameters)
        self._sensors: dict[str, Sensor] = {}
        for eye in self.eyes.values():
            eye.sensor, eye.depth = CameraSensor(eye.image, self._ids), DepthUnit()

    def _look(self, reading: Reading, frame: CameraFrame, *, wary: bool) -> dict[str, Observation]:
        """Step a camera's image tracker, and observe its boxes and their depth."""
        name, view, stamp = reading.sensor, frame.view, reading.stamp
        eye = self.eye(name)
        eye.view, silence = view, stamp - eye.image.latest.stamp
        if view is None:
            # The boxes have to follow the camera by themselves.
            eye.sensor.ego.previous = None
            eye.image.step(frame.screening, stamp, None, frame.image, wary=wary)
            return {}
        carry = functools.partial(eye.sensor.carry, view=view, world=self._world.tracks)
        carried = view.mobile or eye.sensor.ego.has_moved(view)
        aid = CameraAid(view.camera.size, carry if carried else None)
        eye.image.step(frame.screening, stamp, aid, frame.image, wary=wary)
        # Boxes that may not become tracks yet must not leave the floor looking empty.
        waiting = wary and silence > self.parameters.max_coast_time
        blind = bool(frame.blind) or (waiting and len(frame.screening.detections) > 0)
        kind = SteepObservation if view.is_steep else CameraObservation
        seen = kind(eye.sensor, view, self.parameters, blind=blind)
        if view.depth is None or view.is_steep or not len(seen.boxes):
            return {name: seen}
        depth = DepthObservation(eye.depth, view, stamp, seen.boxes, seen.owners)
        return {name: seen, f"{name} depth": depth}

    def _range(self, reading: Reading, station: Station) -> Observation:
        if reading.sensor not in self._sensors:
            self._sensors[reading.sensor] = SENSORS[type(reading.data)](self._ids)
        sensor = self._sensors[reading.sensor]
        return sensor.observe(reading.data, station, reading.stamp, self.parameters)

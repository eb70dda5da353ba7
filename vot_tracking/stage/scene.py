"""The trackers of all sensors, and the one world that they feed."""

import dataclasses
import functools
import math
from dataclasses import dataclass

import numpy as np

from vot_tracking.arrays import rows_of
from vot_tracking.geometry.readings import Boxes3D, Scan
from vot_tracking.geometry.view import Station, View
from vot_tracking.navigation.target import Follower
from vot_tracking.stage.feed import CameraFrame
from vot_tracking.stage.parameters import StageParameters
from vot_tracking.stage.readings import Reading, Result
from vot_tracking.tracking.ids import Ids
from vot_tracking.tracking.image_tracker import CameraAid, ImageTracker
from vot_tracking.tracking.looks import Describer
from vot_tracking.tracking.tracks import Tracks
from vot_tracking.world.boxes_3d import BoxSensor
from vot_tracking.world.camera import CameraObservation, CameraSensor
from vot_tracking.world.laser import LaserSensor
from vot_tracking.world.links import LinkedObservation, Links
from vot_tracking.world.measurements import Observation, Sighting
from vot_tracking.world.tracker import WorldTracker

Prepared = tuple[Reading, CameraFrame | Station | None]
"""A reading, with a camera's frame or with where another sensor was, if that is known."""
WATCH = 1.5
"""Seconds for which a detector's look at the scene keeps the clouds going."""


@dataclass
class Eye:
    """One camera's trackers."""

    image: ImageTracker
    sensor: CameraSensor
    links: Links
    view: View | None = None


class Scene:
    """All that a restart forgets."""

    def __init__(self, parameters: StageParameters, ids: Ids, describer: Describer) -> None:
        """Start with no tracks."""
        self.parameters, self._ids, self._describer = parameters, ids, describer
        self.eyes: dict[str, Eye] = {}
        self._follower = Follower(parameters.target)
        self._watched: dict[str, float] = {}
        """When each detector last saw the scene, if it has not been blind since."""
        self._forget_world()

    def configure(self, parameters: StageParameters, describer: Describer) -> None:
        """Change parameters and keep the tracks."""
        previous, self.parameters, self._describer = self.parameters, parameters, describer
        if parameters.world_choice != previous.world_choice:
            self._forget_world()
        if parameters.target != previous.target:
            self._follower = Follower(parameters.target)
        self._world.parameters = parameters
        for eye in self.eyes.values():
            eye.image.configure(parameters, describer)

    def eye(self, name: str) -> Eye:
        """A camera's trackers, which are made on first use."""
        if name not in self.eyes:
            image = ImageTracker(self.parameters, self._ids, self._describer)
            self.eyes[name] = Eye(image, CameraSensor(self.parameters), Links(self._ids))
        return self.eyes[name]

    def step(self, inputs: list[Prepared], first: str, *, joint: bool, wary: bool) -> Result:
        """Take one round, the newest last. `first` names a camera; see `ImageTracker` on `wary`."""
        stamp, sightings, observations = inputs[-1][0].stamp, [], {}
        for reading, ready in inputs:
            observation: Observation | None = None
            station: Station | None
            if isinstance(ready, CameraFrame):
                station = ready.view
                observation = self._look(reading, ready, joint=joint, wary=wary)
                observations[reading.sensor] = observation
            elif station := ready:
                observation = self._range(reading, station)
            if station and observation:
                sightings.append(Sighting(reading.sensor, observation, reading.stamp, station))
            if observation and observation.recognises:
                self._watched[reading.sensor] = reading.stamp
            else:
                self._watched.pop(reading.sensor, None)

        world = self._world.step(sightings, stamp) if sightings else None
        cameras = {name: self._report(name, seen) for name, seen in observations.items()}
        noise = self.eyes[first].image.noise.process[:2].mean() if first in self.eyes else 0.0
        watched = stamp - max(self._watched.values(), default=-math.inf) <= WATCH
        return Result(
            dataclasses.replace(cameras.get(first, Tracks(stamp=stamp)), stamp=stamp),
            process_noise=float(noise),
            world=world,
            target=None if world is None else self._follower.choose(world),
            views=tuple(eye.view for eye in self.eyes.values() if eye.view),
            blind=not watched
            if sightings
            else any(isinstance(ready, CameraFrame) and ready.blind for _, ready in inputs),
            readings=tuple(reading for reading, _ in inputs),
            cameras=cameras,
            joint=joint,
        )

    def _forget_world(self) -> None:
        self._world = WorldTracker(self.parameters)
        self._lasers: dict[str, LaserSensor] = {}
        self._detectors: dict[str, BoxSensor] = {}
        for eye in self.eyes.values():
            eye.sensor, eye.links = CameraSensor(self.parameters), Links(self._ids)

    def _look(
        self, reading: Reading, frame: CameraFrame, *, joint: bool, wary: bool
    ) -> Observation | None:
        """Step a camera's image tracker."""
        eye, view, stamp = self.eye(reading.sensor), frame.view, reading.stamp
        eye.view, after_silence = (
            view,
            stamp - eye.image.latest.stamp > self.parameters.max_coast_time,
        )
        if view is None:
            eye.sensor.lose_view()
            eye.image.step(frame.screening, stamp, None, frame.image, wary=wary)
            return None
        own = self._world.tracks
        own = dataclasses.replace(own, ids=eye.links.local_ids(own.ids)) if joint else own
        carry = functools.partial(eye.sensor.carry, view=view, world=own) if view.mobile else None
        aid = CameraAid(view.camera.size, carry)
        eye.image.step(frame.screening, stamp, aid, frame.image, wary=wary)
        if not joint:
            self._world.drop(list(eye.image.renamed))
        # Boxes that may not become tracks yet must not leave the floor looking empty.
        blind = frame.blind or (wary and after_silence and len(frame.screening.detections) > 0)
        seen = eye.sensor.observe(eye.image.tracks, frame.boxes, view, stamp, blind=blind)
        seen.differ = eye.image.vision.identities.differ
        if joint:
            return LinkedObservation(seen, eye.links, eye.image.tracks.ids, eye.image.renamed)
        return seen

    def _range(self, reading: Reading, station: Station) -> Observation | None:
        name, data = reading.sensor, reading.data
        if isinstance(data, Scan):
            return self._lasers.setdefault(name, LaserSensor()).observe(
                data, station, reading.stamp
            )
        if isinstance(data, Boxes3D):
            sensor = self._detectors.setdefault(name, BoxSensor(self._ids))
            return sensor.observe(data, station, reading.stamp, self.parameters)
        return None

    def _report(self, name: str, seen: Observation | None) -> Tracks:
        """A camera's tracks, under the ids that they have in the world."""
        eye = self.eyes[name]
        if isinstance(seen, CameraObservation) and seen.renamed:
            eye.image.rename(seen.renamed)
        tracks = eye.image.latest
        if not eye.links:
            return tracks
        ids = eye.links.world_ids(tracks.ids)
        # One that is only coasting may have lost its id to another.
        order = np.argsort(~tracks.coasting, kind="stable")
        rows = np.sort(order[rows_of(ids[order], np.unique(ids))])
        fields = {key: value[rows] for key, value in vars(tracks).items() if key != "stamp"}
        return Tracks(stamp=tracks.stamp, **fields | {"ids": ids[rows]})

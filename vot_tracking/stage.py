"""Everything the tracker node does that is not ROS. The command line runs the same."""

import dataclasses
import functools
import math
from dataclasses import dataclass, field

import numpy as np

from vot_tracking.arrays import Array
from vot_tracking.boxes import Detections
from vot_tracking.geometry.surroundings import Surroundings
from vot_tracking.geometry.transforms import MAX_LAG, UnavailableError
from vot_tracking.geometry.view import View
from vot_tracking.limits import MAX_TRACKS
from vot_tracking.navigation.parameters import ObstacleParameters, TargetParameters
from vot_tracking.navigation.target import Follower
from vot_tracking.parameters import parameter
from vot_tracking.timeline import Arrival
from vot_tracking.tracking.foreign import Adapter, ForeignParameters
from vot_tracking.tracking.image_tracker import LONG_GAPS, CameraAid, ImageTracker
from vot_tracking.tracking.screening import Screening, screen
from vot_tracking.tracking.tracks import Tracks
from vot_tracking.world.camera import CameraSensor
from vot_tracking.world.parameters import WorldParameters
from vot_tracking.world.plausibility import BoxCheck
from vot_tracking.world.tracker import WorldTracker
from vot_tracking.world.tracks import WorldTracks


@dataclass(frozen=True)
class StageParameters(WorldParameters):
    """Tracking in pixels and in metres."""

    transform_timeout: float = parameter(
        0.1,
        "How long detections wait for a late transform or depth image.",
        unit="s",
        limits=(0, 5),
    )
    detections: ForeignParameters = field(default_factory=ForeignParameters)
    target: TargetParameters = field(default_factory=TargetParameters)
    obstacles: ObstacleParameters = field(default_factory=ObstacleParameters)


@dataclass(frozen=True)
class Result:
    """The outcome of one frame."""

    tracks: Tracks
    arrival: Arrival = Arrival.IN_ORDER
    process_noise: float = 0.0
    """The scalar Q̂ of the adaptive threshold: the centre's mean, in box heights² / s³."""
    world: WorldTracks | None = None
    """None where the calibration or a transform is missing."""
    target: int | None = None
    """The row in `world` of the track to follow."""
    views: tuple[View, ...] = ()
    """Of the cameras that gave `world`."""
    blind: bool = False
    """Whether the detector could not see, so that no track does not mean no target."""


class TrackingStage:
    """Detections in, tracks out, with an account of what went wrong on the way."""

    def __init__(self, parameters: StageParameters) -> None:
        """Start with no tracks."""
        self.parameters = parameters
        self.surroundings = Surroundings()
        self.image = ImageTracker(parameters)
        self.missing = "no detections have arrived"
        """Why the latest frame has no metric tracks."""
        self._forget_world(parameters)
        self._follower = Follower(parameters.target)
        self._ready: tuple[float, View] | None = None
        """The view that `should_wait` has found, with its stamp."""
        self._blind = False
        self._views: tuple[View, ...] = ()
        self._pitch_error = 0.0
        self.image_size: tuple[int, ...] | None = None
        """Where something other than the calibration tells it."""
        self._offered = 0
        self._check, self._adapter = BoxCheck(), Adapter()
        self._best_score = 0.0

    def configure(self, parameters: StageParameters) -> None:
        """Change parameters and keep the tracks."""
        if parameters.world_choice != self.parameters.world_choice:
            self._forget_world(parameters)
        if parameters.detections != self.parameters.detections:
            self._adapter = Adapter()
        if parameters.target != self.parameters.target:
            self._follower = Follower(parameters.target)
        self.parameters, self._ready = parameters, None
        self._world.parameters = parameters
        self.image.configure(parameters)

    def should_wait(self, stamp: float, frame_id: str) -> bool:
        """Whether a transform or depth image for this frame is likely to arrive in a moment."""
        try:
            self._ready = (stamp, self.surroundings.view(stamp, frame_id, self.parameters))
        except UnavailableError as error:
            self._ready = None
            return error.pending
        return self.surroundings.depth_pending(stamp)

    def update(self, detections: Detections, stamp: float, frame_id: str = "") -> Result:
        """Track one frame, taken by the camera with this optical frame."""
        calibration = self.surroundings.calibration
        size = calibration.image_size if calibration else self.image_size
        detections = self._adapter.adapt(detections, size, self.parameters.detections)
        screening = screen(
            detections.boxes,
            detections.scores,
            detections.classes,
            self.parameters.min_score,
        )
        self._offered += screening.weak + len(screening.detections)
        self._best_score = max(self._best_score, screening.best_score)
        arrival, frames = self.image.admit(stamp, (screening, detections.boxes, stamp, frame_id))
        if arrival is Arrival.STALE:
            return Result(self.image.latest, arrival)
        if arrival is Arrival.RESTART:
            self._forget_world(self.parameters)
            self.surroundings.transforms.forget_after(stamp + MAX_LAG)
        for frame in frames:
            world = self._step(*frame)
        process_noise = float(self.image.noise.process[:2].mean())
        target = None if world is None else self._follower.choose(world)
        return Result(
            self.image.latest, arrival, process_noise, world, target, self._views, self._blind
        )

    def warnings(self) -> list[str]:
        """What keeps tracks from appearing."""
        found = self._adapter.warnings(self.parameters.target.class_name)
        least = self.image.births.least_score(self.parameters)
        if self._offered and self._best_score < least:
            found.append(
                f"none of the {self._offered} detections so far scored enough to start a track; "
                f"lower birth_score ({least:.2g}) "
                f"and min_score ({self.parameters.min_score:g})"
            )
        if len(self.image.tracks) >= MAX_TRACKS:
            found.append(f"the limit of {MAX_TRACKS} live tracks is reached; no more are started")
        if self.image.long_gaps >= LONG_GAPS:
            found.append("frames lie more than max_coast_time apart, so no track lasts")
        problems = (
            self._check.problem,
            self.surroundings.frame_problem,
            self.surroundings.depth_problem,
            self._camera.depth.problem,
        )
        return found + [problem for problem in problems if problem]

    def figures(self) -> dict[str, str]:
        """The estimated noise and the counts of irregular events, for people to read."""
        noise = self.image.noise
        found = {
            "process noise (box heights/s^1.5)": f"{np.sqrt(noise.process[:2].mean()):.3g}",
            "measurement noise (box heights)": f"{np.sqrt(noise.measurement[:2].mean()):.3g}",
            "correlation time (s)": f"{noise.correlation_time[:2].mean():.3g}",
        }
        if self.surroundings.calibration and not self.missing:
            found["pitch error (degrees)"] = f"{math.degrees(self._pitch_error):.2g}"
        return found | {name: str(count) for name, count in self.image.counts.items() if count}

    def _forget_world(self, parameters: StageParameters) -> None:
        self._world, self._camera = WorldTracker(parameters), CameraSensor(parameters)

    def _step(
        self, screening: Screening, boxes: Array, stamp: float, frame_id: str
    ) -> WorldTracks | None:
        view, corners = self._view(stamp, frame_id), screening.detections.corners
        self._blind = not len(corners) and self.surroundings.is_blind(stamp)
        if view and not self._check.believes(corners, view.camera.size, stamp):
            view, self.missing = None, "the boxes do not fit the calibration"
        self._views = (view,) if view else ()
        if view is None:
            self._camera.lose_view()
            self.image.step(screening, stamp)
            return None
        carry = functools.partial(self._camera.carry, view=view, world=self._world.tracks)
        aid = CameraAid(view.camera.size, carry)
        self.image.step(screening, stamp, aid)
        observation = self._camera.observe(self.image.tracks, boxes, view, stamp, blind=self._blind)
        world = self._world.step(observation, stamp, view.ground, view.pose.translation[:2])
        if observation.renamed:
            self.image.rename(observation.renamed, aid)
        self._pitch_error = self._camera.pitch.deviation(mobile=view.mobile)
        return world

    def _view(self, stamp: float, frame_id: str) -> View | None:
        ready, self._ready = self._ready, None
        try:
            if ready and ready[0] == stamp:
                view = ready[1]
            else:
                view = self.surroundings.view(stamp, frame_id, self.parameters)
        except UnavailableError as error:
            self.missing = str(error)
            return None
        self.missing, depth = "", self.surroundings.depth(stamp)
        return view if depth is None else dataclasses.replace(view, depth=depth)

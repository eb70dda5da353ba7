"""What goes into the stage, and what comes out."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from vot_tracking.arrays import Array
from vot_tracking.geometry.transforms import Pose
from vot_tracking.geometry.view import View
from vot_tracking.navigation.prediction import advanced
from vot_tracking.navigation.target import LOST, Pursuit, goal_at
from vot_tracking.timeline import Arrival
from vot_tracking.tracking.tracks import Tracks
from vot_tracking.world.tracks import WorldTracks


@dataclass(frozen=True, eq=False)
class Reading:
    """One message of one sensor."""

    sensor: str
    """Any name that tells it from the others."""
    stamp: float
    data: Any
    """`Detections`, or of a type in `world.sensors.registry.SENSORS`."""
    frame_id: str = ""
    image: Array | None = None
    origin: Any = None
    """The caller's own, which comes back with the result."""
    arrived: float | None = None
    """Seconds on a steady clock, if it comes live."""
    offset: float = 0.0
    """By how much the stage has moved `stamp` off TF's clock, to keep its own time steady."""


@dataclass(frozen=True)
class Result:
    """The outcome of one step."""

    tracks: Tracks
    """The first camera's. If it had no part in the step there are none, at the step's stamp."""
    arrival: Arrival = Arrival.IN_ORDER
    process_noise: float = 0.0
    """The scalar Q̂ of the adaptive threshold: the centre's mean, in box heights² / s³."""
    world: WorldTracks | None = None
    """None where the calibration or a transform is missing."""
    target: int | None = None
    """The row in `world` of the track to follow."""
    pursuit: Pursuit = field(default_factory=Pursuit)
    views: tuple[View, ...] = ()
    """Of the cameras that gave `world`."""
    blind: bool = False
    """Whether no detector could see, so that no track does not mean no target."""
    readings: tuple[Reading, ...] = ()
    """Those that the step took, the newest last."""
    cameras: Mapping[str, Tracks] = field(default_factory=dict)
    """The tracks of each camera among them."""
    joint: bool = False
    """Whether there is more to the world than one camera's tracks."""
    unwatched: Array | None = None
    """Which of `watch.sight.DIRECTIONS` only a blind camera has, among several."""
    to_map: tuple[str, Pose] | None = None
    """The name of `map_frame` and the fixed frame's pose in it, where TF has that."""

    def later(self, seconds: float) -> "Result":
        """Its world, predicted a moment ahead."""
        world = None if self.world is None else advanced(self.world, seconds)
        stamp = self.tracks.stamp + seconds
        state, track, goal = self.pursuit
        if world and self.target is not None and state != LOST:
            goal = goal_at(world, self.target, stamp)
        pursuit = Pursuit(state, track, goal)
        kept = {name: getattr(self, name) for name in ("blind", "unwatched", "to_map")}
        return Result(Tracks(stamp=stamp), world=world, pursuit=pursuit, **kept)

"""The tracker's output topics, as published live and as written to a bag."""

import posixpath
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np

from vot_tracking.arrays import Array
from vot_tracking.drawing.overhead import Overhead
from vot_tracking.geometry.transforms import Pose
from vot_tracking.messages.autoware import predicted_objects_message, tracked_objects_message
from vot_tracking.messages.clouds import cloud_message
from vot_tracking.messages.columns import table
from vot_tracking.messages.detections import tracks_message
from vot_tracking.messages.factory import MessageFactory, make_header, seconds
from vot_tracking.messages.images import image_message
from vot_tracking.messages.markers import MarkerBuilder
from vot_tracking.messages.navigation import CLOUDS, NavigationBuilder
from vot_tracking.messages.planners import obstacles_message, people_message
from vot_tracking.messages.world import odometry_messages, predictions_message, tracks_3d_message
from vot_tracking.navigation.parameters import ObstacleParameters, TargetParameters
from vot_tracking.stage import Result
from vot_tracking.stage.steadying import moved_world
from vot_tracking.timeline import SAME_INSTANT, Arrival
from vot_tracking.world.tracks import WorldTracks

METRIC_TOPICS = {
    "tracks_3d": "vision_msgs/msg/Detection3DArray",
    "odometry": "nav_msgs/msg/Odometry",
    "obstacles": "sensor_msgs/msg/PointCloud2",
    "obstacles_clearing": "sensor_msgs/msg/PointCloud2",
    "obstacles_global": "sensor_msgs/msg/PointCloud2",
    "obstacles_global_clearing": "sensor_msgs/msg/PointCloud2",
    "predictions": "sensor_msgs/msg/PointCloud2",
    "target": "geometry_msgs/msg/PoseStamped",
    "markers": "visualization_msgs/msg/MarkerArray",
}
TOPICS = {
    "tracks": "vision_msgs/msg/Detection2DArray",
    "states": "sensor_msgs/msg/PointCloud2",
    "process_noise": "std_msgs/msg/Float64",
    "overhead": "sensor_msgs/msg/Image",
    "target/state": "std_msgs/msg/String",
    **METRIC_TOPICS,
}
_OF_THE_WORLD = {
    "tracks_3d": tracks_3d_message,
    "predictions": predictions_message,
    "tracked_objects": tracked_objects_message,
    "people": people_message,
    "dynamic_obstacles": obstacles_message,
}


def tracks_topic(camera: str) -> str:
    """Where a camera's tracks in pixels go."""
    return posixpath.join(camera, "tracks")


def overhead_topic(camera: str) -> str:
    """Where the view from above goes with the stamps of a camera."""
    return posixpath.join(camera, "overhead")


class TopicBuilder:
    """Turns each result into the messages that someone wants."""

    def __init__(
        self,
        factory: MessageFactory,
        obstacles: ObstacleParameters,
        target: TargetParameters | None = None,
    ) -> None:
        """Messages come from `factory`."""
        self._factory = factory
        self.navigation = NavigationBuilder(factory, obstacles, target or TargetParameters())
        self._overhead, self._picture = Overhead(), Overhead().draw(None, (), None)
        self._markers = MarkerBuilder(factory)

    def messages(
        self, result: Result, headers: Sequence[Any], number: int, wanted: Callable[[str], bool]
    ) -> Iterator[tuple[str, Any]]:
        """Topic and message pairs for the `number`th step, whose readings had these `headers`."""
        header, pairs = headers[-1], zip(result.readings, headers, strict=False)
        cameras = {item.sensor: own for item, own in pairs if item.sensor in result.cameras}
        # An overlay looks for the picture with the stamp of its own camera.
        views = {"overhead": header} | {overhead_topic(name): cameras[name] for name in cameras}
        views = {topic: own for topic, own in views.items() if wanted(topic)}
        clouds = self.navigation.clouds(result) if views or any(map(wanted, CLOUDS)) else None
        # First, so that the overlay has it when the tracks come.
        if views:
            picture = self._draw(result, clouds)
            for topic, own in views.items():
                yield topic, image_message(self._factory, own, picture)
        for name, own in cameras.items():
            if wanted(topic := tracks_topic(name)):
                yield topic, tracks_message(self._factory, own, result.cameras[name])
        if result.arrival is Arrival.STALE:
            return
        if result.world is not None:
            header = self._in_fixed_frame(header, result.tracks.stamp, result.world)
        yield from self.navigation.for_costmaps(result, clouds, header, wanted)
        yield from self.navigation.for_following(result, header, wanted)
        if wanted("states"):
            yield "states", self._states(result, header, number)
        if wanted("process_noise") and result.cameras:
            noise = self._factory.new(TOPICS["process_noise"])
            noise.data = result.process_noise
            yield "process_noise", noise
        if result.world is not None:
            yield from self._metric(result.world, result.to_map, header, wanted)

    def _predicted(self, world: WorldTracks, to_map: tuple[str, Pose] | None, header: Any) -> Any:
        """Autoware's planner takes the poses to be in the map, whatever the header says."""
        if to_map:
            stamp, header = header.stamp, make_header(self._factory, 0.0, to_map[0])
            header.stamp, world = stamp, moved_world(world, to_map[1])
        return predicted_objects_message(self._factory, header, world)

    def _draw(self, result: Result, clouds: tuple[Array, Array] | None) -> Array:
        if result.arrival is not Arrival.STALE:
            self._picture = self._overhead.draw(result.world, result.views, clouds and clouds[0])
        return self._picture

    def _in_fixed_frame(self, header: Any, stamp: float, world: WorldTracks) -> Any:
        moved = make_header(self._factory, stamp, world.ground.frame_id)
        # A float holds today's time only to 0.2 µs, and synchronisers match stamps exactly.
        if abs(seconds(header.stamp) - stamp) < SAME_INSTANT:
            moved.stamp = header.stamp
        return moved

    def _metric(
        self,
        world: WorldTracks,
        to_map: tuple[str, Pose] | None,
        header: Any,
        wanted: Callable[[str], bool],
    ) -> Iterator[tuple[str, Any]]:
        factory = self._factory
        for topic, build in _OF_THE_WORLD.items():
            if wanted(topic):
                yield topic, build(factory, header, world)
        if wanted("predicted_objects"):
            yield "predicted_objects", self._predicted(world, to_map, header)
        if wanted("odometry"):
            yield from (("odometry", item) for item in odometry_messages(factory, header, world))
        if wanted("markers"):
            yield "markers", self._markers.message(header, world)

    def _states(self, result: Result, header: Any, number: int) -> Any:
        columns = table(result, metric=result.world is not None)[1]
        count = len(columns["id"])
        columns = {
            "stamp": np.full(count, result.tracks.stamp),
            "frame": np.full(count, number),
            **columns,
        }
        if result.world is not None:
            # A coasting track that has never been located is left out rather than sent as NaN.
            columns = {name: column[np.isfinite(columns["x"])] for name, column in columns.items()}
        typed = {
            name: column.astype("<f8" if column.dtype.kind == "f" else "<u4")
            for name, column in columns.items()
        }
        # RViz and PCL read x, y and z as float32.
        typed |= {name: typed[name].astype("<f4") for name in "xyz" if name in typed}
        # Doubles first, so that every field is aligned.
        ordered = dict(sorted(typed.items(), key=lambda item: -item[1].itemsize))
        return cloud_message(self._factory, header, ordered)

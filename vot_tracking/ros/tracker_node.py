"""`tracker_node`: detections, scans and boxes in metres in, tracks out."""

import posixpath
import sys
import time
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from rclpy.clock import Clock, ClockType

from vot_tracking.arrays import Array
from vot_tracking.errors import InputError, ParameterError
from vot_tracking.geometry.surroundings import Context
from vot_tracking.messages.context import (
    read_blindness,
    read_camera_info,
    read_depth,
    read_depth_info,
    read_transform,
)
from vot_tracking.messages.detections import DETECTIONS, read_detections
from vot_tracking.messages.navigation import SPEED_LIMIT
from vot_tracking.messages.objects import OBJECTS, POSES, read_objects, read_poses
from vot_tracking.messages.ranging import SCAN, read_scan
from vot_tracking.messages.recent_images import RecentImages
from vot_tracking.messages.topics import METRIC_TOPICS
from vot_tracking.messages.world import TF
from vot_tracking.navigation.target import LOST
from vot_tracking.node_parameters import TrackerNodeParameters
from vot_tracking.ros.backlog import Parcel
from vot_tracking.ros.factory import is_installed
from vot_tracking.ros.health import PROBLEM_LIFETIME
from vot_tracking.ros.inlet import BLIND, calibration_topics, depth_topics, full_name, image_topics
from vot_tracking.ros.managed_node import ManagedNode
from vot_tracking.ros.outputs import MASKED_SCAN, Outputs, topics_of, unavailable_topics
from vot_tracking.ros.speed_limits import SharedLimit
from vot_tracking.ros.spinning import run_node
from vot_tracking.stage import Reading, Result, TrackingStage
from vot_tracking.watch.findings import Finding, warning
from vot_tracking.watch.supply import Supply

RETRY = 0.02
"""Seconds between looks at a message that waits for its transform."""
LASER = "scan"


class TrackerNode(ManagedNode[TrackerNodeParameters]):
    """Publishes the tracks after each step."""

    queue_depth, latched = 100, ("target/state", "crowds", "crowds/info")

    def __init__(self) -> None:
        """Declare the parameters."""
        super().__init__("tracker_node", TrackerNodeParameters)
        steady = Clock(clock_type=ClockType.STEADY_TIME)
        self._retry = self.create_timer(RETRY, self._on_retry, clock=steady)
        self._retry.cancel()
        self._limits = SharedLimit(self, lambda frame: self._stage.robot_in(frame))  # noqa: PLW0108

    def topic_name(self, topic: str) -> str:
        """The speed limit goes where the controller listens."""
        return full_name(self, self.settings.speed_limit_topic if topic == "speed_limit" else topic)

    def outputs(self) -> Mapping[str, str]:
        """Also each camera's tracks, and the messages of optional packages."""
        return topics_of(self.settings)

    def build(self) -> None:
        """Make the tracker."""
        self._stage = TrackingStage(self.settings)
        self._outputs, self._last_reading = Outputs(self, self._limits), 0.0

    def reconfigure(self, settings: TrackerNodeParameters) -> None:
        """Retune the tracker, which keeps its tracks."""
        for name in ("cameras", "speed_limit_topic"):
            if getattr(settings, name) != getattr(self.settings, name):
                raise ParameterError(f"{name} can be changed only while the node is unconfigured")
        self._stage.configure(settings)
        self._outputs.configure(settings)
        for topic, kind in topics_of(settings).items():
            self.offer(topic, kind)

    def on_configure(self, state: Any) -> Any:
        """Publish what never changes."""
        outcome = super().on_configure(state)
        if hasattr(self, "_outputs"):
            self._outputs.announce()
        return outcome

    def on_deactivate(self, state: Any) -> Any:
        """Stop predicting and limiting the speed too."""
        self._outputs.pause()
        self._limits.release()
        return super().on_deactivate(state)

    def on_cleanup(self, state: Any) -> Any:
        """End the steady rate too."""
        if hasattr(self, "_outputs"):
            self._outputs.close()
        self._limits.release()
        return super().on_cleanup(state)

    def destroy_node(self) -> None:
        """Nav2's controller would keep our last speed limit for ever."""
        self._limits.release()
        super().destroy_node()

    def subscribe(self) -> None:
        """Take each sensor's readings, and what turns them into metres."""
        self._supply = Supply(time.monotonic())
        self._images = {name: RecentImages() for name in self._stage.feeds}
        self._calibrations = {name: self._subscribe_camera(name) for name in self._stage.feeds}
        self.queue({"detections_3d": OBJECTS}, partial(self._track, "detections_3d", read_objects))
        self.queue({"poses": [POSES]}, partial(self._track, "poses", read_poses))
        if self.settings.use_scan:
            self.queue({LASER: [SCAN]}, partial(self._track, LASER, read_scan), main=False)
        self._transforms = self.listen({"/tf": [TF]}, partial(self._on_tf, static=False))
        self.listen({"/tf_static": [TF]}, partial(self._on_tf, static=True))
        if is_installed(SPEED_LIMIT):
            self._limits.subscribe()

    def patience(self) -> float:
        """The wait for a late transform."""
        return self.settings.transform_timeout

    def tick(self) -> None:
        """When all sensors have stopped, nothing is left to wait for."""
        if time.monotonic() - self._last_reading > self.settings.sensor_timeout * self.slowdown:
            self._publish(self._stage.flush())
        if is_installed(SPEED_LIMIT):
            self._limits.tick()

    def report(self) -> tuple[list[Finding], dict[str, str]]:
        """What the watches find, with the filter and its estimate of the noise."""
        stage, (state, track, _) = self._stage, self._outputs.pursuit
        figures = {"filter": self.settings.filter, "tracks": str(stage.count)}
        missing = self._missing(next(iter(self._images)))
        figures["tracks in metres"] = "on" if stage.is_metric else f"off: {missing}"
        figures["target"] = f"{state}, id {track}" if track else state
        awaited = self.wanted("obstacles")
        found = self._supply.findings(time.monotonic(), awaited=awaited, slowdown=self.slowdown)
        found += stage.findings(PROBLEM_LIFETIME) + self._limits.findings()
        if state == LOST and (self.wanted("target") or self.settings.target.frame):
            remedy = "set target.id to choose another"
            found.append(warning("target", f"the target, id {track}, is lost", remedy=remedy))
        for topic, package in unavailable_topics().items():
            figures[topic] = f"off: {package} is not installed"
            if topic not in self.latched and self.count_subscribers(self.topic_name(topic)):
                evidence = f"{topic} has a subscriber, but {package} is not installed here"
                found.append(warning(topic, evidence))
        return found, figures | stage.figures()

    def _subscribe_camera(self, name: str) -> str:
        """Return the topics on which its calibration is awaited."""
        below = partial(posixpath.join, name)
        self.queue({below("detections"): DETECTIONS}, partial(self._track, name, read_detections))
        blind = {full_name(self, below(BLIND)): ["std_msgs/msg/Header"]}
        self.listen(blind, partial(self._take, name, read_blindness))
        self.listen(
            depth_topics(self, below("depth")), partial(self._take, name, read_depth), depth=5
        )
        beside = calibration_topics(self, below("depth/camera_info"), below("depth"))
        self.listen(beside, partial(self._take, name, read_depth_info))
        if self.settings.use_image:
            images = image_topics(self, self.settings.image_transport, below("image"))
            self.listen(images, partial(self._on_image, name), depth=10)
        calibration = calibration_topics(self, below("camera_info"), below("image"))
        return self.listen(calibration, partial(self._take, name, read_camera_info)).names

    def _track(self, sensor: str, read: Callable[[Any], Any], parcel: Parcel, stamp: float) -> bool:
        header, images = parcel.message.header, self._images.get(sensor)
        reading = Reading(sensor, stamp, read(parcel.message), header.frame_id, None, header)
        if self._stage.should_wait(reading) or (images and images.pending(stamp)):
            if parcel.waited < self.patience() * self.slowdown:
                self._retry.reset()
                return False
            # What it needs may have come long ago, and lie behind other transforms.
            self._transforms.drain()
        image = self._image(images, stamp) if images else None
        self._last_reading = time.monotonic()
        self._publish(self._stage.put(replace(reading, image=image, arrived=parcel.arrived)))
        if sensor == LASER and self.wanted(MASKED_SCAN):
            np.asarray(parcel.message.ranges)[self._stage.beams_on_tracks(reading)] = np.nan
            self.send(MASKED_SCAN, parcel.message)
        return True

    def _image(self, images: RecentImages, stamp: float) -> Array | None:
        try:
            return images.take(stamp)
        except InputError as error:
            self.health.note("image", f"tracking without the image: {error}")
            return None

    def _publish(self, results: Iterable[Result]) -> None:
        for result in results:
            self._outputs.publish(result)
            if result.world is not None and not result.blind:
                self._supply.note(time.monotonic())
            for name in result.cameras:
                # Pixels alone are a fair use, so it is a fault only if someone expects metres.
                uncalibrated = self._stage.feeds[name].surroundings.calibration is None
                if uncalibrated and (name or any(map(self.wanted, METRIC_TOPICS))):
                    finding = warning("metres", "no tracks in metres", self._missing(name))
                    self._stage.logbook.note(finding, name)

    def _missing(self, name: str) -> str:
        feed = self._stage.feeds[name]
        if feed.surroundings.calibration is None:
            return f"nothing has arrived on {self._calibrations[name]}"
        return feed.missing

    def _on_retry(self) -> None:
        self._retry.cancel()
        self.resume()

    def _on_image(self, name: str, message: Any) -> None:
        self._images[name].add(message)
        self.resume()

    def _on_tf(self, message: Any, *, static: bool) -> None:
        for transform in message.transforms:
            self._take(next(iter(self._images)), partial(read_transform, static=static), transform)

    def _take(self, name: str, read: Callable[[Any], Context], message: Any) -> None:
        try:
            self._stage.feeds[name].surroundings.add(read(message))
        except InputError as error:
            self.health.note("context", f"ignored: {error}")
        self.resume()


def main() -> int:
    """Run the node."""
    return run_node(TrackerNode)


if __name__ == "__main__":
    sys.exit(main())

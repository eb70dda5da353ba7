"""Publishing a recording live, with `/clock`."""

import itertools
import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any, NamedTuple

import rclpy
from rclpy.signals import SignalHandlerOptions
from rosgraph_msgs.msg import Clock

from vot_tracking.io.source import Source
from vot_tracking.messages.detections import detections_message
from vot_tracking.messages.factory import make_header
from vot_tracking.messages.images import image_message
from vot_tracking.ros.factory import FACTORY, message_class
from vot_tracking.ros.inlet import Delivery

CLOCK_PERIOD = 0.02
FIRST_STAMP = 1.0
"""Of a video, which has none of its own. Zero would read as unset."""
SETTLING_TIME = 1.0
"""Seconds for the other subscribers to connect after the first has."""


class Event(NamedTuple):
    """Something to publish."""

    time: float
    topic: str
    message: Any
    """A message, or its serialised bytes."""


def frame_events(source: Source, topic: str) -> Iterator[Event]:
    """The images of a video or folder, or the detections of a MOT file."""
    for frame in source.frames():
        stamp = frame.stamp if source.live else FIRST_STAMP + frame.stamp
        header = make_header(FACTORY, stamp, frame.frame_id)
        if frame.detections is None:
            message = image_message(FACTORY, header, frame.require_image())
        else:
            message = detections_message(FACTORY, header, frame.detections)
        yield Event(stamp, topic, message)


class Player:
    """Publishes events at their times. It joins whatever ROS domain the user is in."""

    def __init__(self, topics: Mapping[str, str], stopped: Callable[[], bool]) -> None:
        """`topics` gives the type of each."""
        rclpy.init(args=[], signal_handler_options=SignalHandlerOptions.NO)
        node = rclpy.create_node("vot_replay")
        self._node, self._stopped = node, stopped
        self._clock = node.create_publisher(Clock, "/clock", 1)
        self._publishers = {
            topic: node.create_publisher(
                message_class(kind),
                topic,
                Delivery(latched=topic.endswith("tf_static")).profile(100),
            )
            for topic, kind in topics.items()
        }

    def await_subscriber(self, topic: str, timeout: float) -> bool:
        """Whether someone has subscribed within `timeout` seconds."""
        deadline = time.monotonic() + timeout
        while not self._publishers[topic].get_subscription_count():
            if self._stopped() or time.monotonic() >= deadline:
                return False
            time.sleep(0.05)
        time.sleep(SETTLING_TIME)
        return True

    def play(self, events: Iterable[Event], speed: float) -> int:
        """Publish until the events end or a stop is requested, and return how many went out."""
        remaining = iter(events)
        first = next(remaining, None)
        if first is None:
            return 0
        started, count = time.monotonic(), 0
        for event in itertools.chain((first,), remaining):
            while (now := first.time + (time.monotonic() - started) * speed) < event.time:
                if self._stopped():
                    break
                self._tell_time(now)
                time.sleep(min(CLOCK_PERIOD, (event.time - now) / speed))
            if self._stopped():
                break
            self._tell_time(event.time)
            self._publishers[event.topic].publish(event.message)
            count += 1
        return count

    def close(self) -> None:
        """Give the last messages time to arrive, and leave."""
        time.sleep(0.3)
        self._node.destroy_node()
        rclpy.try_shutdown()

    def _tell_time(self, now: float) -> None:
        self._clock.publish(Clock(clock=make_header(FACTORY, now, "").stamp))

"""Some seconds of a running robot's topics, kept in memory."""

import time
from collections import Counter
from collections.abc import Callable, Collection, Generator
from functools import partial
from typing import Any

import rclpy
from rclpy.serialization import deserialize_message
from rclpy.signals import SignalHandlerOptions

from vot_tracking.errors import InputError
from vot_tracking.io.bags.recording import Raw
from vot_tracking.ros.factory import is_installed, message_class
from vot_tracking.ros.inlet import LASTING, deliveries

DISCOVERY = 3.0
"""Seconds in which topics are found, and their first messages are awaited."""
BUDGET = 300e6
"""Bytes for each topic. Large images are thinned out to fit."""


class Recorder:
    """A `Recording`. It publishes nothing."""

    def __init__(self, stopped: Callable[[], bool]) -> None:
        """It stops listening once `stopped` says so."""
        self.name, self._stopped = "the running robot", stopped
        self.kinds, self.counts, self.damage = dict[str, str](), Counter[str](), dict[str, str]()
        self.arrivals: list[tuple[str, float, float]] = []
        """Of all messages, kept or not: the topic, the time and the stamp."""
        self._records: list[Raw] = []
        self._subscriptions: dict[tuple[str, object], Any] = {}
        rclpy.init(args=[], signal_handler_options=SignalHandlerOptions.NO)
        self._node = rclpy.create_node("vot_tracking_check", start_parameter_services=False)

    def survey(self, kinds: Collection[str]) -> None:
        """Take the first message of each topic of these types."""

        def take(raw: Raw) -> None:
            if raw.topic not in self.kinds:
                self._keep(raw)

        def wanted() -> dict[str, str]:
            offered = self._node.get_topic_names_and_types()
            return {
                topic: kind
                for topic, (kind, *_) in offered
                if kind in kinds and is_installed(kind) and topic not in self.kinds
            }

        self._listen(wanted, take, DISCOVERY)
        if not self.kinds:
            raise InputError(
                "no camera, detector or TF is sending; is the robot running, in this ROS_DOMAIN_ID?"
            )

    def record(self, topics: Collection[str], seconds: float) -> None:
        """Take these of the surveyed topics. Of the survey, only what stays true is kept."""
        started, spent = time.monotonic(), Counter[str]()
        self.kinds = {topic: self.kinds[topic] for topic in topics}
        self._records = [raw for raw in self._records if raw.topic.endswith(LASTING)]

        def take(raw: Raw) -> None:
            self.arrivals.append((raw.topic, raw.time * 1e-9, raw.stamp()))
            if spent[raw.topic] <= BUDGET * (time.monotonic() - started + 1) / (seconds + 1):
                spent[raw.topic] += len(raw.data)
                self._keep(raw)

        self._listen(lambda: self.kinds, take, seconds)

    def records(self, topics: Collection[str]) -> Generator[Raw, None, None]:
        """In the order of arrival."""
        yield from (raw for raw in self._records if raw.topic in topics)

    def decode(self, raw: Raw) -> Any:
        """As rclpy gives it."""
        return deserialize_message(raw.data, message_class(raw.kind))

    def close(self) -> None:
        """Leave ROS. The records stay."""
        self._node.destroy_node()
        rclpy.try_shutdown()

    def _keep(self, raw: Raw) -> None:
        self.kinds[raw.topic] = raw.kind
        self.counts[raw.topic] += 1
        self._records.append(raw)

    def _listen(
        self, wanted: Callable[[], dict[str, str]], take: Callable[[Raw], None], seconds: float
    ) -> None:
        def receive(topic: str, kind: str, data: bytes) -> None:
            take(Raw(topic, kind, time.time_ns(), data))

        end, looked = time.monotonic() + seconds, 0.0
        while (now := time.monotonic()) < end and not self._stopped():
            if now - looked > 0.2:
                looked = now
                self._subscribe(wanted(), receive)
            rclpy.spin_once(self._node, timeout_sec=0.05)
        self._subscribe({}, receive)

    def _subscribe(self, topics: dict[str, str], receive: Callable[..., None]) -> None:
        for key in [key for key in self._subscriptions if key[0] not in topics]:
            self._node.destroy_subscription(self._subscriptions.pop(key))
        for topic, kind in topics.items():
            offers = [item.qos_profile for item in self._node.get_publishers_info_by_topic(topic)]
            for delivery in deliveries(topic, offers):
                if (topic, delivery) not in self._subscriptions:
                    callback, qos = partial(receive, topic, kind), delivery.profile(100)
                    self._subscriptions[topic, delivery] = self._node.create_subscription(
                        message_class(kind), topic, callback, qos, raw=True
                    )

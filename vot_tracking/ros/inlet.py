"""A subscription that follows whatever is published."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy
from rclpy.subscription import Subscription

from vot_tracking.io.bags.choice import info_beside
from vot_tracking.ros.backlog import Parcel
from vot_tracking.ros.factory import is_installed, message_class
from vot_tracking.ros.overrides import overridable

try:
    from rclpy.event_handler import SubscriptionEventCallbacks
except ImportError:  # Humble
    from rclpy.qos_event import SubscriptionEventCallbacks


BLIND = "detections/blind"
LASTING = ("tf_static", "camera_info")
"""The endings of topics whose old messages stay true."""
IMAGE, COMPRESSED_IMAGE = "sensor_msgs/msg/Image", "sensor_msgs/msg/CompressedImage"
Topics = Mapping[str, Sequence[str]]
"""Topic names, each with the types that will do."""


class Delivery(NamedTuple):
    """The quality of service that matters for matching."""

    reliable: bool = True
    latched: bool = False

    def profile(self, depth: int) -> QoSProfile:
        """As rclpy takes it."""
        return QoSProfile(
            depth=depth,
            reliability=ReliabilityPolicy.RELIABLE
            if self.reliable
            else ReliabilityPolicy.BEST_EFFORT,
            durability=DurabilityPolicy.TRANSIENT_LOCAL
            if self.latched
            else DurabilityPolicy.VOLATILE,
        )


def deliveries(topic: str, offers: list[QoSProfile]) -> set[Delivery]:
    """The most that every publisher offers. Old messages are wanted only where they stay true.

    A latched subscription hears no volatile publisher, and a volatile one misses what was
    latched, so each kind gets its own.
    """
    lasting = topic.endswith(LASTING)
    kinds: dict[bool, bool] = {}
    for offer in offers:
        latched = lasting and offer.durability == DurabilityPolicy.TRANSIENT_LOCAL
        kinds[latched] = (
            kinds.get(latched, True) and offer.reliability != ReliabilityPolicy.BEST_EFFORT
        )
    return {Delivery(reliable, latched) for latched, reliable in kinds.items()}


class Inlet:
    """Receives from reliable and best-effort publishers, on the first topic that has any.

    A reliable subscription hears nothing from a best-effort publisher, and a best-effort one
    loses large images. So it is reliable unless a publisher is not, and `refresh` keeps it so.
    """

    def __init__(
        self,
        node: Node,
        topics: Topics,
        callback: Callable[[Any], None],
        depth: int,
        *,
        parcels: bool = False,
    ) -> None:
        """`topics` are in order of preference. With `parcels`, the callback gets `Parcel`s."""
        self._parcels, self._publishers, self._sequence_number = parcels, 0, 0
        self.lost = 0
        """How many parcels never arrived, where ROS tells: from Iron on, and of one publisher."""
        self._node, self._topics, self._callback, self._depth = node, topics, callback, depth
        self._subscriptions: dict[tuple[str, str, Delivery], Any] = {}
        self.published = False
        """Whether anyone offers one of the topics."""
        self.problem = ""
        """Why what is published cannot be received."""
        self.refresh()

    @property
    def names(self) -> str:
        """The full topic names, for messages to the user."""
        return " or ".join(dict.fromkeys(map(self._node.resolve_topic_name, self._topics)))

    def refresh(self) -> None:
        """Look at the publishers, and subscribe anew if they have changed."""
        self.published, self.problem = False, ""
        waiting = set()
        for topic, kinds in self._topics.items():
            name = self._node.resolve_topic_name(topic)
            publishers = self._node.get_publishers_info_by_topic(name)
            for kind in filter(is_installed, kinds):
                if offers := [item.qos_profile for item in publishers if item.topic_type == kind]:
                    self.published, self.problem, self._publishers = True, "", len(offers)
                    self._subscribe({(topic, kind, item) for item in deliveries(topic, offers)})
                    return
            if not publishers:
                waiting.add((topic, kinds[0], Delivery(latched=topic == "/tf_static")))
            elif (found := publishers[0].topic_type) in kinds:
                self.problem = f"{name} has the type {found}, whose package is not installed here"
            else:
                self.problem = f"{name} has the type {found}, but {' or '.join(kinds)} is needed"
        self._subscribe(waiting)

    def drain(self) -> None:
        """Take all that has arrived now. The executor would take one message a turn."""
        for subscription in list(self._subscriptions.values()):
            with subscription.handle:
                for _ in range(self._depth):
                    if not (
                        taken := subscription.handle.take_message(subscription.msg_type, False)
                    ):
                        break
                    self._callback(taken[0])

    def close(self) -> None:
        """Stop receiving."""
        self._subscribe(set())

    def _subscribe(self, wanted: set[tuple[str, str, Delivery]]) -> None:
        for key in set(self._subscriptions) - wanted:
            self._node.destroy_subscription(self._subscriptions.pop(key))
        for topic, kind, delivery in wanted - set(self._subscriptions):
            # Thousands of boxes take long to unpack, which is wasted on a message that is dropped.
            raw, self._sequence_number = self._parcels and kind not in (IMAGE, COMPRESSED_IMAGE), 0
            self._subscriptions[topic, kind, delivery] = self._node.create_subscription(
                message_class(kind),
                topic,
                self._receiver(message_class(kind) if raw else None),
                delivery.profile(self._depth),
                # The default would warn of a mismatch that the next refresh mends.
                event_callbacks=SubscriptionEventCallbacks(use_default_callbacks=False),
                qos_overriding_options=overridable(self._node, topic, "subscription"),
                raw=raw,
            )

    def _receiver(self, packed: type | None) -> Callable[..., None]:
        def receive(content: Any) -> None:
            self._callback(Parcel(content, packed))

        def count_and_receive(content: Any, info: Any) -> None:
            before, self._sequence_number = (
                self._sequence_number,
                info.get("publication_sequence_number") or 0,
            )
            if before and self._publishers == 1:
                self.lost += max(self._sequence_number - before - 1, 0)
            receive(content)

        if not self._parcels:
            return self._callback
        return count_and_receive if hasattr(Subscription, "CallbackType") else receive


def full_name(node: Node, topic: str) -> str:
    """The topic after remapping. One below another, as ``image/compressed``, moves with that."""
    parent, _, child = topic.rpartition("/")
    resolved: str = node.resolve_topic_name(topic)
    if parent and resolved == node.resolve_topic_name(topic, only_expand=True):
        return f"{node.resolve_topic_name(parent)}/{child}"
    return resolved


def image_topics(node: Node, transport: str, topic: str = "image") -> Topics:
    """The raw and compressed topics. Remapping the first moves both."""
    topics = {
        "raw": (topic, (IMAGE, COMPRESSED_IMAGE)),
        "compressed": (full_name(node, f"{topic}/compressed"), (COMPRESSED_IMAGE,)),
    }
    return dict(item for name, item in topics.items() if transport in ("auto", name))


def depth_topics(node: Node, topic: str = "depth") -> Topics:
    """The same for depth, which has a compression of its own."""
    packed = {
        full_name(node, f"{topic}/{name}"): (COMPRESSED_IMAGE,)
        for name in ("compressedDepth", "compressed")
    }
    return {topic: (IMAGE, COMPRESSED_IMAGE), **packed}


def calibration_topics(node: Node, topic: str = "camera_info", image: str = "image") -> Topics:
    """`topic`, or else the one beside the image topic, where drivers put it."""
    beside = info_beside(node.resolve_topic_name(image))
    names = (topic,) if beside == node.resolve_topic_name(topic) else (topic, beside)
    return dict.fromkeys(names, ("sensor_msgs/msg/CameraInfo",))

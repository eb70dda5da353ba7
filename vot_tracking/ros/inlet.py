"""A subscription that follows whatever is published."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy
from sensor_msgs.msg import CompressedImage, Image

try:
    from rclpy.event_handler import SubscriptionEventCallbacks
except ImportError:  # Humble
    from rclpy.qos_event import SubscriptionEventCallbacks


BLIND = "detections/blind"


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


def _delivery(topic: str, offers: list[QoSProfile]) -> Delivery:
    """The most that every publisher offers. Old messages are wanted only where they stay true."""
    reliable = all(offer.reliability != ReliabilityPolicy.BEST_EFFORT for offer in offers)
    latched = all(offer.durability == DurabilityPolicy.TRANSIENT_LOCAL for offer in offers)
    return Delivery(reliable, latched and topic in ("/tf_static", "camera_info"))


class Inlet:
    """Receives from reliable and best-effort publishers, on the first topic that has any.

    A reliable subscription hears nothing from a best-effort publisher, and a best-effort one
    loses large images. So it is reliable unless a publisher is not, and `refresh` keeps it so.
    """

    def __init__(
        self, node: Node, topics: Mapping[str, Any], callback: Callable[[Any], None], depth: int
    ) -> None:
        """`topics` maps names to message classes, in order of preference."""
        self._node, self._topics, self._callback, self._depth = node, topics, callback, depth
        self._subscriptions: dict[tuple[str, Any], Any] = {}
        self.published = False
        """Whether anyone offers one of the topics."""
        self.refresh()

    @property
    def names(self) -> str:
        """The full topic names, for messages to the user."""
        return " or ".join(self._node.resolve_topic_name(topic) for topic in self._topics)

    def refresh(self) -> None:
        """Look at the publishers, and subscribe anew if they have changed."""
        wanted = [(topic, Delivery(latched=topic == "/tf_static")) for topic in self._topics]
        self.published = False
        for topic in self._topics:
            publishers = self._node.get_publishers_info_by_topic(
                self._node.resolve_topic_name(topic)
            )
            if publishers:
                wanted = [(topic, _delivery(topic, [item.qos_profile for item in publishers]))]
                self.published = True
                break
        self._subscribe(wanted)

    def close(self) -> None:
        """Stop receiving."""
        self._subscribe([])

    def _subscribe(self, wanted: list[tuple[str, Any]]) -> None:
        for key in set(self._subscriptions) - set(wanted):
            self._node.destroy_subscription(self._subscriptions.pop(key))
        for topic, delivery in set(wanted) - set(self._subscriptions):
            self._subscriptions[topic, delivery] = self._node.create_subscription(
                self._topics[topic],
                topic,
                self._callback,
                delivery.profile(self._depth),
                # The default would warn of a mismatch that the next refresh mends.
                event_callbacks=SubscriptionEventCallbacks(use_default_callbacks=False),
            )


def full_name(node: Node, topic: str) -> str:
    """The topic after remapping. One below another, as ``image/compressed``, moves with that."""
    parent, _, child = topic.rpartition("/")
    resolved: str = node.resolve_topic_name(topic)
    if parent and resolved == node.resolve_topic_name(topic, only_expand=True):
        return f"{node.resolve_topic_name(parent)}/{child}"
    return resolved


def image_topics(node: Node, transport: str) -> dict[str, Any]:
    """The raw and compressed topics. Remapping `image` moves both."""
    topics = {
        "raw": ("image", Image),
        "compressed": (full_name(node, "image/compressed"), CompressedImage),
    }
    return dict(topic for name, topic in topics.items() if transport in ("auto", name))

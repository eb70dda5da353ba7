"""ROS 2's `qos_overrides.<topic>.<publisher or subscription>.<policy>` parameters."""

from typing import Any

from rclpy.node import Node
from rclpy.qos import QoSPolicyKind
from rclpy.qos_overriding_options import QoSOverridingOptions

from vot_tracking.errors import ParameterError

PREFIX = "qos_overrides."
CHOICES = {
    "reliability": ("reliable", "best_effort", "system_default"),
    "durability": ("volatile", "transient_local", "system_default"),
    "history": ("keep_last", "keep_all", "system_default"),
    "liveliness": ("automatic", "manual_by_topic", "system_default"),
}
NUMBERS = ("depth", "deadline", "lifespan", "liveliness_lease_duration")


def given_parameters(node: Node) -> dict[str, Any]:
    """All that the node was started with."""
    # The only public way to see all overrides is to have rclpy declare them, and that fails on [].
    return {name: item.value for name, item in node._parameter_overrides.items()}  # noqa: SLF001


def check_overrides(node: Node) -> None:
    """Refuse a bad one now. Its topic may be subscribed to only much later."""
    for name, value in given_parameters(node).items():
        if not name.startswith(PREFIX):
            continue
        *_, topic, side, policy = f".{name}".split(".")
        if not topic.startswith("/") or side not in ("publisher", "subscription"):
            raise ParameterError(f"{name} is not {PREFIX}/TOPIC.publisher or .subscription.POLICY")
        if policy in CHOICES and value not in CHOICES[policy]:
            raise ParameterError(f"{name} must be {', '.join(CHOICES[policy])}, not {value!r}")
        if policy in NUMBERS and (type(value) is not int or value < 0):
            raise ParameterError(f"{name} must be a whole number from 0 on, not {value!r}")
        if policy not in (*CHOICES, *NUMBERS):
            raise ParameterError(f"{name}: the policies are {', '.join((*CHOICES, *NUMBERS))}")


def overridable(node: Node, topic: str, side: str) -> QoSOverridingOptions:
    """Only the policies that were given. rclpy would fix the others at their first values."""
    start = f"{PREFIX}{node.resolve_topic_name(topic)}.{side}."
    policies = [name[len(start) :] for name in given_parameters(node) if name.startswith(start)]
    return QoSOverridingOptions([QoSPolicyKind[policy.upper()] for policy in policies])

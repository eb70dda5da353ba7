"""ROS 2's `qos_overrides.<topic>.<publisher or subscription>.<policy>` parameters."""

from typing import Any

from rclpy.node import Node
from rclpy.qos import QoSPolicyKind
from rclpy.qos_overriding_options import QoSOverridingOptions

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


def ignored_overrides(node: Node) -> list[str]:
    """Why some are not used. They are no error, since a file under /** serves other nodes too."""
    given = (item for item in given_parameters(node).items() if item[0].startswith(PREFIX))
    return [f"ignored {name}: {flaw}" for name, value in given if (flaw := _flaw(name, value))]


def overridable(node: Node, topic: str, side: str) -> QoSOverridingOptions:
    """Only the policies that were given. rclpy would fix the others at their first values."""
    start = f"{PREFIX}{node.resolve_topic_name(topic)}.{side}."
    given = (item for item in given_parameters(node).items() if item[0].startswith(start))
    policies = [name.removeprefix(start) for name, value in given if not _flaw(name, value)]
    return QoSOverridingOptions([QoSPolicyKind[policy.upper()] for policy in policies])


def _flaw(name: str, value: Any) -> str:
    *_, topic, side, policy = f".{name}".split(".")
    if not topic.startswith("/") or side not in ("publisher", "subscription"):
        return f"it is not {PREFIX}/TOPIC.publisher.POLICY or .subscription.POLICY"
    if policy in CHOICES:
        known = str(value).lower() in CHOICES[policy]
        return "" if known else f"it must be {', '.join(CHOICES[policy])}, not {value!r}"
    if policy in NUMBERS:
        known = type(value) is int and value >= 0
        return "" if known else f"it must be a whole number from 0 on, not {value!r}"
    return f"the policies are {', '.join((*CHOICES, *NUMBERS))}"

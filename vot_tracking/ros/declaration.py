"""Declaring a `Parameters` class to ROS."""

from typing import Any, TypeVar

from rcl_interfaces.msg import FloatingPointRange, IntegerRange, ParameterDescriptor
from rclpy.node import Node

from vot_tracking.node_parameters import KNOWN_NAMES, belongs_to_ros
from vot_tracking.parameters import Declaration, Parameters, describe_unknown
from vot_tracking.ros.overrides import given_parameters, ignored_overrides

P = TypeVar("P", bound=Parameters)


def declare_parameters(node: Node, kind: type[P]) -> tuple[P, list[str]]:
    """Declare and check the node's parameters; also say which given ones are not used."""
    declarations = kind.declarations()
    given = {key: value for key, value in given_parameters(node).items() if not belongs_to_ros(key)}
    parameters = kind().updated({name: given[name] for name in given if name in declarations})
    for name, declaration in declarations.items():
        value: Any = parameters
        for part in name.split("."):
            value = getattr(value, part)
        value = ", ".join(value) if isinstance(value, tuple) else value
        node.declare_parameter(name, value, _descriptor(declaration), ignore_override=True)
    # A file for all three nodes under /** gives each the others' names too.
    unknown = [describe_unknown(name, KNOWN_NAMES) for name in given if name not in KNOWN_NAMES]
    return parameters, unknown + ignored_overrides(node)


def _descriptor(declaration: Declaration) -> ParameterDescriptor:
    unit = f" [{declaration.unit}]" if declaration.unit else ""
    # Types are checked by the declaration, which also takes 2 for 2.0.
    descriptor = ParameterDescriptor(
        description=declaration.help + unit,
        additional_constraints=declaration.allowed,
        dynamic_typing=True,
    )
    if declaration.limits:
        low, high = declaration.limits
        if isinstance(declaration.default, int):
            descriptor.integer_range = [IntegerRange(from_value=int(low), to_value=int(high))]
        else:
            limits = FloatingPointRange(from_value=float(low), to_value=float(high))
            descriptor.floating_point_range = [limits]
    return descriptor

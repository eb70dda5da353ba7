"""ROS parameter files and ``NAME:=VALUE`` options, read without ROS."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import yaml

from vot_tracking.errors import ParameterError
from vot_tracking.io.text import read_yaml
from vot_tracking.nav2.document import RosLoader
from vot_tracking.node_parameters import KNOWN_NAMES, NODES, NodeParameters, belongs_to_ros
from vot_tracking.parameters import describe_unknown

_DECLARATIONS = {
    name: item for node in NODES.values() for name, item in node.declarations().items()
}


def read_params_file(path: Path) -> dict[str, Any]:
    """The values that the file gives our nodes, by dotted name, checked.

    Sections of other nodes are passed over. A node's own section wins over ``/**``.
    """
    sections = {
        node: values
        for node, values in _sections(read_yaml(path, RosLoader))
        if _is_ours(node, values)
    }
    if not sections:
        raise ParameterError(f"{path}: no ros__parameters section for /**, {', '.join(NODES)}")
    general: dict[str, Any] = {}
    specific: dict[str, Any] = {}
    for node, values in sections.items():
        merged = general if node.endswith("*") else specific
        for name, value in values.items():
            try:
                checked = _checked(name, value)
            except ParameterError as error:
                raise ParameterError(f"{path}: {error}") from error
            per_node = sum(name in kind.declarations() for kind in NODES.values()) > 1
            if merged.setdefault(name, checked) != checked and not per_node:
                raise ParameterError(f"{path}: two sections give {name} different values")
    return general | specific


def parse_option(option: str) -> tuple[str, Any]:
    """Read and check ``NAME:=VALUE``, the value in YAML as ROS has it."""
    name, separator, text = (part.strip() for part in option.partition(":="))
    if not separator:
        raise ParameterError(f"-p takes NAME:=VALUE, not {option!r}")
    if name in _DECLARATIONS and isinstance(_DECLARATIONS[name].default, str):
        return name, _checked(name, text.strip("'\""))
    try:
        return name, _checked(name, yaml.safe_load(text) if text else "")
    except yaml.YAMLError as error:
        # YAML reads a leading * as a reference, but it is a class of `class_sizes`.
        if text.lstrip("[ ").startswith("*"):
            return name, _checked(name, text.strip("[]"))
        raise ParameterError(f"the value of {name} is not valid YAML: {text!r}") from error


def _checked(name: str, value: object) -> Any:
    if name not in _DECLARATIONS:
        raise ParameterError(describe_unknown(name, _DECLARATIONS))
    return _DECLARATIONS[name].checked(name, value)


def _is_ours(node: str, values: dict[str, Any]) -> bool:
    """Ours by name, by wildcard, or, for a renamed node, by what it sets."""
    distinctive = KNOWN_NAMES - set(NodeParameters.declarations())
    renamed = bool(values) and KNOWN_NAMES.issuperset(values) and bool(distinctive & set(values))
    return node.rpartition("/")[2] in (*NODES, "*", "**") or renamed


def _sections(content: dict[Any, Any], node: str = "") -> Iterator[tuple[str, dict[str, Any]]]:
    for key, value in content.items():
        if key == "ros__parameters" and isinstance(value, dict | None):
            values = _flattened(value or {})
            yield node, {name: item for name, item in values if not belongs_to_ros(name)}
        elif isinstance(value, dict):
            yield from _sections(value, f"{node}/{str(key).strip('/')}")


def _flattened(values: dict[Any, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in values.items():
        if isinstance(value, dict):
            yield from _flattened(value, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", value

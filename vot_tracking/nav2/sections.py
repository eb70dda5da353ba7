"""Finding things in a user's Nav2 parameters."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import reduce
from operator import getitem
from typing import Any

import yaml

from vot_tracking.errors import InputError
from vot_tracking.nav2.document import Document, Keys

DISTROS = ("humble", "jazzy", "kilted")
PARAMETERS = "ros__parameters"
SPEED_KEYS = ("vx_max", "desired_linear_vel", "max_linear_vel", "max_vel_x", "v_linear_max")
"""What MPPI, Regulated Pure Pursuit, DWB, TEB and the graceful controller call their maximum."""
HAVE_DEFAULT_SPEED, DEFAULT_SPEED = ("MPPI", "RegulatedPurePursuit", "Graceful"), 0.5
"""The controllers whose maximum has a default, and that in m/s."""


@dataclass(frozen=True)
class Section:
    """One node's parameters."""

    document: Document
    keys: Keys
    node: str
    namespace: str
    """Without slashes at its ends, and empty for none or a wildcard."""

    def get(self, name: str, default: Any = None) -> Any:
        """By dotted name, whether the file nests it or not."""
        values: Any = self.document.data
        for key in self.keys:
            values = values[key]
        while isinstance(values, dict) and name not in values and "." in name:
            head, name = name.split(".", 1)
            values = values.get(head)
        return values.get(name, default) if isinstance(values, dict) else default

    def names(self, name: str) -> list[str]:
        """A list of names, which must be there."""
        names = self.get(name)
        if not isinstance(names, list) or not all(isinstance(item, str) for item in names):
            raise InputError(f"{self.node} needs {name} as a list of names, not {names!r}")
        return names

    def keys_of(self, name: str) -> Keys:
        """Return where a dotted name stands in the document, or where it would be added."""
        group, _, member = name.partition(".")
        nested = member and isinstance(self.get(group), dict)
        flat = name in reduce(getitem, self.keys, self.document.data)
        if flat or not nested:
            return (*self.keys, name)
        return replace(self, keys=(*self.keys, group)).keys_of(member)

    def number(self, name: str, default: float) -> float:
        """A number that is not negative."""
        value = self.get(name, default)
        # ROS reads 2e-1 as a number, and PyYAML as text.
        if isinstance(value, str) and re.fullmatch(r"[\d.]+[eE][-+]?\d+", value):
            value = float(value)
        if isinstance(value, bool) or not isinstance(value, int | float) or not value >= 0:
            raise InputError(f"{self.node}: {name} must be a number from 0 on, not {value!r}")
        return value


def sections(document: Document, node: str, namespace: str = "") -> list[Section]:
    """Those of a node, of which only the `namespace`'s if several robots share the file."""
    found = []
    for keys in _paths(document.data):
        *above, name = [part for key in keys[:-1] for part in key.split("/") if part] or [""]
        # A costmap's node lies in a namespace of its own name.
        above = [part for part in above if part not in ("*", "**", name)]
        if name == node:
            found.append(Section(document, keys, node, "/".join(above)))
    return [item for item in found if not namespace or item.namespace in ("", namespace)]


def section(document: Document, node: str, namespace: str) -> Section | None:
    """The one section of a node, if it has any."""
    found = sections(document, node, namespace)
    if len(found) > 1:
        where = ", ".join("/".join(item.keys[:-1]) for item in found)
        raise InputError(f"{node} has several sections ({where}); choose one with --namespace")
    return next(iter(found), None)


def distro_of(document: Document) -> str:
    """The distribution that a file is written for, where a parameter gives it away."""
    marks = (
        ("humble", "controller_server", "progress_checker_plugin"),
        ("kilted", "bt_navigator", "error_code_name_prefixes"),
        ("jazzy", "controller_server", "progress_checker_plugins"),
    )
    told = (name for name, node, key in marks for s in sections(document, node) if s.get(key))
    return next(told, "")


def robot_radius(costmap: Section) -> float:
    """Metres from the base to the padded footprint's furthest point. Nav2 prefers a polygon."""
    footprint = costmap.get("footprint", "")
    try:
        corners = yaml.safe_load(footprint) if isinstance(footprint, str) else footprint
        radii = [math.hypot(float(x), float(y)) for x, y in corners or ()]
    except (yaml.YAMLError, TypeError, ValueError) as error:
        raise InputError(
            f"{costmap.node}: the footprint {footprint!r} is no list of x, y"
        ) from error
    if not radii and costmap.get("robot_radius") is None:
        raise InputError(f"{costmap.node} has neither robot_radius nor footprint")
    radius = max(radii) if radii else costmap.number("robot_radius", 0)
    return radius + costmap.number("footprint_padding", 0.01)


def max_speed(controller: Section) -> float | None:
    """Return the m/s of the fastest controller plugin, or None if one of them does not tell."""
    speeds = []
    for plugin in controller.get("controller_plugins") or ["FollowPath"]:
        names = (
            f"{plugin}.{inner}{key}" for key in SPEED_KEYS for inner in ("", "primary_controller.")
        )
        given = [controller.number(name, 0) for name in names if controller.get(name) is not None]
        kinds = str(controller.get(f"{plugin}.plugin")) + str(
            controller.get(f"{plugin}.primary_controller")
        )
        if not given and not any(kind in kinds for kind in HAVE_DEFAULT_SPEED):
            return None
        speeds.append(max(given, default=DEFAULT_SPEED))
    return float(max(speeds)) or None


def plans_through_unknown(planner: Section | None) -> bool:
    """Whether every planner plugin is known to cross unknown space. Nav2's do by default."""
    if planner is None:
        return False
    plugins = planner.get("planner_plugins") or ["GridBased"]
    return all(planner.get(f"{plugin}.allow_unknown", True) for plugin in plugins)


def _paths(data: dict[Any, Any], above: Keys = ()) -> Iterator[Keys]:
    for key, value in data.items():
        if isinstance(value, dict):
            keys = (*above, str(key))
            yield from [keys] if key == PARAMETERS else _paths(value, keys)

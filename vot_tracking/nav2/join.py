"""Adding the tracker to a user's Nav2 parameters. A value of theirs is at most raised."""

import posixpath
from typing import Any

from vot_tracking.errors import InputError
from vot_tracking.nav2 import settings
from vot_tracking.nav2.document import Document
from vot_tracking.nav2.sections import (
    PARAMETERS,
    Section,
    max_speed,
    plans_through_unknown,
    robot_radius,
    section,
)
from vot_tracking.nav2.settings import FILTER, LAYER, SOURCE

MARGIN = 0.02
"""Metres between the robot's outline and the nearest new mark."""
PLACEHOLDER = "<robot_namespace>"
"""Nav2's launch files put the robot's namespace in its place, up to Jazzy."""


class Joiner:
    """Edits a document, and keeps what it has changed and what the user should know."""

    def __init__(self, document: Document, distro: str, namespace: str) -> None:
        """Without a `namespace`, that of the file's local costmap is taken."""
        self._document, self._distro = document, distro
        self.changes: list[str] = []
        self.advice: list[str] = []
        local = section(document, "local_costmap", namespace)
        if local is None:
            where = f" in the namespace {namespace!r}" * bool(namespace)
            raise InputError(f"there is no local_costmap{where}; are these Nav2's parameters?")
        self._local, self.namespace = local, namespace or local.namespace

    def join(self) -> None:
        """Do all that is not done yet."""
        local = self._local
        self._add_layer(local, "obstacles")
        for side in ("width", "height") * bool(local.get("rolling_window")):
            why = ", to see a walker in time"
            self._raise(local, side, settings.LOCAL_SIDE, local.number(side, 5), why)
        controller = section(self._document, "controller_server", self.namespace)
        if controller:
            self._join_controller(controller)
        self._join_planner()
        self._join_monitor()
        radius = round(robot_radius(local) + MARGIN, 3)
        values = {"obstacles": {"robot_radius": radius}}
        note = f", with a robot_radius of {radius}: the padded footprint's, and {MARGIN} m more"
        tracker = self._find_or_add("tracker_node", values, note)
        self._raise(tracker, "obstacles.robot_radius", radius)
        if controller:
            self._describe_controller(controller, tracker)

    def _join_controller(self, controller: Section) -> None:
        # With -1 it waits for ever.
        if controller.get("failure_tolerance") != -1:
            why = ", to wait for someone to pass"
            self._raise(controller, "failure_tolerance", settings.PATIENCE, why=why)
        single = controller.get("progress_checker_plugin", "progress_checker")
        for checker in controller.get("progress_checker_plugins") or [single]:
            distance = controller.number(f"{checker}.required_movement_radius", 0.5)
            name, why = f"{checker}.movement_time_allowance", ", to creep past someone"
            self._raise(controller, name, round(distance / settings.SLOWEST, 1), 10.0, why)

    def _describe_controller(self, controller: Section, tracker: Section) -> None:
        """Tell the tracker where its speed limit goes, and what that is a percentage of."""
        if speed := max_speed(controller):
            self._set(tracker, "obstacles.max_speed", speed)
        elif not tracker.get("obstacles.max_speed"):
            self.advice.append(
                "The controller's maximum speed was not found; set obstacles.max_speed to it."
            )
        topic = controller.get("speed_limit_topic", "speed_limit")
        if topic != tracker.get("speed_limit_topic", "speed_limit"):
            self._set(tracker, "speed_limit_topic", topic)

    def _join_crowds(self, costmap: Section) -> None:
        """A keepout filter writes its costs over unknown cells too, which opens them to plans."""
        planner = section(self._document, "planner_server", self.namespace)
        if costmap.get("track_unknown_space") and not plans_through_unknown(planner):
            if costmap.get(FILTER) is not None:
                self._set(costmap, f"{FILTER}.enabled", False)
            self.advice.append(
                f"global_costmap goes without {FILTER}, which would let plans cross unknown space."
            )
            return
        self._add(costmap, "filters", [FILTER])
        self._list(costmap, "filters", FILTER, 0)
        self._add(costmap, FILTER, settings.crowd_filter(self._costmap_topic("crowds/info")))

    def _join_planner(self) -> None:
        costmap = section(self._document, "global_costmap", self.namespace)
        if costmap is None:
            self.advice.append("There is no global_costmap here, so no plan goes round a person.")
            return
        self._join_crowds(costmap)
        if self._distro == "humble" and costmap.get("track_unknown_space"):
            self.advice.append(
                "global_costmap gets no layer: on Humble ours would free unknown space. With "
                "track_unknown_space false, plans also go round those whom the laser misses."
            )
        else:
            self._add_layer(costmap, "obstacles_global")
            self._repoint(costmap, SOURCE)
            self._repoint(costmap, f"{SOURCE}_clearing")

    def _repoint(self, costmap: Section, source: str) -> None:
        """A global layer that reads `obstacles` keeps ghosts when `map` jumps."""
        folder, name = posixpath.split(str(costmap.get(f"{LAYER}.{source}.topic")))
        if name in ("obstacles", "obstacles_clearing"):
            topic = posixpath.join(folder, name.replace("obstacles", "obstacles_global"))
            self._document.put((*costmap.keys, LAYER, source, "topic"), topic)
            self.changes.append(f"{costmap.node}: {LAYER} now reads {topic}")

    def _add_layer(self, costmap: Section, topic: str) -> None:
        plugins = costmap.names("plugins")
        kinds = [str(costmap.get(f"{plugin}.plugin")) for plugin in plugins]
        inflations = [index for index, kind in enumerate(kinds) if "Inflation" in kind]
        self._list(costmap, "plugins", LAYER, max(inflations, default=len(plugins)))
        if len(set(plugins) - {LAYER}) == len(inflations):
            self.advice.append(f"{costmap.node} lists no layer for a laser; was that lost?")
        unknown = costmap.get("track_unknown_space")
        if unknown and self._distro == "humble":
            self.advice.append(f"On Humble, {LAYER} frees unknown space in {costmap.node}.")
        method = settings.KEEP_UNKNOWN if unknown and self._distro != "humble" else settings.MAXIMUM
        base = costmap.get("robot_base_frame", "base_link")
        self._add(costmap, LAYER, settings.layer(self._costmap_topic(topic), base, method))
        self._raise(costmap, f"{LAYER}.combination_method", method)

    def _join_monitor(self) -> None:
        local, humble = self._local, self._distro == "humble"
        frames = local.get("robot_base_frame", "base_link"), local.get("global_frame", "odom")
        monitor = self._find_or_add("collision_monitor", settings.monitor(*frames, humble=humble))
        sources = monitor.names("observation_sources")
        if sources == [SOURCE] and monitor.get("scan"):
            self.advice.append("collision_monitor does not list its source scan; was that lost?")
        self._list(monitor, "observation_sources", SOURCE, len(sources))
        self._add(monitor, SOURCE, settings.monitor_source("obstacles"))
        for polygon in monitor.get("polygons") or ():
            if monitor.get(name := f"{polygon}.sources_names") is not None:
                self._list(monitor, name, SOURCE, len(monitor.names(name)))
        if humble and monitor.get("cmd_vel_in_topic") == settings.UNCHECKED:
            self.advice.append(
                "Humble's launch files start no collision monitor. Start Nav2 with "
                "`ros2 launch vot_tracking nav2_humble.launch.py params_file:=FILE`, which does."
            )

    def _costmap_topic(self, name: str) -> str:
        """Before Kilted, a costmap takes a relative topic to lie below its own name."""
        if not self.namespace and PLACEHOLDER in self._document.text:
            return f"{PLACEHOLDER}/{name}"
        if not self.namespace and self._distro == "kilted":
            return name
        return posixpath.join("/", self.namespace, name)

    def _find_or_add(self, node: str, values: dict[str, Any], note: str = "") -> Section:
        """A new section lies in the namespace of the file's own, or in any."""
        if found := section(self._document, node, self.namespace):
            return found
        namespace = self._local.namespace or "**" * (
            node == "tracker_node" or "*" in "".join(self._local.keys)
        )
        key = f"/{namespace}/{node}" if namespace else node
        self._document.put((key,), {PARAMETERS: values})
        self.changes.append(f"{node}: added{note}")
        return Section(self._document, (key, PARAMETERS), node, self._local.namespace)

    def _list(self, node: Section, key: str, name: str, index: int) -> None:
        if name not in node.names(key):
            self._document.insert(node.keys_of(key), index, name)
            self.changes.append(f"{node.node}: {key} is now {', '.join(node.names(key))}")

    def _add(self, node: Section, name: str, values: Any) -> None:
        if node.get(name) is None:
            self._document.put((*node.keys, name), values)
            self.changes.append(f"{node.node}: added {name}")

    def _set(self, node: Section, name: str, value: Any) -> None:
        if node.get(name) != value:
            self._document.put(node.keys_of(name), value)
            self.changes.append(f"{node.node}: {name} set to {value}")

    def _raise(
        self, node: Section, name: str, least: float, default: float = 0, why: str = ""
    ) -> None:
        if (old := node.number(name, default)) < least:
            self._document.put(node.keys_of(name), least)
            self.changes.append(f"{node.node}: {name} raised from {old} to {least}{why}")

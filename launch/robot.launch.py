"""Start all that a moving robot needs: a neural detector, tracks in metres and Nav2's inputs.

ros2 launch vot_tracking robot.launch.py image_topic:=/camera/image_raw rviz:=true
"""

import posixpath
import runpy
from collections.abc import Sequence
from pathlib import Path

from ament_index_python.packages import get_package_share_directory
from launch import LaunchContext, LaunchDescription
from launch.actions import OpaqueFunction
from launch_ros.actions import Node

TRACKING = runpy.run_path(str(Path(__file__).with_name("tracking.launch.py")))
CONFIG = TRACKING["CONFIG"]
ARGUMENTS = TRACKING["ARGUMENTS"] | {
    "params_file": ("", "Parameters on top of config/robot.yaml."),
    "rviz": ("false", "true also starts RViz."),
}
SHOWN = ("markers", "obstacles", "target", "annotated")
"""The topics of tracking.rviz, which names them without a namespace."""


def create_nodes(context: LaunchContext, defaults: Sequence[Path] = ()) -> list[Node]:
    """Return the nodes that the launch arguments ask for. `defaults` come before params_file."""
    arguments = context.launch_configurations
    nodes = TRACKING["create_nodes"](context, [CONFIG / "robot.yaml", *defaults])
    if TRACKING["switch"](arguments, "rviz"):
        # Looked up now, so that a missing RViz is an error before any node has started.
        get_package_share_directory("rviz2")
        namespace = posixpath.join("/", arguments.get("ros_namespace", ""), arguments["namespace"])
        topics = [(f"/{topic}", posixpath.join(namespace, topic)) for topic in SHOWN]
        simulated = bool(arguments["use_sim_time"]) and TRACKING["switch"](
            arguments, "use_sim_time"
        )
        nodes.append(
            Node(
                package="rviz2",
                executable="rviz2",
                namespace=arguments["namespace"] or None,
                arguments=["-d", str(CONFIG / "tracking.rviz")],
                parameters=[{"use_sim_time": simulated}],
                remappings=topics + TRACKING["remappings"](arguments),
            )
        )
    return nodes


def generate_launch_description() -> LaunchDescription:
    """Declare the arguments and start the nodes."""
    return TRACKING["scoped"](ARGUMENTS, OpaqueFunction(function=create_nodes))

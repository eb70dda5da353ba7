"""Follow the nearest person under Nav2. It takes robot.launch.py's arguments.

ros2 launch vot_tracking follow.launch.py image_topic:=/camera/image_raw params_file:=nav2.yaml
"""

import runpy
from pathlib import Path

from launch import LaunchContext, LaunchDescription
from launch.actions import OpaqueFunction
from launch_ros.actions import Node

ROBOT = runpy.run_path(str(Path(__file__).with_name("robot.launch.py")))
TRACKING, CONFIG = ROBOT["TRACKING"], ROBOT["CONFIG"]
ARGUMENTS = ROBOT["ARGUMENTS"] | {
    "behavior_tree": (str(CONFIG / "follow_person.xml"), "As Nav2's computer finds it."),
}


def create_nodes(context: LaunchContext) -> list[Node]:
    """Return the robot's nodes, and the one that starts Nav2's behaviour tree."""
    arguments = context.launch_configurations
    follower = Node(
        package="vot_tracking",
        executable="follow_node",
        namespace=arguments["namespace"] or None,
        parameters=[{"behavior_tree": arguments["behavior_tree"]}],
        output="screen",
    )
    return [*ROBOT["create_nodes"](context, [CONFIG / "follow.yaml"]), follower]


def generate_launch_description() -> LaunchDescription:
    """Declare the arguments and start the nodes."""
    return TRACKING["scoped"](ARGUMENTS, OpaqueFunction(function=create_nodes))

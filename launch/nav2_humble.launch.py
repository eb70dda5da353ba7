"""Humble's navigation_launch.py, with the collision monitor between it and the wheels.

ros2 launch vot_tracking nav2_humble.launch.py params_file:=nav2.yaml
"""

import runpy
from pathlib import Path

from ament_index_python.packages import get_package_share_directory
from launch import Action, LaunchContext, LaunchDescription
from launch.actions import (
    DeclareLaunchArgument,
    GroupAction,
    IncludeLaunchDescription,
    OpaqueFunction,
)
from launch.launch_description_sources import PythonLaunchDescriptionSource
from launch_ros.actions import Node, PushRosNamespace, SetRemap
from launch_ros.descriptions import ParameterFile

from vot_tracking.nav2.settings import UNCHECKED

TRACKING = runpy.run_path(str(Path(__file__).with_name("tracking.launch.py")))
ARGUMENTS = {
    "namespace": ("", "The robot's."),
    "use_sim_time": ("false", "true follows /clock."),
}


def create_actions(context: LaunchContext) -> list[Action]:
    """Return Nav2 with its commands turned aside, and the monitor that passes them on."""
    from nav2_common.launch import RewrittenYaml

    arguments = context.launch_configurations
    namespace, (file,) = (
        arguments["namespace"],
        TRACKING["parameter_files"](arguments["params_file"]),
    )
    clock = {"use_sim_time": TRACKING["switch"](arguments, "use_sim_time")}
    nav2 = Path(get_package_share_directory("nav2_bringup"), "launch", "navigation_launch.py")
    # These come before a node's own rules, and the first that fits wins.
    aside = [SetRemap(name, UNCHECKED) for name in ("cmd_vel_smoothed", "behavior_server:cmd_vel")]
    monitor = Node(
        package="nav2_collision_monitor",
        executable="collision_monitor",
        name="collision_monitor",
        parameters=[
            ParameterFile(
                RewrittenYaml(source_file=str(file), root_key=namespace, param_rewrites={})
            ),
            clock,
        ],
        remappings=[("/tf", "tf"), ("/tf_static", "tf_static")],
        output="screen",
    )
    manager = Node(
        package="nav2_lifecycle_manager",
        executable="lifecycle_manager",
        name="lifecycle_manager_collision_monitor",
        parameters=[{"autostart": True, "node_names": ["collision_monitor"]} | clock],
        output="screen",
    )
    included = IncludeLaunchDescription(PythonLaunchDescriptionSource(str(nav2)))
    pushed = [PushRosNamespace(namespace)] if namespace else []
    return [*pushed, GroupAction([*aside, included]), monitor, manager]


def generate_launch_description() -> LaunchDescription:
    """Declare the arguments and start the nodes."""
    file = DeclareLaunchArgument("params_file", description="What `vot-tracking nav2` has written.")
    return TRACKING["scoped"](ARGUMENTS, file, OpaqueFunction(function=create_actions))

"""Start the detector, the tracker and the overlay for one camera or several.

ros2 launch vot_tracking tracking.launch.py image_topic:=/camera/image_raw
ros2 launch vot_tracking tracking.launch.py tracker_only:=true detections_topic:=/yolo/detections
ros2 launch vot_tracking tracking.launch.py cameras:=front,rear image_topic:=image_raw
"""

import posixpath
from collections.abc import Mapping, Sequence
from pathlib import Path

from ament_index_python.packages import get_package_share_directory
from launch import Action, LaunchContext, LaunchDescription
from launch.actions import DeclareLaunchArgument, GroupAction, OpaqueFunction, Shutdown
from launch.events.process import ProcessExited
from launch.logging import get_logger
from launch_ros.actions import Node

from vot_tracking.dds import PROFILE_VARIABLES, select_profile

PACKAGE = "vot_tracking"
CONFIG = Path(get_package_share_directory(PACKAGE), "config")

# Name: (default, description).
ARGUMENTS = {
    "namespace": ("", "Namespace of the nodes and of their relative topics."),
    "image_topic": ("image", "Camera images; <image_topic>/compressed is received too."),
    "camera_info_topic": ("camera_info", "The calibration, if it is not beside image_topic."),
    "depth_topic": ("depth", "Depth images registered to the camera."),
    "detections_topic": ("detections", "Detections, from detector_node or another detector."),
    "scan_topic": ("scan", "A 2D laser's scan, which is used if it is published."),
    "detections_3d_topic": ("detections_3d", "Objects in metres, which are used likewise."),
    "poses_topic": ("poses", "The people of a detector in the laser's scan, likewise."),
    "cameras": ("", "Several cameras' namespaces, with commas; the camera's topics lie in each."),
    "tf_topic": ("/tf", "Transforms; tf for those of a robot in a namespace."),
    "tf_static_topic": ("", "Static transforms; empty for tf_topic with _static."),
    "params_file": (str(CONFIG / "tracking.yaml"), "Parameters of all nodes; empty for none."),
    "filter": ("", "The tracker's filter; empty leaves it to params_file."),
    "detector": ("", "The detector's method; empty leaves it to params_file."),
    "use_sim_time": ("", "true or false: follow /clock; empty leaves it to params_file."),
    "autostart": ("", "false waits for a lifecycle manager; empty leaves it to params_file."),
    "tracker_only": ("false", "true starts no detector_node, to run behind another detector."),
    "overlay": ("true", "false starts no overlay_node."),
}
CAMERA_TOPICS = ("image", "camera_info", "depth", "detections")
TOPICS = (*CAMERA_TOPICS, "scan", "detections_3d", "poses")
SHARED_SWITCHES = ("use_sim_time", "autostart")

# What Fast DDS looks for in the working directory, before version 3 and since.
PROFILE_FILES = ("DEFAULT_FASTRTPS_PROFILES.xml", "DEFAULT_FASTDDS_PROFILES.xml")


def transport_environment(environment: Mapping[str, str], processes: int = 1) -> dict[str, str]:
    """Return the variables that fit Fast DDS for large images, or none if the user set it up."""
    if any(environment.get(name) for name in (*PROFILE_VARIABLES, "FASTDDS_BUILTIN_TRANSPORTS")):
        return {}
    if any(Path(name).is_file() for name in PROFILE_FILES):
        return {}
    # Humble keeps to this computer by adding a loopback transport, which an open one beside it
    # would defeat. Later distributions restrict discovery instead, and still allow static peers.
    local = environment.get("ROS_LOCALHOST_ONLY") == "1" or (
        environment.get("ROS_AUTOMATIC_DISCOVERY_RANGE") == "LOCALHOST"
        and not environment.get("ROS_STATIC_PEERS")
    )
    profile = CONFIG / ("fastdds_loopback.xml" if local else "fastdds_large_images.xml")
    variables, notice = select_profile(profile, processes, environment)
    if notice:
        get_logger(PACKAGE).warning(notice)
    return variables


def end_on_failure(event: ProcessExited, context: LaunchContext) -> list[Action]:
    """A node that cannot start has logged why. The others alone would only look alive."""
    if event.returncode != 1 or context.is_shutdown:
        return []
    reason = f"{event.process_name} could not start, so the launch ends; its cause is above"
    get_logger(PACKAGE).error(reason)
    return [Shutdown(reason=reason)]


def switch(arguments: Mapping[str, str], name: str) -> bool:
    """Return the value of a true-or-false launch argument."""
    value = arguments[name].lower()
    if value not in {"true", "1", "false", "0"}:
        raise ValueError(f"{name} must be true or false, not '{arguments[name]}'")
    return value in {"true", "1"}


def parameter_files(name: str) -> list[Path]:
    """Return the parameter files to load. A missing one is an error; launch would only warn."""
    if not name:
        return []
    path = Path(name).expanduser().absolute()
    if not path.is_file():
        raise FileNotFoundError(f"params_file {path} does not exist")
    return [path]


def remappings(arguments: Mapping[str, str]) -> list[tuple[str, str]]:
    """Return the topics that the launch arguments name."""
    tf = arguments["tf_topic"] or "/tf"
    transforms = [("/tf", tf), ("/tf_static", arguments["tf_static_topic"] or f"{tf}_static")]
    return [(topic, arguments[f"{topic}_topic"] or topic) for topic in TOPICS] + transforms


def camera_names(arguments: Mapping[str, str]) -> list[str]:
    """Return the namespaces of several cameras, or none for one."""
    names = arguments["cameras"].strip("[]").replace(",", " ").split()
    for topic in CAMERA_TOPICS if names else ():
        if arguments[f"{topic}_topic"].startswith("/"):
            raise ValueError(f"with cameras, {topic}_topic must be relative to their namespaces")
    return names


def create_nodes(context: LaunchContext, defaults: Sequence[Path] = ()) -> list[Node]:
    """Return the nodes that the launch arguments ask for. `defaults` come before params_file."""
    arguments = context.launch_configurations
    files = [*defaults, *parameter_files(arguments["params_file"])]
    shared = {name: switch(arguments, name) for name in SHARED_SWITCHES if arguments[name]}
    # Without any namespace launch files the overrides under /**, where a params file's section for
    # the node would beat them. An including launch file may have pushed a namespace already.
    namespace = arguments["namespace"] or (None if arguments.get("ros_namespace") else "/")

    cameras = camera_names(arguments)
    in_cameras = [
        (posixpath.join(camera, topic), posixpath.join(camera, target))
        for camera in cameras
        for topic, target in remappings(arguments)[: len(CAMERA_TOPICS)]
    ]

    own = {"detector_node": not switch(arguments, "tracker_only")}
    own["overlay_node"] = switch(arguments, "overlay")
    transport = transport_environment(
        context.environment, 1 + sum(own.values()) * max(len(cameras), 1)
    )

    def node(name: str, *own_parameters: str, camera: str = "") -> Node:
        overrides = shared | {key: arguments[key] for key in own_parameters if arguments[key]}
        if "cameras" in overrides:
            overrides["cameras"] = ", ".join(cameras)
        return Node(
            package=PACKAGE,
            executable=name,
            name=name,
            namespace=posixpath.join(arguments["namespace"], camera) if camera else namespace,
            parameters=[*files, overrides] if overrides else files,
            remappings=remappings(arguments) + ([] if camera else in_cameras),
            additional_env=transport,
            on_exit=end_on_failure,
            output="screen",
        )

    nodes = [node("tracker_node", "filter", "cameras")]
    for camera in cameras or [""]:
        if own["detector_node"]:
            nodes.append(node("detector_node", "detector", camera=camera))
        if own["overlay_node"]:
            nodes.append(node("overlay_node", camera=camera))
    return nodes


def scoped(arguments: Mapping[str, tuple[str, str]], *actions: Action) -> LaunchDescription:
    """Declare the arguments for the actions alone. Else Nav2, included next, would take them."""
    declarations = [
        DeclareLaunchArgument(name, default_value=default, description=description)
        for name, (default, description) in arguments.items()
    ]
    return LaunchDescription([GroupAction([*declarations, *actions])])


def generate_launch_description() -> LaunchDescription:
    """Declare the arguments and start the nodes."""
    return scoped(ARGUMENTS, OpaqueFunction(function=create_nodes))

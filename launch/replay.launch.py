"""Run the nodes behind a recording, on its clock. It takes tracking.launch.py's arguments too.

ros2 launch vot_tracking replay.launch.py bag:=my_bag image_topic:=/camera/image_raw
"""

import importlib.util
import posixpath
import runpy
from pathlib import Path

from launch import LaunchContext, LaunchDescription
from launch.actions import DeclareLaunchArgument, ExecuteProcess, OpaqueFunction, Shutdown
from launch_ros.substitutions import ExecutableInPackage

TRACKING = Path(__file__).with_name("tracking.launch.py")
STARTUP_TIME = "3"
"""Seconds that rosbag2 waits for the nodes to connect. It would do so in every loop."""


def check_arguments(context: LaunchContext) -> None:
    """Refuse bad arguments before any node starts; a later error would leave the nodes running."""
    arguments = context.launch_configurations
    bag = Path(arguments["bag"]).expanduser()
    if not bag.exists():
        raise FileNotFoundError(f"bag {bag} does not exist")
    runpy.run_path(str(TRACKING))["switch"](arguments, "loop")


def create_player(context: LaunchContext) -> list[ExecuteProcess]:
    """Return the process that plays the bag, and ends the launch when it is done."""
    arguments = context.launch_configurations
    tracking = runpy.run_path(str(TRACKING))
    bag, player = Path(arguments["bag"]).expanduser(), arguments["player"]
    loop = tracking["switch"](arguments, "loop")
    if player == "rosbag2" or (player == "auto" and importlib.util.find_spec("ros2bag")):
        # --clock takes an optional number, so it must not stand before the path.
        delay = [] if loop else ["--delay", STARTUP_TIME]
        command = ["ros2", "bag", "play", str(bag), *delay, "--clock"]
    else:
        command = [ExecutableInPackage("vot-tracking", "vot_tracking"), "replay", str(bag)]
        topic = "detections" if tracking["switch"](arguments, "tracker_only") else "image"
        for camera in tracking["camera_names"](arguments) or [""]:
            name = arguments[f"{topic}_topic"] or topic
            command += ["--topic", posixpath.join("/", arguments["namespace"], camera, name)]
    command += ["--rate", arguments["rate"], *["--loop"] * loop]
    environment = tracking["transport_environment"](context.environment)
    return [
        ExecuteProcess(cmd=command, additional_env=environment, output="screen", on_exit=Shutdown())
    ]


def generate_launch_description() -> LaunchDescription:
    """Declare the arguments, and start the nodes and the player."""
    tracking = runpy.run_path(str(TRACKING))
    own = {
        "rate": ("1.0", "The speed of playing."),
        "loop": ("false", "true plays it again and again."),
        "use_sim_time": ("true", "false ignores the bag's clock."),
    }
    return tracking["scoped"](
        tracking["ARGUMENTS"] | own,
        DeclareLaunchArgument("bag", description="The recording to play."),
        DeclareLaunchArgument(
            "player",
            default_value="auto",
            choices=["auto", "rosbag2", "builtin"],
            description="ros2 bag play, or vot-tracking replay, which reads ROS 1 too; "
            "auto takes the first if it is installed.",
        ),
        OpaqueFunction(function=check_arguments),
        OpaqueFunction(function=tracking["create_nodes"]),
        OpaqueFunction(function=create_player),
    )

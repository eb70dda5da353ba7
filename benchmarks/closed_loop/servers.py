"""Nav2's servers with its stock parameters, and our nodes, as processes."""

import subprocess
from contextlib import redirect_stdout
from pathlib import Path
from typing import Any

import yaml
from ament_index_python.packages import get_package_prefix, get_package_share_directory

from benchmarks.common import ROOT
from vot_tracking.cli.main import main
from vot_tracking.ros.processes import start_node

PACKAGES = {
    "controller_server": "nav2_controller",
    "planner_server": "nav2_planner",
    "behavior_server": "nav2_behaviors",
    "velocity_smoother": "nav2_velocity_smoother",
    "collision_monitor": "nav2_collision_monitor",
    "bt_navigator": "nav2_bt_navigator",
}
"""In the order in which they become active."""
CONTROLLERS = {
    "mppi": {"visualize": False},
    "rpp": {"plugin": "nav2_regulated_pure_pursuit_controller::RegulatedPurePursuitController"},
}


def write_parameters(file: Path, controller: str, *, tracker: bool) -> None:
    """The stock file, or what `vot-tracking nav2` makes of it, without what no scene needs."""
    source = Path(get_package_share_directory("nav2_bringup"), "params", "nav2_params.yaml")
    if tracker:
        with file.with_name("join.log").open("w") as log, redirect_stdout(log):
            if main(["nav2", str(source), "-o", str(file)]):
                raise SystemExit(f"cannot join {source}")
    nodes = yaml.safe_load((file if tracker else source).read_text())
    control, behaviours, navigator = (
        nodes[name]["ros__parameters"]
        for name in ("controller_server", "behavior_server", "bt_navigator")
    )
    stock = control["FollowPath"] if controller == "mppi" else {}
    control["FollowPath"] = stock | CONTROLLERS[controller]
    behaviours["behavior_plugins"] = ["wait", "spin", "backup"]
    # A busy computer answers late.
    navigator["default_server_timeout"], navigator["wait_for_service_timeout"] = 1000, 10_000
    navigator["navigators"] = ["navigate_to_pose"]
    file.write_text(yaml.safe_dump(nodes))


def start_server(name: str, file: Path) -> "subprocess.Popen[Any]":
    """Unconfigured. Commands pass the smoother and then the monitor."""
    package = PACKAGES[name]
    command = [Path(get_package_prefix(package), "lib", package, name), "--ros-args"]
    command += ["--params-file", file, "-p", "bond_heartbeat_period:=0.0"]
    command += ["-r", "cmd_vel:=cmd_vel_nav"] * (name != "collision_monitor")
    with file.with_name(f"{name}.log").open("w") as log:
        return subprocess.Popen(command, stdout=log, stderr=log)


def start_ours(name: str, file: Path, *, follow: bool) -> "subprocess.Popen[Any]":
    """As `robot.launch.py` or `follow.launch.py` does, with Nav2's file as `params_file`."""
    config = ROOT / "config"
    files = [config / "robot.yaml", *[config / "follow.yaml"] * follow, file]
    tree = {"behavior_tree": str(config / "follow_person.xml")} if name == "follow_node" else {}
    arguments = [word for path in files for word in ("--params-file", str(path))]
    with file.with_name(f"{name}.log").open("w") as log:
        return start_node(name, tree, arguments, stdout=log, stderr=log)

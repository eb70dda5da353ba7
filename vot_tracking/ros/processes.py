"""Starting our nodes as child processes on a private DDS domain, for the demo and the tests."""

import json
import os
import signal
import subprocess
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from vot_tracking.dds import PROFILE_VARIABLES, select_profile

PROFILE = "fastdds_loopback.xml"
PROCESSES = 4
"""The three nodes, and the one that starts them."""


def isolate_dds() -> None:
    """Keep this process and its children on loopback, in a domain of their own.

    Call it before rclpy starts.
    """
    os.environ["ROS_DOMAIN_ID"] = str(20 + os.getpid() % 80)
    os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST"
    if os.environ.get("ROS_DISTRO") == "humble":
        os.environ["ROS_LOCALHOST_ONLY"] = "1"
    for name in ("ROS_STATIC_PEERS", "ROS_DISCOVERY_SERVER", "CYCLONEDDS_URI", *PROFILE_VARIABLES):
        os.environ.pop(name, None)
    # Zenoh's nodes meet only through a router, which would lead out of this computer too.
    if "zenoh" in os.environ.get("RMW_IMPLEMENTATION", ""):
        del os.environ["RMW_IMPLEMENTATION"]
    if profile := _find_profile():
        variables, notice = select_profile(profile, PROCESSES, os.environ)
        os.environ.update(variables)
        print(notice, end="\n" * bool(notice), file=sys.stderr)


def _find_profile() -> Path | None:
    """In a checkout, or in the share folder of whichever prefix we are installed in."""
    parents = Path(__file__).resolve().parents
    folders = (parents[2], *(prefix / "share" / "vot_tracking" for prefix in parents))
    return next((path for f in folders if (path := f / "config" / PROFILE).is_file()), None)


def start_node(
    name: str, parameters: Mapping[str, Any], ros_arguments: Sequence[str] = (), **options: Any
) -> "subprocess.Popen[Any]":
    """Start one of our executables. `options` go to `subprocess.Popen`."""
    command = [sys.executable, "-m", f"vot_tracking.ros.{name}", "--ros-args", *ros_arguments]
    for key, value in parameters.items():
        text = json.dumps(
            ", ".join(value) if isinstance(value, tuple) else value, ensure_ascii=False
        )
        command += ["-p", f"{key}:={text}"]
    return subprocess.Popen(command, **options)


def stop_nodes(processes: Sequence["subprocess.Popen[Any]"], patience: float = 10) -> None:
    """Interrupt the processes and wait; kill any that will not end in so many seconds."""
    for process in processes:
        process.send_signal(signal.SIGINT)
    for process in processes:
        try:
            process.wait(timeout=patience)
        except subprocess.TimeoutExpired:
            process.kill()
            process.wait()

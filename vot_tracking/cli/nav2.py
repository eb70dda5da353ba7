"""``vot-tracking nav2``: write your Nav2 parameters with the tracker added."""

import argparse
import itertools
import os
import re
import shlex
import shutil
from pathlib import Path

from vot_tracking.errors import InputError
from vot_tracking.io.outputs import replacing
from vot_tracking.io.text import parse_yaml, read_text
from vot_tracking.nav2.document import Document, RosLoader
from vot_tracking.nav2.join import Joiner
from vot_tracking.nav2.sections import DISTROS, distro_of


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the subcommand's arguments."""
    add = parser.add_argument
    add("params", type=Path, metavar="PARAMS", help="your Nav2 parameter file")
    add(
        "-o",
        "--output",
        type=Path,
        required=True,
        metavar="FILE",
        help="if it is PARAMS, a copy is kept",
    )
    add("--namespace", default="", help="the robot's, in which Nav2 and the tracker run")
    add("--distro", choices=DISTROS, type=str.lower, help="default: as PARAMS shows, or ROS_DISTRO")


def run(options: argparse.Namespace) -> int:
    """Print each change, and what is left to do."""
    path, namespace = options.params, options.namespace.strip("/")
    if not re.fullmatch(r"([A-Za-z_]\w*(/[A-Za-z_]\w*)*)?", namespace, re.ASCII):
        raise InputError(f"--namespace {options.namespace!r} is no ROS namespace")
    text = read_text(path)
    if "\N{REPLACEMENT CHARACTER}" in text:
        raise InputError(f"{path} is not UTF-8, which ROS needs")
    parse_yaml(text, path, RosLoader)
    document = Document(text)
    distro = options.distro or distro_of(document) or os.environ.get("ROS_DISTRO", "")
    if distro not in DISTROS:
        raise InputError(f"{path} does not show which Nav2 it is for; say so with --distro")
    try:
        joiner = Joiner(document, distro, namespace)
        joiner.join()
    except InputError as error:
        raise InputError(f"{path}: {error}") from error
    newline = "\r\n" if path.is_file() and b"\r\n" in path.read_bytes() else "\n"
    if joiner.changes and options.output.exists() and options.output.samefile(path):
        joiner.advice.append(f"The original is kept as {_back_up(path)}.")
    with replacing(options.output) as scratch:
        scratch.write_text(document.text, encoding="utf-8", newline=newline)
    print(*joiner.changes or ["Nothing to change."], *joiner.advice, sep="\n")
    print(f"Wrote {options.output} for {distro}. Start Nav2 with it, and the tracker too:")
    launch = ["ros2", "launch", "vot_tracking", "robot.launch.py", f"params_file:={options.output}"]
    print(" ", shlex.join(launch + [f"namespace:={joiner.namespace}"] * bool(joiner.namespace)))
    return 0


def _back_up(path: Path) -> Path:
    """Copy a file to the first free name of PATH.1, PATH.2 and so on, and return that."""
    names = (Path(f"{path}.{number}") for number in itertools.count(1))
    copy = next(name for name in names if not name.exists())
    shutil.copy2(path, copy)
    return copy

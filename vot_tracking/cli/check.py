"""``vot-tracking check``: say whether a bag, or the running robot, is wired rightly."""

import argparse
import dataclasses
import importlib.util
import json
import sys
from contextlib import closing
from pathlib import Path
from typing import Any

from vot_tracking.cli.options import add_parameter_options, camera_topics, parameter_values, wishes
from vot_tracking.errors import InputError, VotError
from vot_tracking.examination import examine
from vot_tracking.interruption import stop_request
from vot_tracking.io.bags.choice import KINDS, choose
from vot_tracking.io.bags.files import is_bag, open_bag
from vot_tracking.node_parameters import TrackerNodeParameters
from vot_tracking.pipeline import select
from vot_tracking.watch.findings import Finding, Level, faults

LABELS = {Level.OK: "ok", Level.UNCHECKED: "not checked", Level.WARN: "WARN", Level.ERROR: "ERROR"}
LISTENING_TIME = 15.0


def _duration(text: str) -> float:
    if not 1 <= (seconds := float(text)) <= 600:
        raise argparse.ArgumentTypeError(f"must be from 1 to 600, not {text}")
    return seconds


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the subcommand's arguments."""
    parser.add_argument(
        "bag", type=Path, nargs="?", metavar="BAG", help="without one, the running robot"
    )
    parser.add_argument(
        "--seconds",
        type=_duration,
        metavar="S",
        help=f"how long to listen to the running robot (default: {LISTENING_TIME:g})",
    )
    parser.add_argument(
        "--topic",
        action="append",
        metavar="NAME",
        help="images, detections in pixels or metres, or a scan; may be repeated",
    )
    parser.add_argument("--json", action="store_true", help="print the findings as JSON")
    add_parameter_options(parser)
    parser.set_defaults(filter=None, target=None)


def run(options: argparse.Namespace) -> int:
    """Print the findings, and return 1 if any is a fault."""
    values = parameter_values(options)
    select(TrackerNodeParameters, values)
    found = _of_bag(options, values) if options.bag else _of_robot(options, values)
    found.sort(key=lambda finding: list(LABELS).index(finding.level))
    if options.json:
        rows = [dataclasses.asdict(item) | {"level": item.level.name} for item in found]
        print(json.dumps({"ok": not faults(found), "findings": rows}, indent=2))
    else:
        for finding in found:
            print(f"{LABELS[finding.level]:<12} {finding}")
        verdict = f"{len(faults(found))} fault(s)" if faults(found) else "no fault found"
        unchecked = sum(finding.level == Level.UNCHECKED for finding in found)
        print(f"{verdict}; {unchecked} not checked" if unchecked else verdict)
    return int(bool(faults(found)))


def _of_bag(options: argparse.Namespace, values: dict[str, Any]) -> list[Finding]:
    if not options.bag.exists() or not is_bag(options.bag):
        raise InputError(
            f"{options.bag} {'is no bag' if options.bag.exists() else 'does not exist'}"
        )
    if options.seconds:
        raise InputError("--seconds is for the running robot; a bag is checked whole")
    topics = options.topic or camera_topics(values)
    return examine(open_bag(options.bag), topics, wishes(options, values), values)


def _of_robot(options: argparse.Namespace, values: dict[str, Any]) -> list[Finding]:
    if not importlib.util.find_spec("rclpy"):
        raise VotError("checking the running robot needs ROS 2: source it first, or name a bag")
    from vot_tracking.ros.recorder import Recorder

    topics, wanted = options.topic or camera_topics(values), wishes(options, values)
    seconds = options.seconds or LISTENING_TIME
    with stop_request() as stop, closing(Recorder(stop.is_set)) as recorder:
        recorder.survey(KINDS)
        chosen = choose(recorder, topics, wanted).topics
        advice = "drive and turn the robot, and have someone walk in its view"
        print(f"Listening for {seconds:g} s: {advice}.", file=sys.stderr, flush=True)
        recorder.record(chosen, seconds)
    return examine(recorder, topics, wanted, values, recorder.arrivals)

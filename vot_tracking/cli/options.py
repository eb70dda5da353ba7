"""Options that several subcommands share."""

import argparse
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from vot_tracking.detection.registry import DETECTORS
from vot_tracking.errors import ParameterError
from vot_tracking.filters.registry import FILTERS
from vot_tracking.io.params_file import parse_option, read_params_file
from vot_tracking.io.source import Wishes

LIVE_ONLY = (
    "autostart",
    "image_transport",
    "map_frame",
    "max_queue_delay",
    "obstacles.limit_speed",
    "obstacles.max_speed",
    "output_rate",
    "speed_limit_topic",
)
"""Parameters that no command uses. A parameter file may hold them, since the nodes read it too."""
FILE_PARAMETERS = ("background.mask", "onnx.model", "reid_model")


def frame_rate(text: str) -> float:
    """The value of ``--fps``."""
    rate = float(text)
    if not 0.01 <= rate <= 1000:
        raise argparse.ArgumentTypeError(f"must be from 0.01 to 1000, not {text}")
    return rate


def add_pipeline_options(parser: argparse.ArgumentParser, *, several_filters: bool = False) -> None:
    """Add the options that set the frame rate and the nodes' parameters."""
    choices = f"one of {', '.join(FILTERS)}"
    if several_filters:
        text = f"{choices}, or all; may be repeated"
        parser.add_argument("--filter", dest="filters", action="append", metavar="NAME", help=text)
        parser.set_defaults(filter=None)
    else:
        parser.add_argument("--filter", metavar="NAME", help=choices)
    parser.add_argument(
        "--detections",
        type=Path,
        metavar="FILE",
        help="MOT boxes for the frames of a video or an image folder, in place of a detector",
    )
    parser.add_argument(
        "--target",
        metavar="LEFT,TOP,W,H",
        help="follow this box of the first image with mean_shift",
    )
    parser.add_argument(
        "--fps",
        type=frame_rate,
        metavar="F",
        help="the frame rate, if the input's own is missing or wrong",
    )
    add_parameter_options(parser)


def add_parameter_options(parser: argparse.ArgumentParser) -> None:
    """Add those that any input has."""
    parser.add_argument("--detector", metavar="NAME", help=f"one of {', '.join(DETECTORS)}")
    parser.add_argument(
        "--params", type=Path, metavar="FILE", help="the nodes' YAML parameter file"
    )
    parser.add_argument(
        "-p",
        "--param",
        action="append",
        default=[],
        metavar="NAME:=VALUE",
        help="set one parameter; may be repeated",
    )


def given_by_name(options: argparse.Namespace) -> dict[str, Any]:
    """Return the checked parameters of the ``-p`` options."""
    return dict(parse_option(option) for option in options.param)


def parameter_values(options: argparse.Namespace) -> dict[str, Any]:
    """The checked parameters: flags win over ``-p``, which wins over the file."""
    values = read_params_file(options.params) if options.params else {}
    if live_only := [name for name in given_by_name(options) if name in LIVE_ONLY]:
        raise ParameterError(f"{live_only[0]} acts only in a node that you launch; leave it out")
    detector = options.detector or ("mean_shift" if options.target else None)
    if options.target and str(detector).lower() != "mean_shift":
        raise ParameterError(f"--target needs the mean_shift detector, not {detector}")
    flags = {"filter": options.filter, "detector": detector, "mean_shift.target": options.target}
    given = [f"{name}:={value}" for name, value in flags.items() if value is not None]
    values |= dict(parse_option(option) for option in (*options.param, *given))
    if values.get("detector") == "mean_shift" and not values.get("mean_shift.target"):
        raise ParameterError("mean_shift needs a box to follow: add --target LEFT,TOP,W,H")
    return values


def option_files(options: argparse.Namespace, values: dict[str, Any]) -> list[Path]:
    """Return the files that the shared options and the parameters name."""
    names = (options.detections, options.params, *map(values.get, FILE_PARAMETERS))
    return [Path(name).expanduser() for name in names if name]


def print_warnings(warnings: Iterable[str]) -> None:
    """One line each, on standard error."""
    for warning in warnings:
        print(f"vot-tracking: warning: {' '.join(warning.split())}", file=sys.stderr)


def wishes(options: argparse.Namespace, values: dict[str, Any], *, draws: bool = False) -> Wishes:
    """Only the command line asks for a detector. A params file does not: it serves any input."""
    named = "detector" in given_by_name(options)
    return Wishes(
        needs_images=bool(options.detector or options.target or named),
        images=draws or values.get("use_image", True),
        scan=values.get("use_scan", True),
        patience=values.get("transform_timeout", 0.0),
    )


def camera_topics(values: dict[str, Any]) -> list[str]:
    """What the node would take, by the parameter `cameras`."""
    return [f"{name}/detections" for name in values.get("cameras", ())]

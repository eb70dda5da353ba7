"""``vot-tracking model``: fetch a detector's model ahead of time, and print its path."""

import argparse

from vot_tracking.detection.onnx.models import DEFAULT_MODEL, KNOWN_MODELS, find_model
from vot_tracking.errors import InputError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the subcommand's arguments."""
    names = ", ".join(KNOWN_MODELS)
    parser.add_argument(
        "name",
        nargs="?",
        default=DEFAULT_MODEL,
        metavar="NAME",
        help=f"{names} (default: the first)",
    )


def run(options: argparse.Namespace) -> int:
    """Print the path on standard output, and the progress on standard error."""
    try:
        path = find_model(options.name)
    except InputError as error:
        raise InputError(f"{options.name}: {error}") from error
    if not path.is_file():
        raise InputError(f"{path} does not exist")
    print(path.absolute())
    return 0

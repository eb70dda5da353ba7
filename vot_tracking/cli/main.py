"""The entry point: picks the subcommand and turns errors into one line."""

import argparse
import os
import re
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import NoReturn

import cv2

from vot_tracking.cli import check, demo, evaluate, model, nav2, replay, track
from vot_tracking.errors import VotError
from vot_tracking.interruption import INTERRUPTED
from vot_tracking.io.streams import public_address

COMMANDS = {
    "check": check,
    "track": track,
    "demo": demo,
    "nav2": nav2,
    "evaluate": evaluate,
    "replay": replay,
    "model": model,
}


class _UsageError(Exception):
    """The command line cannot be parsed."""


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        """One line, where argparse would print the usage as well."""
        raise _UsageError(f"{self.prog}: error: {message} (see --help)")


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a subcommand and return the exit status."""
    arguments = sys.argv[1:] if arguments is None else arguments
    parser = _Parser(prog="vot-tracking", description="Camera in, tracks with covariances out.")
    commands = parser.add_subparsers(dest="command", required=True)
    for name, module in COMMANDS.items():
        text = str(module.__doc__).partition("``: ")[2]
        # Without abbreviations, a later flag cannot break a script that shortened an older one.
        module.add_arguments(
            commands.add_parser(name, help=text, description=text, allow_abbrev=False)
        )
    try:
        options = parser.parse_args(arguments)
    except _UsageError as error:
        parser.exit(2, f"{_without_passwords(str(error), arguments)}\n")
    _quieten_opencv()
    try:
        return int(COMMANDS[options.command].run(options))
    except (VotError, OSError) as error:
        message = _without_passwords(str(error), arguments)
        print(f"vot-tracking: error: {' '.join(message.split())}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return INTERRUPTED


def _without_passwords(message: str, arguments: Sequence[str]) -> str:
    """Shorten each URL among the arguments, also where the message has it as a file's name."""
    for argument in arguments:
        if url := re.search(r"[a-zA-Z][\w+.-]*://.*", argument):
            for form in (url[0], str(Path(url[0])), repr(url[0])[1:-1]):
                message = message.replace(form, public_address(url[0]))
    return message


def _quieten_opencv() -> None:
    """OpenCV and FFmpeg would add lines of their own to an error that we explain."""
    os.environ.setdefault("OPENCV_FFMPEG_LOGLEVEL", "-8")
    logging = getattr(cv2.utils, "logging", cv2)
    if hasattr(logging, "setLogLevel"):
        logging.setLogLevel(0)

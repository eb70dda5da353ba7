"""The entry point: picks the subcommand and turns errors into one line."""

import argparse
import os
import sys
from collections.abc import Sequence
from typing import NoReturn

import cv2

from vot_tracking.cli import check, demo, evaluate, model, nav2, replay, track
from vot_tracking.errors import VotError
from vot_tracking.interruption import INTERRUPTED

COMMANDS = {
    "check": check,
    "track": track,
    "demo": demo,
    "nav2": nav2,
    "evaluate": evaluate,
    "replay": replay,
    "model": model,
}


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        """One line, where argparse would print the usage as well."""
        self.exit(2, f"{self.prog}: error: {message} (see --help)\n")


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a subcommand and return the exit status."""
    parser = _Parser(prog="vot-tracking", description="Camera in, tracks with covariances out.")
    commands = parser.add_subparsers(dest="command", required=True)
    for name, module in COMMANDS.items():
        text = str(module.__doc__).partition("``: ")[2]
        # Without abbreviations, a later flag cannot break a script that shortened an older one.
        module.add_arguments(
            commands.add_parser(name, help=text, description=text, allow_abbrev=False)
        )
    options = parser.parse_args(arguments)
    _quieten_opencv()
    try:
        return int(COMMANDS[options.command].run(options))
    except (VotError, OSError) as error:
        print(f"vot-tracking: error: {' '.join(str(error).split())}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return INTERRUPTED


def _quieten_opencv() -> None:
    """OpenCV and FFmpeg would add lines of their own to an error that we explain."""
    os.environ.setdefault("OPENCV_FFMPEG_LOGLEVEL", "-8")
    logging = getattr(cv2.utils, "logging", cv2)
    if hasattr(logging, "setLogLevel"):
        logging.setLogLevel(0)

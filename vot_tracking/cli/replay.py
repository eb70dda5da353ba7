"""``vot-tracking replay``: publish a video, a camera or a bag live, with /clock; needs ROS."""

import argparse
import functools
import importlib.util
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing
from pathlib import Path
from typing import TYPE_CHECKING

from vot_tracking.cli.options import frame_rate, print_warnings
from vot_tracking.errors import InputError, VotError
from vot_tracking.interruption import stop_request
from vot_tracking.io.bags.choice import choose
from vot_tracking.io.bags.files import is_bag, open_bag
from vot_tracking.io.bags.recording import TRANSFORMS
from vot_tracking.io.inputs import open_input
from vot_tracking.io.sequences import MotSource
from vot_tracking.io.source import Skipped, Wishes
from vot_tracking.io.streams import file_or_stream

if TYPE_CHECKING:
    from vot_tracking.ros.replay import Event


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the subcommand's arguments."""
    parser.add_argument(
        "input", type=file_or_stream, metavar="INPUT", help="anything that 'track' reads"
    )
    parser.add_argument(
        "--topic",
        action="append",
        default=[],
        metavar="NAME",
        help="of a bag, which topics to play; otherwise where to publish (image or detections)",
    )
    parser.add_argument("--fps", type=frame_rate, metavar="F", help="a video's frame rate")
    parser.add_argument(
        "--rate", type=frame_rate, default=1.0, metavar="R", help="the speed, 1 for as recorded"
    )
    parser.add_argument("--loop", action="store_true", help="start again at the end")
    parser.add_argument(
        "--wait",
        type=float,
        default=10.0,
        metavar="S",
        help="seconds to wait for a subscriber (default: %(default)g)",
    )


def run(options: argparse.Namespace) -> int:
    """Publish the input under its own topic names, with its calibration, transforms and depth."""
    if not importlib.util.find_spec("rclpy"):
        raise VotError("replay needs ROS 2: source it first, or use 'track', which needs none")
    from vot_tracking.ros.replay import Player

    warnings: list[str] = []
    recorded = isinstance(options.input, Path) and options.input.exists() and is_bag(options.input)
    with stop_request() as stop, ExitStack() as stack:
        opener = _open_bag if recorded else functools.partial(_open_frames, stopped=stop.is_set)
        topics, events = opener(options, warnings)
        print("publishing " + ", ".join(topics), flush=True)
        player = stack.enter_context(closing(Player(topics, stop.is_set)))
        main = next(iter(topics))
        if not player.await_subscriber(main, options.wait) and options.wait:
            print_warnings([f"nobody subscribes to {main}"])
        count = player.play(events, options.rate)
        while options.loop and count and not stop.is_set():
            count += player.play(opener(options, [])[1], options.rate)
    print_warnings(warnings)
    print(f"{count} messages")
    return 0


def _open_frames(
    options: argparse.Namespace, warnings: list[str], stopped: Callable[[], bool]
) -> tuple[dict[str, str], "Iterator[Event]"]:
    from vot_tracking.ros.replay import frame_events

    if len(options.topic) > 1:
        raise InputError(f"{options.input} is no bag, so it goes out on one --topic")
    source = open_input(options.input, fps=options.fps, wishes=Wishes(images=False))
    warnings += source.warnings
    source.warnings, source.stopped = warnings, stopped
    boxes = isinstance(source, MotSource)
    topic = options.topic[0] if options.topic else ("detections" if boxes else "image")
    kind = "vision_msgs/msg/Detection2DArray" if boxes else "sensor_msgs/msg/Image"
    return {topic: kind}, frame_events(source, topic)


def _open_bag(
    options: argparse.Namespace, warnings: list[str]
) -> tuple[dict[str, str], "Iterator[Event]"]:
    if options.fps:
        raise InputError(f"--fps does not apply to {options.input}: a bag has its own stamps")
    bag = open_bag(options.input)
    from vot_tracking.io.bags.codec import as_cdr
    from vot_tracking.ros.replay import Event

    kinds = {topic: bag.kinds[topic] for topic in choose(bag, options.topic, Wishes()).topics}
    kinds |= {topic: TRANSFORMS[0] for topic, kind in kinds.items() if kind in TRANSFORMS}

    def events() -> "Iterator[Event]":
        skipped = Skipped("message(s)")
        for raw in bag.records(kinds):
            try:
                yield Event(raw.time * 1e-9, raw.topic, as_cdr(raw._replace(kind=kinds[raw.topic])))
            except InputError as error:
                skipped.add(error)
        warnings.extend([*bag.damage.values(), *[str(skipped)] * bool(skipped.count)])

    return kinds, events()

"""``vot-tracking demo``: play a video through the nodes and save it annotated."""

import argparse
import importlib.util
import math
from collections.abc import Generator
from contextlib import closing
from pathlib import Path
from typing import Any

import numpy as np

from vot_tracking.arrays import Array
from vot_tracking.cli.options import (
    add_pipeline_options,
    option_files,
    parameter_values,
    print_warnings,
    wishes,
)
from vot_tracking.drawing.picture import Picture
from vot_tracking.errors import InputError, OutputError
from vot_tracking.evaluation.scene import DemoScene
from vot_tracking.interruption import INTERRUPTED, stop_request
from vot_tracking.io.inputs import input_files, open_input
from vot_tracking.io.outputs import check_outputs, replacing
from vot_tracking.io.sequences import MotSource
from vot_tracking.io.source import Source, Wishes
from vot_tracking.io.writers import VideoFile
from vot_tracking.node_parameters import NODES, OverlayNodeParameters
from vot_tracking.pipeline import Pipeline, select
from vot_tracking.tracking.tracks import Tracks

Playback = Generator[tuple[Tracks, Array, bool], None, None]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the subcommand's arguments."""
    parser.add_argument(
        "video",
        type=Path,
        nargs="?",
        metavar="VIDEO",
        help="or a bag; by default a generated scene",
    )
    parser.add_argument(
        "-o",
        "--output",
        type=Path,
        default=Path("demo.mp4"),
        metavar="FILE",
        help="the annotated video (default: %(default)s)",
    )
    parser.add_argument(
        "--no-ros", action="store_true", help="run in one process even if ROS is there"
    )
    add_pipeline_options(parser)


def run(options: argparse.Namespace) -> int:
    """Print the tracks once for each second of video, and save the annotated frames."""
    values = parameter_values(options)
    if options.output.suffix.lower() != ".mp4":
        raise OutputError(f"{options.output}: the demo writes .mp4; 'track' has the other formats")
    if options.video:
        inputs = [*input_files(options.video), *option_files(options, values)]
        check_outputs([options.output], inputs=inputs)
    source = _open(options, values)
    values = {"view_from_above": source.has_calibration and source.has_transforms, **values}
    playback = _choose_playback(source, values, use_ros=not options.no_ros)
    next_report, frames, blind_frames, ids = -math.inf, 0, 0, set[int]()
    with (
        stop_request() as stop,
        replacing(options.output) as path,
        closing(VideoFile(path, source.rate)) as video,
        closing(playback),
    ):
        for tracks, annotated, blind in playback:
            video.write(annotated)
            if len(tracks) and tracks.stamp >= next_report:
                print(_describe(tracks, frames / source.rate), flush=True)
                next_report = tracks.stamp + 0.999
            frames, blind_frames = frames + 1, blind_frames + blind
            ids.update(tracks.ids.tolist())
            if stop.is_set():
                break
    if blind_frames > frames / 10:
        advice = "; if the camera moves, add --detector onnx" * (values.get("detector") != "onnx")
        source.warnings.append(
            f"the detector was blind in {blind_frames} of {frames} frames{advice}"
        )
    print_warnings(source.warnings)
    print(f"{frames} frames, {len(ids)} tracks. Saved {options.output}")
    return INTERRUPTED if stop.is_set() else 0


def _open(options: argparse.Namespace, values: dict[str, Any]) -> Source:
    if not options.video:
        if options.detections or options.fps:
            raise InputError("--detections and --fps need a VIDEO")
        return DemoScene(metric=True)
    wanted = (
        wishes(options, values, draws=True) if options.detections else Wishes(needs_images=True)
    )
    return open_input(options.video, fps=options.fps, detections=options.detections, wishes=wanted)


def _choose_playback(source: Source, values: dict[str, Any], *, use_ros: bool) -> Playback:
    pipeline = Pipeline(values)  # Also under ROS, so that bad parameters fail here in one line.
    missing = [name for name in ("rclpy", "vision_msgs") if not importlib.util.find_spec(name)]
    has_detections = isinstance(source, MotSource)
    if use_ros and not missing:
        from vot_tracking.ros.playback import play_through_nodes

        nodes = [name for name in NODES if name != "detector_node" or not has_detections]
        print(f"Running {', '.join(nodes)} as separate processes.")
        return play_through_nodes(source, values, nodes)
    reason = f"ROS 2 is not available (no {missing[0]}). " if use_ros else ""
    print(f"{reason}Running the same pipeline in one process.")
    picture = Picture(select(OverlayNodeParameters, values), pipeline.tracking.parameters.obstacles)
    return (
        (result.tracks, picture.draw(frame.require_image(), result), result.blind)
        for frame, result in pipeline.run(source)
    )


def _describe(tracks: Tracks, elapsed: float) -> str:
    sigmas = np.sqrt(tracks.covariances[:, (0, 1), (0, 1)])
    return "\n".join(
        f"{elapsed:6.1f} s  id {track:<3} x = {x:6.1f} ± {sx:4.1f} px   y = {y:6.1f} ± {sy:4.1f} px"
        for track, (x, y), (sx, sy) in zip(tracks.ids, tracks.centres, sigmas, strict=True)
    )

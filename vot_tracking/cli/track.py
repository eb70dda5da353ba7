"""``vot-tracking track``: track a video, an image folder, MOT detections or a bag, without ROS."""

import argparse
import time
from collections.abc import Callable
from contextlib import closing
from pathlib import Path
from typing import Any

from tqdm import tqdm

from vot_tracking.cli.options import (
    add_pipeline_options,
    camera_topics,
    given_by_name,
    option_files,
    parameter_values,
    print_warnings,
    wishes,
)
from vot_tracking.cli.unused import unused_parameters
from vot_tracking.errors import InputError, ParameterError
from vot_tracking.interruption import INTERRUPTED, stop_request
from vot_tracking.io.bags.files import is_bag
from vot_tracking.io.calibration import read_calibration_file, read_pose_file
from vot_tracking.io.inputs import input_files, open_input
from vot_tracking.io.outputs import check_outputs, open_outputs
from vot_tracking.io.sequences import MotSource
from vot_tracking.io.source import Source
from vot_tracking.io.streams import Stream, file_or_stream
from vot_tracking.io.writers import Writer, WriterOptions
from vot_tracking.messages.columns import table
from vot_tracking.node_parameters import OverlayNodeParameters
from vot_tracking.pipeline import Pipeline, select


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the subcommand's arguments."""
    parser.add_argument(
        "input",
        type=file_or_stream,
        metavar="INPUT",
        help="a video, an image folder, a MOT detection file or sequence folder, a bag, "
        "a camera's number or device, or a stream's URL",
    )
    parser.add_argument(
        "-o",
        "--output",
        type=Path,
        action="append",
        default=[],
        metavar="FILE",
        help=".txt for MOT, .csv for states, .mcap for a bag, .mp4 for video; may be repeated",
    )
    parser.add_argument("--camera", type=Path, metavar="FILE", help="ROS's calibration YAML")
    parser.add_argument(
        "--camera-pose",
        type=Path,
        metavar="FILE",
        help="the camera's pose as YAML, for tracks in metres from an input that has no TF",
    )
    parser.add_argument(
        "--topic",
        action="append",
        metavar="NAME",
        help="the bag's images, detections in pixels or metres, or scan; may be repeated. "
        "NAME:3d reads yolo_ros's boxes in metres",
    )
    add_pipeline_options(parser)


def run(options: argparse.Namespace) -> int:
    """Track the input, write the outputs and print a summary."""
    values = parameter_values(options)
    calibration_files = filter(None, (options.camera, options.camera_pose))
    inputs = [*input_files(options.input), *option_files(options, values), *calibration_files]
    check_outputs(options.output, inputs=inputs)
    if options.camera_pose and given_by_name(options).keys() & {"fixed_frame", "camera_frame"}:
        raise ParameterError("--camera-pose names the frames, so -p cannot set them too")
    pipeline = Pipeline(
        values,
        calibration=options.camera and read_calibration_file(options.camera),
        pose=options.camera_pose and read_pose_file(options.camera_pose),
    )
    draws = any(path.suffix.lower() == ".mp4" for path in options.output)
    source = open_input(
        options.input,
        fps=options.fps,
        topics=options.topic or _camera_topics(options.input, values),
        detections=options.detections,
        wishes=wishes(options, values, draws=draws),
    )
    if (options.camera or options.camera_pose) and not pipeline.is_metric(source):
        raise InputError("tracks in metres need both --camera and --camera-pose")
    if source.has_calibration and not pipeline.is_metric(source):
        source.notes.append("no tracks in metres: the bag has no transforms; add --camera-pose")
    writer_options = WriterOptions(
        source.rate,
        source.extent if isinstance(source, MotSource) else WriterOptions.blank_size,
        select(OverlayNodeParameters, values),
        pipeline.is_metric(source),
        pipeline.tracking.parameters.obstacles,
        pipeline.tracking.parameters.target,
    )
    started = time.perf_counter()
    with stop_request() as stop, open_outputs(options.output, writer_options) as writers:
        source.stopped = stop.is_set
        frames, tracks = _track(pipeline, source, writers, stop.is_set)

    warnings = [*source.warnings, *pipeline.warnings()]
    if stop.is_set():
        warnings.append("interrupted; the outputs hold the frames so far")
    if not tracks and not warnings:
        warnings.append(f"no tracks: nothing was detected for long enough in {frames} frame(s)")
    warnings += unused_parameters(options, pipeline, source)
    print_warnings(warnings)
    speed = frames / (time.perf_counter() - started)
    print(*source.notes, f"{frames} frames, {tracks} tracks, {speed:.0f} frames/s", sep="\n")
    if writer_options.metric:
        print(f"  places: metres in {pipeline.tracking.parameters.fixed_frame}")
    detector = pipeline.detection.built
    for name, value in (
        (detector.figures() if detector else {}) | pipeline.tracking.figures()
    ).items():
        print(f"  {name}: {value}")
    written = ", ".join(map(str, options.output))
    print(f"wrote {written}" if written else "nothing written; add -o FILE")
    return INTERRUPTED if stop.is_set() else 0


def _camera_topics(source: Path | Stream, values: dict[str, Any]) -> list[str]:
    """Only a bag has topics."""
    recorded = isinstance(source, Path) and source.exists() and is_bag(source)
    return camera_topics(values) if recorded else []


def _track(
    pipeline: Pipeline, source: Source, writers: list[Writer], stopped: Callable[[], bool]
) -> tuple[int, int]:
    """Return the numbers of frames and of tracks."""
    frames, ids = 0, set[int]()
    progress = tqdm(total=source.length, unit=" frames", leave=False, disable=None)
    with progress, closing(pipeline.run(source)) as results:
        for frame, result in results:
            for writer in writers:
                writer.write(frame, result)
            frames += frame.primary
            ids.update(
                table(result, metric=False)[1]["id"].tolist()
                if result.joint
                else result.tracks.ids.tolist()
            )
            progress.update(int(frame.primary))
            if stopped():
                break
    return frames, len(ids)

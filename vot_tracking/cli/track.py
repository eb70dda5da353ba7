"""``vot-tracking track``: track a video, an image folder or MOT detections, without ROS."""

import argparse
import sys
import time
from pathlib import Path

from tqdm import tqdm

from vot_tracking.cli.options import add_pipeline_options, parameter_values
from vot_tracking.errors import InputError
from vot_tracking.interruption import INTERRUPTED, stop_request
from vot_tracking.io.calibration import read_calibration_file, read_pose_file
from vot_tracking.io.inputs import open_input
from vot_tracking.io.mot import MotSource
from vot_tracking.io.outputs import check_outputs, open_outputs
from vot_tracking.io.writers import WriterOptions
from vot_tracking.node_parameters import OverlayNodeParameters
from vot_tracking.pipeline import Pipeline, select


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the subcommand's arguments."""
    parser.add_argument(
        "input",
        type=Path,
        metavar="INPUT",
        help="a video, an image folder, a MOT detection file or a MOT sequence folder",
    )
    parser.add_argument(
        "-o",
        "--output",
        type=Path,
        action="append",
        default=[],
        metavar="FILE",
        help=".txt for MOT, .csv for states, .mp4 for annotated video; may be repeated",
    )
    parser.add_argument("--camera", type=Path, metavar="FILE", help="ROS's calibration YAML")
    parser.add_argument(
        "--camera-pose",
        type=Path,
        metavar="FILE",
        help="the camera's pose as YAML; with a calibration it gives tracks in metres",
    )
    add_pipeline_options(parser)


def run(options: argparse.Namespace) -> int:
    """Track the input, write the outputs and print a summary."""
    values = parameter_values(options)
    check_outputs(options.output, inputs=[options.input, options.input / "det" / "det.txt"])
    pipeline = Pipeline(
        values,
        calibration=options.camera and read_calibration_file(options.camera),
        pose=options.camera_pose and read_pose_file(options.camera_pose),
    )
    draws = any(path.suffix.lower() == ".mp4" for path in options.output)
    source = open_input(options.input, fps=options.fps, with_images=draws)
    if (options.camera or options.camera_pose) and not pipeline.is_metric(source):
        raise InputError("tracks in metres need both --camera and --camera-pose")
    writer_options = WriterOptions(
        source.rate,
        source.extent if isinstance(source, MotSource) else WriterOptions.blank_size,
        select(OverlayNodeParameters, values).trail_time,
        pipeline.is_metric(source),
    )
    frames = tracks = 0
    started = time.perf_counter()
    with (
        stop_request() as stop,
        open_outputs(options.output, writer_options) as writers,
        tqdm(total=source.length, unit=" frames", leave=False, disable=None) as progress,
    ):
        for frame, result in pipeline.run(source):
            for writer in writers:
                writer.write(frame, result)
            frames, tracks = frames + 1, result.tracks.ids.max(initial=tracks)
            progress.update()
            if stop.is_set():
                source.warnings.append("interrupted; the outputs hold the frames so far")
                break
    for warning in (*source.warnings, *pipeline.warnings()):
        print(f"vot-tracking: warning: {warning}", file=sys.stderr)
    print(
        f"{frames} frames, {tracks} tracks, {frames / (time.perf_counter() - started):.0f} frames/s"
    )
    for name, value in pipeline.tracking.figures().items():
        print(f"  {name}: {value}")
    print(
        "wrote " + ", ".join(map(str, options.output))
        if options.output
        else "nothing written; add -o FILE"
    )
    return INTERRUPTED if stop.is_set() else 0

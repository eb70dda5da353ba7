"""``vot-tracking evaluate``: score filters, or any tracker's results, against labels."""

import argparse
import dataclasses
from pathlib import Path

from tqdm import tqdm

from vot_tracking.cli.options import (
    add_pipeline_options,
    option_files,
    parameter_values,
    print_warnings,
    wishes,
)
from vot_tracking.errors import InputError, ParameterError
from vot_tracking.evaluation.comparison import LEGEND, format_table, score_run
from vot_tracking.evaluation.matching import counted_labels
from vot_tracking.evaluation.report import prepare_report, write_report
from vot_tracking.evaluation.runs import Run, run_filters
from vot_tracking.evaluation.scoring import require_trackeval
from vot_tracking.filters.registry import FILTERS
from vot_tracking.io.inputs import TABLE_SUFFIXES, input_files, open_input
from vot_tracking.io.mot import read_sequence_info
from vot_tracking.io.results import find_labels, holds_results, read_labels, read_results
from vot_tracking.node_parameters import TrackerNodeParameters
from vot_tracking.pipeline import select

TRACKING_OPTIONS = {
    "filters": "--filter",
    "detector": "--detector",
    "target": "--target",
    "params": "--params",
    "param": "-p",
    "topic": "--topic",
    "detections": "--detections",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the subcommand's arguments."""
    parser.add_argument(
        "input",
        type=Path,
        nargs="?",
        metavar="INPUT",
        help="anything that 'track' takes, or a file of results",
    )
    parser.add_argument(
        "--results",
        type=Path,
        nargs="+",
        action="extend",
        default=[],
        metavar="FILE",
        help="existing results: MOT text from any tracker, or the CSV that 'track' writes",
    )
    parser.add_argument(
        "--labels",
        type=Path,
        metavar="FILE",
        help="MOT labels (default: gt/gt.txt or gt.txt in or beside the input)",
    )
    parser.add_argument(
        "--report", type=Path, metavar="DIR", help="write report.md and plots into this folder"
    )
    parser.add_argument("--topic", metavar="NAME", help="the bag's image or detection topic")
    add_pipeline_options(parser, several_filters=True)


def run(options: argparse.Namespace) -> int:
    """Print a row of scores for each filter and result file, and write the report."""
    tracked, files, notes = _sort_inputs(options)
    labels_path = options.labels or find_labels(tracked or files[0])
    labels = read_labels(labels_path)
    if not counted_labels(labels).any():
        raise InputError(
            f"{labels_path}: no label counts; column 7 must not be 0, and a class in column 8 "
            "must be 1"
        )
    require_trackeval()
    if options.report:
        inputs = [*files, labels_path, *option_files(options, parameter_values(options))]
        prepare_report(options.report, inputs + (input_files(tracked) if tracked else []))
    notes.append(f"labels: {labels_path}")

    names = [path.name for path in files]
    if len(set(names)) < len(names):
        names = [str(path) for path in files]
    # The files come first, so that a bad one is found before the tracking.
    rate = options.fps or (_rate_beside(labels_path, notes) if files else None)
    scored = [
        score_run(labels, _read_run(name, path, rate))
        for name, path in zip(names, files, strict=True)
    ]
    if tracked:
        scored[:0] = [score_run(labels, found) for found in _track(options, notes)]
    warnings = list(dict.fromkeys(text for item in scored for text in item.warnings))
    if files and not rate:
        notes.append("transfers in existing results need --fps")
    print_warnings(warnings)
    print(*notes, "", format_table(scored), "", *LEGEND, sep="\n")
    if options.report:
        notes += [f"warning: {text}" for text in warnings]
        print(f"wrote {write_report(options.report, labels, scored, notes)}")
    return 0


def _rate_beside(labels: Path, notes: list[str]) -> float | None:
    """Only the transfers need it, so results are scored even if it cannot be read."""
    try:
        return read_sequence_info(labels.absolute().parent.parent).rate
    except InputError as error:
        notes.append(f"ignored {error}")
        return None


def _read_run(name: str, path: Path, rate: float | None) -> Run:
    tracks, warnings = read_results(path)
    return Run(name, tracks, rate, warnings=warnings)


def _sort_inputs(options: argparse.Namespace) -> tuple[Path | None, list[Path], list[str]]:
    """The input to track, if any, the result files, and notes on what was taken for what."""
    tracked, files, notes = options.input, list(options.results), []
    if not tracked and not files:
        raise InputError("nothing to evaluate: give INPUT or --results FILE")
    for path in filter(None, (tracked, *files)):
        if not path.exists():
            raise InputError(f"{path} does not exist")
    flags = [flag for name, flag in TRACKING_OPTIONS.items() if getattr(options, name)]
    if tracked:
        verdict = holds_results(tracked)
        if verdict or (verdict is None and not flags):
            hint = "" if verdict else "; to track it as detections, add --filter NAME"
            notes.append(f"took {tracked} for a tracker's results{hint}")
            tracked, files = None, [tracked, *files]
        elif tracked.is_file() and tracked.suffix.lower() in TABLE_SUFFIXES:
            notes.append(f"took {tracked} for detections; to score it as it is, use --results")
        else:
            notes.append(f"input: {tracked}")
    if flags and not tracked:
        raise ParameterError(f"{flags[0]} does not apply: {files[0]} holds finished results")
    return tracked, list(dict.fromkeys(files)), notes


def _track(options: argparse.Namespace, notes: list[str]) -> list[Run]:
    values = parameter_values(options)
    asked = [
        name.lower() for name in options.filters or [select(TrackerNodeParameters, values).filter]
    ]
    filters = [name for given in asked for name in (FILTERS if given == "all" else [given])]
    if unknown := [name for name in filters if name not in FILTERS]:
        raise ParameterError(
            f"--filter must be all or one of {', '.join(FILTERS)}, not {unknown[0]!r}"
        )
    source = open_input(
        options.input,
        fps=options.fps,
        topics=[options.topic] if options.topic else [],
        detections=options.detections,
        wishes=dataclasses.replace(wishes(options, values), scan=False),
    )
    if source.other_sensors:
        raise InputError(f"{source.other_sensors[0]} has no boxes in pixels to score")
    with tqdm(total=source.length, unit=" frames", leave=False, disable=None) as progress:
        runs = run_filters(source, values, list(dict.fromkeys(filters)), progress.update)
    notes += source.notes
    return runs

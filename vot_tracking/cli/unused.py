"""Warnings about ``-p`` parameters that had no effect on a run."""

import argparse

from vot_tracking.cli.options import given_by_name
from vot_tracking.detection.registry import DETECTORS
from vot_tracking.geometry.parameters import GeometryParameters
from vot_tracking.io.source import Source
from vot_tracking.pipeline import Pipeline

METRIC = (*GeometryParameters.declarations(), "class_sizes", "obstacles", "target")
"""The parameters and groups that act only on tracks in metres."""
FILTERS_BY_PARAMETER = {"horizon": {"ufir", "cmn_ufir"}, "correlation_time": {"cmn_kf", "cmn_ufir"}}


def unused_parameters(options: argparse.Namespace, pipeline: Pipeline, source: Source) -> list[str]:
    """Return a line with the reason for each, once `pipeline` has run `track`'s `source`."""
    reasons: dict[str, str] = {}
    running = pipeline.detection.parameters.detector if pipeline.detection.built else None
    for detector in DETECTORS.keys() - {running}:
        reasons[detector] = f"the detector is {running}" if running else "no detector ran"
    if not (pipeline.is_metric(source) or source.other_sensors):
        reasons |= dict.fromkeys(METRIC, "there are no tracks in metres")
    if len(source.cameras) < len(pipeline.tracking.parameters.cameras):
        reasons["cameras"] = "the input has one camera"
    if not any(path.suffix.lower() == ".mp4" for path in options.output):
        reasons |= dict.fromkeys(("trail_time", "view_from_above"), "no .mp4 is written")
    parameters = pipeline.tracking.parameters
    chosen = {parameters.filter, *parameters.filter_by_class.values()}
    for name, filters in FILTERS_BY_PARAMETER.items():
        if not chosen & filters:
            reasons[name] = f"only {' and '.join(sorted(filters))} use it"
    return [
        f"{name} had no effect: {reasons[group]}"
        for name in given_by_name(options)
        if (group := name.partition(".")[0]) in reasons
    ]

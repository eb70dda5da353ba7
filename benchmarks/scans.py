"""People in real laser scans, beside a camera whose boxes were made from the labels."""

import argparse
from pathlib import Path

import numpy as np
from scipy.spatial.distance import cdist

from benchmarks.common import ROOT, data_folder, print_table
from vot_tracking.arrays import Array
from vot_tracking.evaluation.matching import match_boxes
from vot_tracking.evaluation.scoring import coverage
from vot_tracking.io.inputs import open_input
from vot_tracking.io.params_file import read_params_file
from vot_tracking.pipeline import Pipeline
from vot_tracking.world.plane import lengths

REACH = 0.75
"""Metres within which a track is at a label, as the labels' publishers have it."""
SPELLS = ("in view", "after leaving it", "before entering it")
HEADER = ["", *(f"found {spell} (%)" for spell in SPELLS)]
HEADER += ["median error (m)", "95th percentile", "coverage (%)"]


def errors_at(labels: Array, bag: Path) -> tuple[Array, Array]:
    """For each label, the offset (N, 2) of its track and the covariance (N, 2, 2), or NaN."""
    pipeline = Pipeline(read_params_file(ROOT / "config" / "robot.yaml"))
    steps = [result for _, result in pipeline.run(open_input(bag)) if result.world is not None]
    stamps = np.array([step.tracks.stamp for step in steps])
    places = np.column_stack((labels["x"], labels["y"]))
    errors, covariances = np.full_like(places, np.nan), np.full((len(places), 2, 2), np.nan)
    for stamp in np.unique(labels["stamp"]):
        nearest, own = np.abs(stamps - stamp).argmin(), np.flatnonzero(labels["stamp"] == stamp)
        world = steps[nearest].world.selected(steps[nearest].world.present)
        held = world.positions[:, :2] + (stamp - stamps[nearest]) * world.velocities
        rows, columns = match_boxes(1 - cdist(places[own], held) / (2 * REACH))
        errors[own[rows]] = held[columns] - places[own[rows]]
        covariances[own[rows]] = world.covariances[columns, :2, :2]
    return errors, covariances


def row(labels: Array, bag: Path) -> list[str]:
    """One recording's figures, as in `HEADER`."""
    errors, covariances = errors_at(labels, bag)
    found, in_view = np.isfinite(errors[:, 0]), labels["in_view"] == 1
    entries = [labels["stamp"][in_view & (labels["id"] == who)] for who in labels["id"]]
    early = labels["stamp"] < [stamps.min(initial=np.inf) for stamps in entries]
    spells = in_view, ~in_view & ~early, early
    return [
        *(f"{100 * found[spell].mean():.0f}" if spell.any() else "" for spell in spells),
        *(f"{error:.2f}" for error in np.percentile(lengths(errors[found]), (50, 95))),
        f"{coverage(errors[found], covariances[found]):.0f}",
    ]


def main() -> None:
    """Print the table, for the recordings that have people."""
    argparse.ArgumentParser(description=__doc__).parse_args()
    labelled = {
        path.parent: np.genfromtxt(path, delimiter=",", names=True, ndmin=1)
        for path in sorted(data_folder().glob("scans/*/truth.csv"))
    }
    rows = ([at.name, *row(labels, at / "bag")] for at, labels in labelled.items() if len(labels))
    print_table("Real scans", HEADER, rows)


if __name__ == "__main__":
    main()

"""People in real laser scans, beside a camera whose boxes were made from the labels."""

import argparse
from pathlib import Path

import numpy as np
from scipy.spatial.distance import cdist

from benchmarks.common import ROOT, data_folder, print_table, read_truth
from vot_tracking.arrays import Array
from vot_tracking.evaluation.matching import match_boxes
from vot_tracking.evaluation.scoring import coverage
from vot_tracking.io.inputs import open_input
from vot_tracking.io.params_file import read_params_file
from vot_tracking.pipeline import Pipeline
from vot_tracking.world.plane import lengths
from vot_tracking.world.tracks import WorldTracks

REACH = 0.75
"""Metres within which a track is at a label, as the labels' publishers have it."""
SPELLS = ("in view", "after leaving it", "before entering it")
HEADER = ["", *(f"found {spell} (%)" for spell in SPELLS)]
HEADER += ["median error (m)", "95th percentile", "labels inside the ellipse"]


def tracked(bag: Path) -> tuple[Array, list[WorldTracks]]:
    """The stamp of each step, and the tracks that it publishes."""
    pipeline = Pipeline(read_params_file(ROOT / "config" / "robot.yaml"))
    steps = [result for _, result in pipeline.run(open_input(bag)) if result.world is not None]
    worlds = [step.world.selected(step.world.present) for step in steps]
    return np.array([step.tracks.stamp for step in steps]), worlds


def errors_at(labels: Array, bag: Path) -> tuple[Array, Array]:
    """For each label, the offset (N, 2) of its track and the covariance (N, 2, 2), or NaN."""
    stamps, worlds = tracked(bag)
    places = np.column_stack((labels["x"], labels["y"]))
    errors, covariances = np.full_like(places, np.nan), np.full((len(places), 2, 2), np.nan)
    for stamp in np.unique(labels["stamp"]):
        nearest, own = np.abs(stamps - stamp).argmin(), np.flatnonzero(labels["stamp"] == stamp)
        world = worlds[nearest]
        held = world.positions[:, :2] + (stamp - stamps[nearest]) * world.velocities
        rows, columns = match_boxes(1 - cdist(places[own], held) / (2 * REACH))
        errors[own[rows]] = held[columns] - places[own[rows]]
        covariances[own[rows]] = world.covariances[columns, :2, :2]
    return errors, covariances


def row(labels: Array, bag: Path) -> list[str]:
    """One recording's figures, as in `HEADER`."""
    errors, covariances = errors_at(labels, bag)
    found, in_view = np.isfinite(errors[:, 0]), labels["in_view"] == 1
    ids, person = np.unique(labels["id"], return_inverse=True)
    entries = np.full(len(ids), np.inf)
    np.minimum.at(entries, person[in_view], labels["stamp"][in_view])
    early = labels["stamp"] < entries[person]
    spells = in_view, ~in_view & ~early, early
    return [
        *(f"{100 * found[spell].mean():.0f}" if spell.any() else "" for spell in spells),
        *(f"{error:.2f}" for error in np.percentile(lengths(errors[found]), (50, 95))),
        f"{coverage(errors[found], covariances[found]):.0f} % of {found.sum()}",
    ]


def empty_row(bag: Path) -> list[str]:
    """How long a recording without people is, and how many tracks it publishes."""
    stamps, worlds = tracked(bag)
    ids = np.unique(np.concatenate([world.ids for world in worlds]))
    return [f"{stamps[-1] - stamps[0]:.0f}", str(len(ids))]


def main() -> None:
    """Print a table for the recordings that have people, and one for the others."""
    argparse.ArgumentParser(description=__doc__).parse_args()
    folders = sorted(path.parent for path in data_folder().glob("scans/*/truth.csv"))
    labelled = {folder: read_truth(folder) for folder in folders}
    rows = ([at.name, *row(labels, at / "bag")] for at, labels in labelled.items() if len(labels))
    print_table("Real scans", HEADER, rows)
    rows = ([at.name, *empty_row(at / "bag")] for at, labels in labelled.items() if not len(labels))
    print_table("Without people", ["", "seconds", "false tracks"], rows)


if __name__ == "__main__":
    main()

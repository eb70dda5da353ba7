"""Fit the weights of the association and of the covariance, and score each data set left out.

It prints the weights to put into `tracking/costs.py` and `tracking/uncertainty.py`.
"""

import argparse
import functools
import multiprocessing
from unittest import mock

import numpy as np

from benchmarks import clips
from benchmarks.common import print_table
from benchmarks.fitting import association, covariance
from benchmarks.peers import ours
from benchmarks.sequences import ALL_ROWS, load_row, row_name
from vot_tracking.arrays import Array
from vot_tracking.evaluation.scoring import summarise
from vot_tracking.tracking import uncertainty

FIGURES = {
    "HOTA": "hota",
    "transfers": "transfers",
    "coverage": "coverage",
    "of 50 %": "half_coverage",
    "velocity": "velocity_coverage",
    "ellipse": "ellipse",
}
WITH_IMAGES = "clips, with images"


def gather(weights: Array, run: int) -> covariance.Samples:
    """One run's errors under these weights of the association."""
    with association.using(weights):
        return covariance.gather(association.all_runs()[run], association.shares()[run])


def fit_variances(samples: list[covariance.Samples], used: Array) -> Array:
    """To the `used` runs."""
    own = (samples[run] for run in used.nonzero()[0])
    return covariance.fit(functools.reduce(covariance.Samples.joined, own))


def left_out(
    dataset: str, population: Array, scores: Array, samples: list[covariance.Samples]
) -> dict[str, list[str]]:
    """A data set's rows, with both sets of weights fitted to runs that show none of its footage."""
    runs, lines = association.all_runs(), {}
    footage = {run.footage for run in runs if run.dataset == dataset}
    others = np.array([run.footage not in footage for run in runs])
    variances = zip(uncertainty.WEIGHTS, fit_variances(samples, others), strict=True)
    with (
        association.using(association.fit(population, scores, others)),
        mock.patch.dict(uncertainty.WEIGHTS, variances),
    ):
        for row in (row for row in ALL_ROWS if row[0] == dataset):
            own = [run.score(ours(run.rate)) for run in load_row(*row)]
            figures = [getattr(summarise(own), name) for name in FIGURES.values()]
            worst = min(summarise([score]).coverage for score in own)
            lines[row_name(*row)] = [f"{round(value, 1)}" for value in (*figures, worst)]
        if dataset == "clips":
            lines[WITH_IMAGES] = clips.row(functools.partial(ours, 0))
    return lines


def main() -> None:
    """Print the weights and the tables."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--candidates", type=int, default=20, help="each takes a minute of CPU")
    population = association.candidates(parser.parse_args().candidates)
    runs = association.all_runs()
    scores, everything = association.score_all(population), np.ones(len(runs), dtype=bool)
    weights = association.fit(population, scores, everything).round(1)
    terms = (term.__name__ for term in association.box_terms())
    print_table("Association", ["cost", "weight"], zip(terms, weights, strict=True))
    with multiprocessing.Pool() as pool:
        samples = pool.map(functools.partial(gather, weights), range(len(runs)), chunksize=1)
        variances = fit_variances(samples, everything).round(2)
        clues = zip(uncertainty.WEIGHTS, *variances.T, strict=True)
        print_table("Covariance", ["clue", "position", "velocity"], clues)
        job = functools.partial(left_out, population=population, scores=scores, samples=samples)
        parts = pool.map(job, dict.fromkeys(run.dataset for run in runs), chunksize=1)
    lines = {name: [name, *line] for part in parts for name, line in part.items()}
    print_table("The clips left out", clips.HEADER, [lines.pop(WITH_IMAGES)])
    header = ["set", *FIGURES, "worst sequence's coverage"]
    print_table("Each data set left out", header, lines.values())


if __name__ == "__main__":
    main()

"""Fit the weights of the association and of the covariance, and score each sequence left out.

It prints the weights to put into `tracking/costs.py` and `tracking/uncertainty.py`.
"""

import argparse
import functools
import multiprocessing
from unittest import mock

import numpy as np

from benchmarks.common import print_table
from benchmarks.fitting import association, covariance
from benchmarks.peers import ours
from benchmarks.sequences import ROWS, load_row, row_name
from vot_tracking.arrays import Array
from vot_tracking.evaluation.scoring import SequenceScore, summarise
from vot_tracking.tracking import uncertainty

FIGURES = {
    "HOTA": "hota",
    "coverage": "coverage",
    "of 50 %": "half_coverage",
    "velocity": "velocity_coverage",
    "ellipse": "ellipse",
}


def gather(weights: Array, run: int) -> covariance.Samples:
    """One run's errors under these weights of the association."""
    with association.using(weights):
        return covariance.gather(association.all_runs()[run])


def joined(samples: list[covariance.Samples]) -> covariance.Samples:
    """Of several runs."""
    return functools.reduce(covariance.Samples.joined, samples)


def left_out(
    name: str, population: Array, scores: Array, samples: list[covariance.Samples], first: Array
) -> dict[int, SequenceScore]:
    """The runs of one sequence, with both sets of weights fitted to the others."""
    runs = association.all_runs()
    others = np.array([run.name != name for run in runs])
    variances = covariance.fit(joined([samples[run] for run in others.nonzero()[0]]), first)
    with (
        association.using(association.fit(population, scores, others)),
        mock.patch.dict(uncertainty.WEIGHTS, zip(uncertainty.WEIGHTS, variances, strict=True)),
    ):
        return {run: runs[run].score(ours(runs[run].rate)) for run in (~others).nonzero()[0]}


def print_rows(scores: dict[int, SequenceScore]) -> None:
    """The seven rows."""
    in_order, lines = (scores[run] for run in sorted(scores)), []
    for row in ROWS:
        own = [next(in_order) for _ in load_row(*row)]
        figures = [getattr(summarise(own), name) for name in FIGURES.values()]
        worst = min(summarise([score]).coverage for score in own)
        lines.append([row_name(*row), *(f"{value:.1f}" for value in (*figures, worst))])
    print_table("Each sequence left out", ["set", *FIGURES, "worst sequence's coverage"], lines)


def main() -> None:
    """Print the weights and the table."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--candidates", type=int, default=40, help="each takes some 10 s of CPU")
    runs, population = (
        association.all_runs(),
        association.candidates(parser.parse_args().candidates),
    )
    scores = association.score_all(population)
    weights = association.fit(population, scores, np.ones(len(runs), dtype=bool))
    terms = zip(association.box_terms(), weights, strict=True)
    print_table("Association", ["cost", "weight"], [(t.__name__, f"{w:.1f}") for t, w in terms])
    with multiprocessing.Pool() as pool:
        samples = pool.map(functools.partial(gather, weights), range(len(runs)), chunksize=1)
        variances = covariance.fit(joined(samples))
        clues = zip(uncertainty.WEIGHTS, *variances.round(2).T, strict=True)
        print_table("Covariance", ["clue", "position", "velocity"], clues)
        job = functools.partial(
            left_out, population=population, scores=scores, samples=samples, first=variances
        )
        parts = pool.map(job, sorted({run.name for run in runs}), chunksize=1)
    print_rows({run: score for part in parts for run, score in part.items()})


if __name__ == "__main__":
    main()

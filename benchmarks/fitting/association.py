"""The weights of the association's costs, by a search for a high HOTA and few transfers.

Every candidate is scored on every sequence, once. A fit to any set of the sequences is then the
geometric mean of the candidates that did best on those, which is steadier than the best alone:
one exchange of identities moves a sequence's HOTA by points.

Maximising the likelihood of each labelled match is quicker, and ends 2.5 HOTA lower.
"""

import multiprocessing
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from unittest import mock

import numpy as np

from benchmarks.peers import ours
from benchmarks.sequences import ALL_ROWS, Sequence, load_row
from vot_tracking.arrays import Array
from vot_tracking.evaluation.matching import compare
from vot_tracking.evaluation.scoring import hota_of
from vot_tracking.evaluation.transfers import count_transfers
from vot_tracking.tracking import costs

START = {
    "box_distance": 2.0,
    "foot_distance": 2.5,
    "vagueness": 1.5,
    "height_change": 11.0,
    "iou_distance": 8.0,
    "weakness": 15.0,
    "weak_detection": 6.0,
    "tentative_track": 7.0,
    "absence": 3.0,
    "leaving": 12.0,
}
"""Where the search is centred. A new term starts at its weight in the code."""
SPREAD = 0.25
"""Of the log of each weight."""
BEST_SHARE = 0.5
TRANSFER_COST, FEW_TRANSFERS = 15.0, 5
"""Assumed: 7 % more transfers cost a point of HOTA, except where there are only so few."""


def box_terms() -> list[Callable[[costs.Pairs], Array]]:
    """The costs that need no image."""
    return [cost for cost in costs.WEIGHTS if cost is not costs.other_looks]


def start() -> Array:
    """The weights of `box_terms` around which the search goes."""
    return np.array([START.get(cost.__name__, costs.WEIGHTS[cost]) for cost in box_terms()])


@contextmanager
def using(weights: Array) -> Iterator[None]:
    """Let the tracker run with these weights of `box_terms`."""
    with mock.patch.dict(costs.WEIGHTS, zip(box_terms(), weights.tolist(), strict=True)):
        yield


def all_runs() -> list[Sequence]:
    """Each sequence at each of its rates."""
    return [sequence for row in ALL_ROWS for sequence in load_row(*row)]


def shares() -> Array:
    """How much each of `all_runs` counts: the data sets all alike."""
    names = np.array([run.dataset for run in all_runs()])
    return 1 / (names == names[:, None]).sum(axis=0)


def merit(run: Sequence) -> float:
    """Its HOTA, less the cost of its transfers."""
    frames = list(compare(run.labels, run.results(ours(run.rate))))
    transfers = count_transfers(run.labels, frames, run.full_rate)
    return hota_of(run.labels, frames) - TRANSFER_COST * np.log(transfers + FEW_TRANSFERS)


def merits(weights: Array) -> list[float]:
    """Of `all_runs`."""
    with using(weights):
        return [merit(run) for run in all_runs()]


def candidates(count: int) -> Array:
    """(count, terms), in mirrored pairs, so that chance favours no direction."""
    steps = np.random.default_rng(0).normal(0, SPREAD, (count // 2, len(box_terms())))
    return start() * np.exp(np.vstack((steps, -steps)))


def score_all(population: Array) -> Array:
    """(candidates, runs)."""
    with multiprocessing.Pool() as pool:
        return np.array(pool.map(merits, population, chunksize=1))


def fit(population: Array, scores: Array, used: Array) -> Array:
    """The weights that the `used` runs speak for.

    A run counts by the root of its spread, so that the most erratic ones do not decide alone.
    """
    scores = scores[:, used]
    leads = (scores - scores.mean(axis=0)) / np.sqrt(scores.std(axis=0) + 0.1) @ shares()[used]
    best = np.argsort(-leads)[: max(round(BEST_SHARE * len(leads)), 1)]
    ranks = np.log(len(best) + 0.5) - np.log(np.arange(1, len(best) + 1))
    return np.exp(np.average(np.log(population[best]), axis=0, weights=ranks))

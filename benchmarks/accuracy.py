"""HOTA and coverage given detections: ours against the peers, every filter, and an ablation."""

import functools
import multiprocessing
from collections.abc import Iterable
from contextlib import ExitStack
from typing import Any, NamedTuple
from unittest import mock

import numpy as np

from benchmarks.common import print_table
from benchmarks.fitting.association import box_terms
from benchmarks.peers import installed_peers, ours
from benchmarks.sequences import ROWS, load_row, row_name
from vot_tracking.evaluation.scoring import Summary, summarise
from vot_tracking.filters.registry import FILTERS
from vot_tracking.tracking import costs


class Variant(NamedTuple):
    """Our tracker with other parameters, or with some constants replaced."""

    parameters: tuple[tuple[str, Any], ...] = ()
    patches: tuple[tuple[str, Any], ...] = ()


def without(*terms: object) -> Variant:
    """Our tracker without some of the association's costs."""
    weights = {cost: weight for cost, weight in costs.WEIGHTS.items() if cost not in terms}
    return Variant(patches=(("tracking.costs.WEIGHTS", weights),))


ABLATIONS = {
    "no coloured error": Variant(patches=(("filters.auto.AutoFilter.coloured", False),)),
    "τ fixed at 0.25 s": Variant(patches=(("filters.noise_fit.TAU_RANGE", (1.0, 1.0)),)),
    "nothing estimated": Variant(
        patches=(("filters.estimating.EstimatingFilter._refit", lambda *_: None),)
    ),
    "no error floor": Variant((("error_floor", 0),)),
    "overlap does not weigh": Variant(patches=(("tracking.box_filters.BLEND_TIME", 0.0),)),
    "scores do not weigh": Variant(patches=(("tracking.box_filters.DISTRUST", 0.0),)),
    **{f"no {cost.__name__}": without(cost) for cost in box_terms()},
}
VARIANTS = {
    "vot_tracking": Variant(),
    **{f"`{name}`": Variant((("filter", name),)) for name in FILTERS},
    **ABLATIONS,
}
peers = functools.cache(installed_peers)


def run(name: str) -> list[Summary]:
    """The figures of each row."""
    variant = VARIANTS.get(name, Variant())
    make = (
        functools.partial(ours, **dict(variant.parameters)) if name in VARIANTS else peers()[name]
    )
    with ExitStack() as stack:
        for target, value in variant.patches:
            stack.enter_context(mock.patch(f"vot_tracking.{target}", value))
        return [summarise([run.score(make(run.rate)) for run in load_row(*row)]) for row in ROWS]


def results(names: Iterable[str]) -> dict[str, list[Summary]]:
    """Each contender in a process of its own."""
    names = list(names)
    with multiprocessing.Pool() as pool:
        return dict(zip(names, pool.map(run, names, chunksize=1), strict=True))


def against_peers() -> None:
    """Print the seven rows."""
    found = results(["vot_tracking", *peers()])
    hotas = np.array([[row.hota for row in rows] for rows in found.values()]).T
    table = np.column_stack((hotas, hotas[:, 0] - hotas[:, 1:].max(axis=1, initial=0)))
    names = [*(row_name(*row) for row in ROWS), "mean"]
    lines = zip(names, (*table, table.mean(axis=0)), strict=True)
    rows = ([name, *(f"{value:.1f}" for value in line)] for name, line in lines)
    print_table("HOTA", ["set", *found, "lead"], rows)
    counts = zip(names, *([row.transfers for row in own] for own in found.values()), strict=False)
    print_table("Transfers", ["set", *found], counts)


def variants() -> None:
    """Print a row for each filter and for each part of the default that is taken away."""
    lines = []
    for name, rows in results(list(VARIANTS)[1:]).items():
        hota, coverage = (
            np.array([getattr(row, key) for row in rows]) for key in ("hota", "coverage")
        )
        figures = (f"{value:.1f}" for value in (*hota, hota.mean()))
        covered = f"{coverage.min():.0f} to {coverage.max():.0f}"
        lines.append([name, *figures, sum(row.transfers for row in rows), covered])
    print_table(
        "Filters and ablation",
        ["", *(row_name(*row) for row in ROWS), "mean", "transfers", "coverage (%)"],
        lines,
    )


def main() -> None:
    """Print all the tables."""
    against_peers()
    variants()


if __name__ == "__main__":
    main()

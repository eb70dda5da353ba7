"""`auto`, with the tracker's defaults, against a Kalman filter that is told the true noise."""

import argparse
import functools
import itertools
import multiprocessing
from collections.abc import Iterator

import numpy as np

from benchmarks.common import print_table
from vot_tracking.arrays import Array
from vot_tracking.evaluation.scoring import coverage
from vot_tracking.evaluation.simulation import coloured_noise, run_filter, wander
from vot_tracking.filters import ConstantVelocity, make_filter
from vot_tracking.tracking.box_filters import NEW_TRACK_SPEED, TYPICAL_Q, TYPICAL_R

NOISES, PSIS, RATES = (0.01, 0.03, 0.1), (0.0, 0.3, 0.6, 0.9), (5, 15, 30, 60)
RUNS = 8
"""Independent two-axis runs, side by side as the axes of one bank, which pools none of them."""


def errors(truth: Array, z: Array, rate: float, **known: float) -> tuple[Array, Array]:
    """The position and velocity errors and their variances, of `auto` or of the told filter."""
    axes = z.shape[-1]
    typical = {"typical_q": np.tile(TYPICAL_Q[:2], RUNS), "typical_r": np.tile(TYPICAL_R[:2], RUNS)}
    name = "cmn_kf" if known else "auto"
    bank = make_filter(name, ConstantVelocity(axes), P0=NEW_TRACK_SPEED**2, **typical, **known)
    states, covariances = run_filter(bank, z, 1 / rate)
    shape = (*z.shape[:2], 2, axes)
    variances = np.einsum("stii->sti", covariances).reshape(shape)
    return np.moveaxis(states.reshape(shape), 2, 0) - truth, np.moveaxis(variances, 2, 0)


def compare(
    noises: tuple[float, float], psi: float, rate: int, *, targets: int, q: float, window: slice
) -> tuple[float, float, float]:
    """RMSE over the optimum's, and coverage of position and velocity, within `window` seconds.

    The noise changes from the first of `noises` to the second after 30 s.
    """
    random = np.random.default_rng(0)
    shape = (window.stop * rate, targets, 2 * RUNS)
    truth, error = wander(random, shape, 1 / rate, q), coloured_noise(random, shape, psi)
    sigma = np.where(np.arange(shape[0]) < 30 * rate, *noises)[:, None, None]
    ours, variances = errors(truth, truth[0] + sigma * error, rate)
    told = {"Q": q, "R": noises[1] ** 2 * (1 - psi**2), "psi": psi}
    best, _ = errors(truth, truth[0] + noises[1] * error, rate, **told)
    late = slice(window.start * rate, None)
    position, velocity = (
        coverage(e[late].reshape(-1, 2), v[late].reshape(-1, 2, 1) * np.eye(2))
        for e, v in zip(ours, variances, strict=True)
    )
    return (
        float(np.sqrt(np.mean(ours[0, late] ** 2) / np.mean(best[0, late] ** 2))),
        position,
        velocity,
    )


def rows(cases: list[tuple[float, float]], window: slice, *, verbose: bool) -> Iterator[list[str]]:
    """One row for each number of targets and strength of motion, over the whole grid."""
    for targets, motion in ((5, 0.3), (5, 0.1), (5, 1.0), (1, 0.3)):
        grid = list(itertools.product(cases, PSIS, RATES))
        with multiprocessing.Pool() as pool:
            run = functools.partial(compare, targets=targets, q=motion**2, window=window)
            results = np.array(pool.starmap(run, grid, chunksize=1))
        ratio, position, velocity = results.T
        if verbose:
            for case, result in zip(grid, results, strict=True):
                if result[0] > 1.1 or not 90 <= result[2] <= 98:
                    print("   outside:", case, result.round(2))
        yield [
            str(targets),
            str(motion),
            f"{np.median(ratio):.3f}",
            f"{ratio.max():.3f}",
            f"{(ratio <= 1.1).sum()} of {len(grid)}",
            f"{position.min():.1f} to {position.max():.1f}",
            f"{velocity.min():.1f} to {velocity.max():.1f}",
        ]


def main() -> None:
    """Print the steady-state and the recovery table."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--verbose", action="store_true", help="list the cases that miss a target")
    verbose = parser.parse_args().verbose
    header = [
        "targets",
        "motion",
        "median RMSE ratio",
        "worst",
        "within 10 %",
        "position coverage",
        "velocity coverage",
    ]
    steady = [(noise, noise) for noise in NOISES]
    print_table("Steady noise, 10 to 60 s", header, rows(steady, slice(10, 60), verbose=verbose))
    changes = [(0.02, 0.1), (0.05, 0.01)]
    print_table(
        "10 to 15 s after a fivefold change", header, rows(changes, slice(40, 45), verbose=verbose)
    )


if __name__ == "__main__":
    main()

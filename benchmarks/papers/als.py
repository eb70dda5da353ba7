"""ALS Monte Carlo: Li et al. (2024), §4.1."""

import numpy as np

from benchmarks.common import print_table
from benchmarks.papers.plots import panels
from vot_tracking.arrays import Array
from vot_tracking.filters import LinearModel, estimate_noise
from vot_tracking.filters.als import design_matrix, steady_state

F, H = np.array([[0.7, 0.3], [-0.1, 0.9]]), np.array([[0.5, 0.2]])
TRUE_Q, TRUE_R = np.array([0.5, 1.0]), 0.8
GUESSED_Q, GUESSED_R = 0.1 * np.eye(2), np.eye(1)
LAGS = 5
RUNS = 500


def simulate(steps: int, runs: int = RUNS) -> Array:
    """Measurements (runs, steps) of the paper's system."""
    random = np.random.default_rng(0)
    x, z = np.full((runs, 2), 1.1), np.sqrt(TRUE_R) * random.normal(size=(runs, steps))
    for k in range(steps):
        x = x @ F.T + np.sqrt(TRUE_Q) * random.normal(size=x.shape)
        z[:, k] += x @ H[0]
    return z


def unconstrained_fits(z: Array, *, full: bool) -> Array:
    """(runs, 4): Q₁₁, Q₂₂, Q₁₂ and R by the paper's (12), with Q full or diagonal."""
    K = steady_state(F, H, GUESSED_Q, GUESSED_R)[1]
    runs, steps = z.shape
    x, e = np.zeros((runs, 2)), np.empty_like(z)
    for k in range(steps):
        e[:, k] = z[:, k] - x @ H[0]
        x = (x + e[:, k, None] * K.T) @ F.T
    b = np.array([(e[:, lag:] * e[:, : steps - lag]).mean(axis=1) for lag in range(LAGS)])
    A = design_matrix(F, H, K, LAGS) * [1, full, full, 1, 1]
    Q11, Q21, Q12, Q22, R = np.linalg.pinv(A, rcond=1e-10) @ b
    return np.column_stack((Q11, Q22, (Q12 + Q21) / 2, R))


def constrained_fits(z: Array) -> Array:
    """The same from `estimate_noise`, with Q diagonal."""
    model = LinearModel(F, H)
    fits = [estimate_noise(model, run, Q=GUESSED_Q, R=GUESSED_R, lags=LAGS) for run in z]
    return np.array([(*np.diag(fit.Q), fit.Q[0, 1], fit.R[0, 0]) for fit in fits])


def negative_share(fits: Array) -> float:
    """The share of fits that hold a negative variance."""
    return float((fits[:, [0, 1, 3]] < 0).any(axis=1).mean())


def report() -> None:
    """Print the table and draw the paper's Figures 2 and 3."""
    short, long = simulate(150), simulate(1500)
    fits = {
        ("unconstrained, full Q", 150): unconstrained_fits(short, full=True),
        ("unconstrained, diagonal Q", 150): unconstrained_fits(short, full=False),
        ("constrained, diagonal Q", 150): constrained_fits(short),
        ("constrained, diagonal Q", 1500): constrained_fits(long),
    }
    rows = [("truth", "", *TRUE_Q, 0, TRUE_R, ""), ("paper", 150, 0.48, 0.879, 0.214, 0.801, "")]
    for label, values in fits.items():
        cells = [
            f"{part.mean():.2f} ± {part.std():.2f}" if part.std() > 1e-9 else 0 for part in values.T
        ]
        rows.append((*label, *cells, f"{100 * negative_share(values):.0f} %"))
    header = ("fit", "samples", "Q₁₁", "Q₂₂", "Q₁₂", "R", "with a negative variance")
    print_table(f"ALS: mean ± standard deviation of {RUNS} runs", header, rows)

    with panels("als", 2) as (left, right):
        for (name, steps), values in list(fits.items())[1:]:
            label = f"{name.partition(',')[0]}, {steps} samples"
            left.plot(values[:, 0], values[:, 1], ".", markersize=3, label=label)
            right.hist(values[:, 3], np.linspace(0.2, 1.4, 41), density=True, histtype="step")
        for line, value in zip(
            (left.axvline, left.axhline, right.axvline), (*TRUE_Q, TRUE_R), strict=True
        ):
            line(value, color="black", linestyle=":")
        left.set(xlabel="Q₁₁", ylabel="Q₂₂", title="Diagonal Q (dotted: the truth)")
        right.set(xlabel="R", ylabel="density", title="R")
        left.legend(fontsize="small", markerscale=3)

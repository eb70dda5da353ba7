"""RMSE against ψ, with right and with wrong noise statistics: Shmaliy et al., §II-D."""

import numpy as np

from benchmarks.common import print_table
from benchmarks.papers.plots import panels
from benchmarks.papers.two_state import filtered, rms_length, two_state
from vot_tracking.arrays import Array
from vot_tracking.evaluation.simulation import coloured_noise

MODEL = two_state(0.05)
SIGMA_W, SIGMA_XI = 50.0, 4.0
HORIZONS = {0.0: 20, 0.3: 24, 0.6: 32, 0.8: 44, 0.9: 60, 0.95: 60}
"""CMN-UFIR's N for each ψ."""
WRONG = {"CMN-KF, p = 0.5, q = 2": (0.5, 2.0), "CMN-KF, p = 2, q = 0.5": (2.0, 0.5)}


def simulate(psi: float, steps: int, runs: int) -> tuple[Array, Array]:
    """True and measured positions, each (steps, runs)."""
    random = np.random.default_rng(0)
    kicks = SIGMA_W * MODEL.step * random.normal(size=(steps, runs))
    velocity = 1 + kicks.cumsum(axis=0)
    truth = 1 + MODEL.step * (velocity - kicks / 2).cumsum(axis=0)
    return truth, truth + SIGMA_XI / np.sqrt(1 - psi**2) * coloured_noise(random, truth.shape, psi)


def rmse(psi: float, *, steps: int = 2000, runs: int = 200, dropped: int = 300) -> dict[str, float]:
    """The position RMSE of each filter after the first `dropped` steps."""
    truth, z = simulate(psi, steps, runs)
    Q, R = SIGMA_W**2, SIGMA_XI**2
    estimates = {"raw": z, "KF": filtered("kf", MODEL, z, Q=Q, R=R)}
    for label, (p, q) in {"CMN-KF": (1.0, 1.0), **WRONG}.items():
        estimates[label] = filtered("cmn_kf", MODEL, z, Q=p**2 * Q, R=q**2 * R, psi=psi)
    # Given the horizon, Q and R only shape a UFIR filter's covariance.
    estimates["UFIR"] = filtered("ufir", MODEL, z, Q=Q, R=R, horizon=HORIZONS[0.0])
    estimates["CMN-UFIR"] = filtered("cmn_ufir", MODEL, z, Q=Q, R=R, psi=psi, horizon=HORIZONS[psi])
    return {label: rms_length((x - truth)[dropped:, :, None]) for label, x in estimates.items()}


def report() -> None:
    """Print the table and draw the paper's Figure 2."""
    results = {psi: rmse(psi) for psi in HORIZONS}
    rows = [
        (psi, *(f"{value:.2f}" for value in result.values()), HORIZONS[psi])
        for psi, result in results.items()
    ]
    labels = list(results[0.0])
    print_table("Coloured noise: position RMSE in metres", ("ψ", *labels, "its N"), rows)

    shown = {
        "Right statistics": ("KF", "CMN-KF", "UFIR", "CMN-UFIR"),
        "Wrong statistics": ("CMN-KF", *WRONG, "CMN-UFIR"),
    }
    with panels("coloured", 2) as graphs:
        for graph, (title, curves) in zip(graphs, shown.items(), strict=True):
            for label in curves:
                values = [result[label] for result in results.values()]
                graph.plot(list(results), values, f"C{labels.index(label) - 1}.-", label=label)
            graph.set(title=title, xlabel="ψ", ylabel="RMSE, m", ylim=(0, 19))
            graph.legend(fontsize="small")

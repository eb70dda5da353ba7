"""Car4, on the outputs of real trackers: Shmaliy et al., §III."""

import numpy as np

from benchmarks.common import print_table
from benchmarks.papers import otb
from benchmarks.papers.plots import panels
from benchmarks.papers.two_state import filtered, rms_length, two_state
from vot_tracking.arrays import Array
from vot_tracking.evaluation.simulation import run_filter
from vot_tracking.filters import ConstantVelocity, make_filter

MODEL = two_state(0.05)
NOISE = {"Q": 3.0**2, "R": 2.0**2}
PSI = 0.9
PLOTTED = "KCF"


def estimates(z: Array) -> dict[str, Array]:
    """The centres `z`, (frames, trackers, 2), under the paper's four tunings and under `auto`."""
    # A bank for each tracker, so that their noise is not pooled.
    untuned = [
        run_filter(make_filter("auto", ConstantVelocity(2)), alone, MODEL.step)[0][..., :2]
        for alone in np.split(z, z.shape[1], axis=1)
    ]
    return {
        "raw": z,
        "KF": filtered("kf", MODEL, z, **NOISE),
        "UFIR": filtered("ufir", MODEL, z, **NOISE, horizon=65),
        "CMN-KF": filtered("cmn_kf", MODEL, z, **NOISE, psi=PSI),
        "CMN-UFIR": filtered("cmn_ufir", MODEL, z, **NOISE, psi=PSI, horizon=160),
        "auto": np.concatenate(untuned, axis=1),
    }


def report() -> None:
    """Print each tracker's error and jitter, and draw the paper's Figure 3."""
    labels, trackers, outputs = otb.load("Car4")
    truth, centres = labels[:, :2], estimates(outputs[..., :2])
    scores = np.array(
        [
            [(rms_length(x - truth), rms_length(np.diff(x, 2, axis=0))) for x in xs.swapaxes(0, 1)]
            for xs in centres.values()
        ]
    ).swapaxes(0, 1)
    rows = [
        (name, *(f"{error:.2f} / {jitter:.2f}" for error, jitter in row))
        for name, row in zip((*trackers, "mean"), (*scores, scores.mean(axis=0)), strict=True)
    ]
    better = (scores[:, 1:, 0] < scores[:, :1, 0]).sum(axis=0)
    rows.append(("error lowered for", "", *(f"{count} of {len(trackers)}" for count in better)))
    print_table("Car4: centre RMSE / jitter, in pixels", ("tracker", *centres), rows)

    index = trackers.index(PLOTTED)
    with panels("car4", 2) as graphs:
        for graph, curves in zip(graphs, (("KF", "UFIR"), ("CMN-KF", "CMN-UFIR")), strict=True):
            graph.plot(outputs[:, index, 0], color="silver", linewidth=3, label=PLOTTED)
            graph.plot(truth[:, 0], color="black", linewidth=0.8, label="labels")
            for label in curves:
                graph.plot(centres[label][:, index, 0], linewidth=1.2, label=label)
            graph.set(xlabel="frame", ylabel="centre x, px")
            graph.legend(fontsize="small")

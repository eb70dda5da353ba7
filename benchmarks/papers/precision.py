"""Precision against IoU threshold for Kalman and UFIR boxes: the bounding-box paper's §7.3."""

import numpy as np

from benchmarks.common import print_table
from benchmarks.papers import otb
from benchmarks.papers.plots import panels
from benchmarks.papers.two_state import filtered, two_state
from vot_tracking.arrays import Array
from vot_tracking.boxes import cornered, iou

SEQUENCES = ("Car4", "Car2", "BlurCar4")
TUNINGS = {"1": (0.1, 10.0, 2.0, 15), "2": (0.03, 10.0, 3.0, 63)}
"""The step, σ_w, σ_v and N of the paper's two tests."""
THRESHOLDS = (0.5, 0.75, 0.9)


def overlaps(labels: Array, z: Array) -> dict[str, Array]:
    """The IoU (frames, sources) with `labels` of the centred boxes `z`, raw and filtered."""
    boxes = {"raw": z}
    for tuning, (step, sigma_w, sigma_v, horizon) in TUNINGS.items():
        model, noise = two_state(step), {"Q": sigma_w**2, "R": sigma_v**2}
        boxes[f"KF {tuning}"] = filtered("kf", model, z, **noise)
        boxes[f"UFIR {tuning}"] = filtered("ufir", model, z, **noise, horizon=horizon)
    return {name: iou(cornered(x), cornered(labels)[:, None]) for name, x in boxes.items()}


def report() -> None:
    """Print precision at the usual thresholds, and draw the paper's Figures 4 and 5."""
    of_trackers, of_labels = {}, {}
    for sequence in SEQUENCES:
        labels, _, outputs = otb.load(sequence)
        of_trackers[sequence] = overlaps(labels, outputs)
        of_labels[sequence] = overlaps(labels, labels[:, None])
    rows = [
        (
            sequence,
            name,
            *(f"{(overlap >= threshold).mean():.2f}" for threshold in THRESHOLDS),
            f"{overlap.mean():.3f}",
            f"{of_labels[sequence][name].mean():.3f}",
        )
        for sequence, results in of_trackers.items()
        for name, overlap in results.items()
    ]
    columns = [f"IoU ≥ {threshold}" for threshold in THRESHOLDS]
    header = ("sequence", "boxes", *columns, "mean IoU", "mean IoU, fed the labels")
    print_table("Precision of filtered boxes", header, rows)

    thresholds = np.linspace(0, 1, 51)
    styles = ("k:", "C0-", "C1-", "C0--", "C1--")
    with panels("precision", len(SEQUENCES)) as graphs:
        for graph, (sequence, results) in zip(graphs, of_trackers.items(), strict=True):
            for style, (name, overlap) in zip(styles, results.items(), strict=True):
                curve = (overlap.reshape(-1, 1) >= thresholds).mean(axis=0)
                graph.plot(thresholds, curve, style, label=name)
            graph.set(title=sequence, xlabel="IoU threshold")
        graphs[0].set_ylabel("precision")
        graphs[0].legend(fontsize="small")

"""Three ball motions through the detector: Li et al. (2024), §4.2."""

import numpy as np

from benchmarks.common import print_table
from benchmarks.papers.ball_scenes import HEIGHT, LIGHTS, MOTIONS, RATE, WIDTH, film, path
from benchmarks.papers.plots import panels
from benchmarks.papers.two_state import rms_length, two_state
from vot_tracking.arrays import Array
from vot_tracking.boxes import centred
from vot_tracking.detection.background import BackgroundParameters
from vot_tracking.detection.registry import DetectorParameters
from vot_tracking.detection.stage import DetectionStage
from vot_tracking.evaluation.simulation import run_filter
from vot_tracking.filters import LinearModel, make_filter

PAPER_ALS = dict(zip(MOTIONS, (1.05, 2.76, 0.89), strict=True))
PAPER_FIXED = dict(zip(MOTIONS, (4.67, 8.35, 2.31), strict=True))
SEEDS = range(5)

MODEL = two_state(0.2)
"""The paper's Δt, whatever the frame rate."""
FILTERS = {
    "akf_als": ("akf_als", MODEL),
    "fixed": ("kf", MODEL),
    # The paper's "Q = 1" may also mean noise on every state, and not on the acceleration.
    "fixed, Q = I": ("kf", LinearModel(MODEL.F, MODEL.H, step=MODEL.step)),
}


def detect(motion: str, light: str, seed: int) -> Array:
    """(frames, 2): the centre of each frame's largest box, or NaN."""
    stage = DetectionStage(
        DetectorParameters(background=BackgroundParameters(model="first_frame", threshold=30))
    )
    centres = []
    for number, image in enumerate(film(path(motion), LIGHTS[light], seed)):
        boxes = centred(stage.detect(image, number / RATE).boxes)
        centres.append(max(boxes, key=lambda box: box[2] * box[3], default=np.full(4, np.nan))[:2])
    return np.array(centres[1:])


def errors(motion: str, light: str = "bright", seed: int = 0) -> dict[str, Array]:
    """(frames, 2) pixels for the detections and for each filter; NaN until the ball is found."""
    z = detect(motion, light, seed)
    first = int(np.isfinite(z[:, 0]).argmax())
    estimates = {"detections": z}
    for label, (name, model) in FILTERS.items():
        estimates[label] = np.full_like(z, np.nan)
        # A bank for each axis, since gravity gives them different noise.
        for axis in range(2):
            bank = make_filter(name, model, Q=1.0, R=0.5)
            states, _ = run_filter(bank, z[first:, axis, None, None], model.step)
            estimates[label][first:, axis] = states[:, 0, 0]
    return {label: estimate - path(motion) for label, estimate in estimates.items()}


def report() -> None:
    """Print the paper's Table 1 beside ours, and draw the paths and errors."""
    runs = {
        (light, motion): [errors(motion, light, seed) for seed in SEEDS]
        for light in LIGHTS
        for motion in MOTIONS
    }
    labels = ("detections", *FILTERS)
    rows = []
    for (light, motion), results in runs.items():
        pooled = {label: np.array([result[label] for result in results]) for label in labels}
        missed = f"{100 * np.isnan(pooled['detections']).mean():.0f} %"
        cells = [f"{rms_length(error):.2f}" for error in pooled.values()]
        rows.append((light, motion, missed, *cells, PAPER_ALS[motion], PAPER_FIXED[motion]))
    header = ("light", "motion", "missed", *labels, "paper: AKF-ALS", "paper: fixed")
    print_table(f"Balls: RMSE in pixels over {len(SEEDS)} films", header, rows)

    with panels("balls", 3, 2) as (above, below):
        for motion, scene, graph in zip(MOTIONS, above, below, strict=True):
            scene.plot(*path(motion).T, ".", color="grey", markersize=3)
            scene.set(title=motion, xlim=(0, WIDTH), ylim=(HEIGHT, 0), aspect="equal")
            for label, error in runs["bright", motion][0].items():
                graph.plot(np.hypot(*error.T), label=label, linewidth=1)
            graph.set(xlabel="frame", ylim=(0, 99))
            graph.set_yscale("symlog", linthresh=1)
        above[0].set_ylabel("path, px")
        below[0].set_ylabel("error in bright light, px")
        below[0].legend(fontsize="small", ncol=2, loc="upper center")

"""The weights of the published variances, by quantile regression.

The loss is an ellipse's log area, plus a charge on how far outside it the label lies. Its minimum
has the wanted share of labels inside, whatever the errors' distribution.
"""

from dataclasses import dataclass
from typing import Any
from unittest import mock

import numpy as np
from scipy.optimize import minimize

from benchmarks.peers import ours
from benchmarks.sequences import Sequence
from vot_tracking import Tracks
from vot_tracking.arrays import Array, Rows
from vot_tracking.drawing.style import CHI2_95
from vot_tracking.evaluation.scoring import score_sequence
from vot_tracking.tracking import uncertainty

INSIDE = np.array([0.94, 0.96])
"""For position, where the floor adds to it, and for velocity, which varies more between scenes."""
SAMPLES = 300
"""Of each run, so that long ones count no more than short ones."""
RIDGE, SOFTNESS = 0.002, 0.1


@dataclass
class Samples(Rows):
    """What `uncertainty.published` was given for matched tracks, and their errors."""

    variances: Array
    floors: Array
    clues: Array
    errors: Array


def gather(run: Sequence) -> Samples:
    """Track one sequence."""
    given: dict[tuple[float, int], Any] = {}
    tracker, published, latest = ours(run.rate), uncertainty.published, list[Array]()

    def spy(*arguments: Array) -> Array:
        # Copies, since the caller writes the result over the variances.
        latest[:] = map(np.copy, arguments)
        return published(*arguments)

    def update(boxes: Array, scores: Array, stamp: float) -> Tracks:
        tracks = tracker(boxes, scores, stamp)
        for track, *arguments in zip(tracks.ids.tolist(), *latest, strict=True):
            given[stamp, track] = arguments
        return tracks

    with mock.patch.object(uncertainty, "published", spy):
        matches = score_sequence(run.labels, run.results(update), run.full_rate).matches
    known = np.isfinite(matches.velocity_errors[:, 0]).nonzero()[0]
    rows = known[np.linspace(0, len(known) - 1, SAMPLES).astype(int)]
    arguments = [given[matches.stamps[row], matches.track_ids[row]] for row in rows]
    errors = np.stack((matches.errors, matches.velocity_errors), axis=1)[rows]
    return Samples(*map(np.array, zip(*arguments, strict=True)), errors)


def fit(samples: Samples, first: Array | None = None) -> Array:
    """(clues, 2), starting from `first`."""

    def losses(weights: Array) -> Array:
        variances = uncertainty.raised(samples.variances, samples.floors, samples.clues, weights)
        distances = (np.square(samples.errors) / variances).sum(axis=2) + 1e-9
        outside = SOFTNESS * np.logaddexp(0, np.log(distances / CHI2_95) / SOFTNESS)
        areas = np.log(variances).mean(axis=(0, 2))
        return areas + outside.mean(axis=0) / (1 - INSIDE) + RIDGE * np.square(weights[1:]).sum(0)

    def with_slopes(flat: Array) -> tuple[float, Array]:
        """Position and velocity share no weight, so one step serves both."""
        weights = flat.reshape(-1, 2)
        here = losses(weights)
        steps = 1e-5 * np.eye(len(weights))[..., None]
        return here.sum(), np.ravel([(losses(weights + step) - here) / 1e-5 for step in steps])

    start = np.zeros(2 * len(uncertainty.WEIGHTS)) if first is None else first.ravel()
    found = minimize(with_slopes, start, jac=True, method="L-BFGS-B", options={"ftol": 1e-6})
    return found.x.reshape(-1, 2)

"""The weights of the published variances, by quantile regression.

The loss is an ellipse's log area, plus a charge on how far outside it the label lies. Its minimum
has the wanted share of labels inside, whatever the errors' distribution. It is taken for the 95 %
and for the 50 % ellipse, which can both hold only as far as the clues foretell the large errors.
"""

from dataclasses import dataclass
from unittest import mock

import numpy as np
from scipy.optimize import minimize
from scipy.special import expit

from benchmarks.peers import ours
from benchmarks.sequences import Sequence
from vot_tracking import Tracks
from vot_tracking.arrays import Array, Rows
from vot_tracking.drawing.style import CHI2_95
from vot_tracking.evaluation.scoring import CHI2_50, score_sequence
from vot_tracking.tracking import uncertainty

ELLIPSES = ((CHI2_95, 0.045, 0.7), (CHI2_50, 0.5, 0.3))
"""Each one's limit, the share of labels that belongs outside, and its part in the loss."""
SAMPLES = 300
"""Of each run, so that long ones count no more than short ones."""
RIDGE, SOFTNESS = 0.001, 0.15


@dataclass
class Samples(Rows):
    """Of matched tracks. Variances and errors are (N, 2, 2): position or velocity, and x or y."""

    variances: Array
    """The filter's."""
    clues: Array
    """Times the square of the floor."""
    errors: Array
    shares: Array
    """How much each counts."""

    def distances(self, weights: Array) -> tuple[Array, Array]:
        """Under these weights: the variances, and the errors' squared lengths (N, 2)."""
        variances = self.variances + (self.clues @ weights)[..., None]
        return variances, (np.square(self.errors) / variances).sum(axis=2) + 1e-9


def gather(run: Sequence, share: float = 1.0) -> Samples:
    """Track one sequence, which counts by `share`."""
    tracker, given = ours(run.rate), dict[tuple[float, int], Array]()
    ids, clues, true_clues = list[int](), list[Array](), uncertainty.clues

    def spy(tracks: uncertainty.LiveTracks, *arguments: object) -> Array:
        ids[:] = tracks.ids.tolist()
        return true_clues(tracks, *arguments)

    def add_nothing(floors: Array, found: Array) -> Array:
        clues[:] = np.square(floors)[:, None] * found
        return np.zeros((len(floors), 2))

    def update(boxes: Array, scores: Array, stamp: float) -> Tracks:
        tracks = tracker(boxes, scores, stamp)
        given.update(zip([(stamp, track) for track in ids], clues, strict=True))
        return tracks

    with mock.patch.multiple(uncertainty, clues=spy, added=add_nothing):
        matches = score_sequence(run.labels, run.results(update), run.full_rate).matches
    known = np.isfinite(matches.velocity_errors[:, 0]).nonzero()[0]
    rows = known[np.linspace(0, len(known) - 1, SAMPLES).astype(int)]
    covariances = np.stack((matches.covariances, matches.velocity_covariances), axis=1)[rows]
    return Samples(
        np.einsum("nkii->nki", covariances),
        np.array([given[matches.stamps[row], matches.track_ids[row]] for row in rows]),
        np.stack((matches.errors, matches.velocity_errors), axis=1)[rows],
        np.full(SAMPLES, share),
    )


def loss(samples: Samples, weights: Array) -> tuple[Array, Array]:
    """That of position and of velocity, and the slopes by the logarithms of the weights."""
    variances, distances = samples.distances(weights)
    parts = np.square(samples.errors) / variances / distances[..., None]
    losses, slopes = np.log(variances).mean(axis=2), np.full(variances.shape, 0.5)
    for limit, outside, part in ELLIPSES:
        beyond = np.log(distances / limit) / SOFTNESS
        losses += part / outside * SOFTNESS * np.logaddexp(0, beyond)
        slopes -= part / outside * expit(beyond)[..., None] * parts
    shares = samples.shares / samples.shares.sum()
    by_weight = (samples.clues.T * shares) @ (slopes / variances).sum(axis=2)
    return shares @ losses, by_weight * weights


def fit(samples: Samples) -> Array:
    """(clues, 2). A weak pull towards 1 settles the clues that hardly occur."""

    def with_slopes(logs: Array) -> tuple[float, Array]:
        losses, slopes = loss(samples, np.exp(logs.reshape(-1, 2)))
        return losses.sum() + RIDGE * logs @ logs, slopes.ravel() + 2 * RIDGE * logs

    start = np.zeros(2 * samples.clues.shape[1])
    return np.exp(minimize(with_slopes, start, jac=True, method="L-BFGS-B").x).reshape(-1, 2)

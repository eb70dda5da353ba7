"""One reading against the tracks' hypotheses: likelihoods, and the fit."""

from typing import NamedTuple

import numpy as np

from vot_tracking.arrays import Array, row_sums
from vot_tracking.world.model.fit import Fit, fit, jacobian
from vot_tracking.world.model.hypotheses import Hypotheses
from vot_tracking.world.model.motion import retrodicted
from vot_tracking.world.model.shapes import Shapes
from vot_tracking.world.model.state import PLACE, VELOCITY
from vot_tracking.world.plane import lengths
from vot_tracking.world.sensors.observation import Candidates, Observation

MISS = 0.1
"""Assumed: the probability that a sensor misses what it could see."""


class Pairs(NamedTuple):
    """Candidates, weighed. A trial is one hypothesis of one pair's track."""

    rows: Array
    columns: Array
    shape: tuple[int, int]
    """The numbers of tracks and of measurements."""
    trial_pairs: Array
    trial_hypotheses: Array
    fits: Fit
    ratios: Array
    """(trials, 2): the probability of detection times the likelihood, over the clutter's."""
    misses: Array
    """(trials,): the probability of no detection."""
    evidence: Array
    """(pairs,): the mean of `ratios` over the track's hypotheses."""


def weigh(
    observation: Observation, candidates: Candidates, hypotheses: Hypotheses, now: float
) -> Pairs:
    """Fit each candidate's measurement to each hypothesis of its track."""
    rows, columns, cues = candidates
    pairs, trials = hypotheses.of(rows)
    h, own = hypotheses[trials], columns[pairs]
    fits = _fit(observation, h, own, now, h.x)
    likelihoods = np.exp(fits.log_likelihoods)
    detection = observation.detection_probability(h.shapes, own)
    odds = (np.exp(cues) / observation.found.clutter[columns])[pairs]
    ratios = (detection * odds)[:, None] * likelihoods
    evidence = np.bincount(pairs, h.weights * row_sums(h.modes * ratios), len(rows))
    misses = np.where(h.shapes.real, np.maximum(1 - detection, MISS), MISS)
    shape = len(hypotheses.starts), len(observation.found)
    return Pairs(rows, columns, shape, pairs, trials, fits, ratios, misses, evidence)


def correct(
    hypotheses: Hypotheses, pairs: Pairs, chosen: Array, sureness: Array, novelty: float
) -> None:
    """Update the tracks of the `chosen` pairs, by probabilistic data association.

    A hypothesis takes the measurement as far as that fits it better than a miss and than the
    measurements that no track got, and as far as the pair's `sureness` says that it is the
    track's. Its shape's odds change by the measurement's `novelty`.
    """
    h, is_chosen = hypotheses, np.zeros(len(pairs.rows), dtype=bool)
    is_chosen[chosen] = True
    free = (np.bincount(pairs.columns, is_chosen)[pairs.columns] == 0)[pairs.trial_pairs]
    rivals = np.zeros(h.modes.shape)
    np.add.at(rivals, pairs.trial_hypotheses[free], pairs.ratios[free])

    trials = is_chosen[pairs.trial_pairs].nonzero()[0]
    rows, ratios = pairs.trial_hypotheses[trials], pairs.ratios[trials]
    totals = ratios + rivals[rows] + pairs.misses[trials, None]
    shares = ratios / totals * sureness[pairs.trial_pairs[trials], None]
    h.x[rows], h.P[rows] = pairs.fits[trials].applied(h.x[rows], h.P[rows], shares)
    _reweigh(h, rows, totals, novelty)


def miss(observation: Observation, h: Hypotheses, novelty: float) -> None:
    """The shapes lose that should have been measured at their own place, and were not."""
    expected = observation.exposure(h.x[np.arange(len(h)), h.modes.argmax(axis=1)], h.shapes)
    if np.count_nonzero(expected):
        h.weights *= np.maximum(1 - expected, MISS**2) ** novelty
        h.normalise()


def born(
    observation: Observation, owners: Array, shapes: Shapes, columns: Array, now: float
) -> Hypotheses:
    """The hypotheses of new tracks, fitted to their measurements from a vague prior."""
    own = columns[owners]
    places = observation.guess(shapes, own)
    doubts = np.maximum(lengths(places - observation.station.eye), 0.5) / 2
    h = Hypotheses.unfitted(owners, shapes, places, doubts)
    x = h.x
    for _ in range(3):
        fits = _fit(observation, h, own, now, x)
        x, P = fits.applied(h.x, h.P)
    h.x, h.P = x, P
    # There is more floor far away than near.
    detection = (observation.detection_probability(shapes, own) * doubts)[:, None]
    _reweigh(h, np.arange(len(h)), detection * np.exp(fits.log_likelihoods) + 1e-100, 1.0)
    return h


def _fit(observation: Observation, h: Hypotheses, columns: Array, now: float, x: Array) -> Fit:
    """Linearised at x. A measurement from before `now` is of where the track was then."""
    lags = now - observation.stamp - observation.found.delays[columns]
    then = x.copy()
    then[..., PLACE] -= lags[:, None, None] * x[..., VELOCITY]
    residuals = observation.residuals(then, h.shapes, columns)
    H = jacobian(residuals)
    P = h.P
    if np.count_nonzero(lags):
        H[..., VELOCITY] -= lags[:, None, None, None] * H[..., PLACE]
        P, wander = retrodicted(h, lags)
        residuals = [
            part._replace(variance=part.variance + wander * np.square(lengths(H[:, :, i])))
            for i, part in enumerate(residuals)
        ]
    if x is not h.x:
        moved = (H @ (x - h.x)[..., None])[..., 0]
        residuals = [r._replace(value=r.value + moved[..., i]) for i, r in enumerate(residuals)]
    return fit(residuals, H, P)


def _reweigh(h: Hypotheses, rows: Array, likelihoods: Array, novelty: float) -> None:
    """Bayes' rule for modes and shapes. `likelihoods` are (rows, 2)."""
    modes = h.modes[rows] * likelihoods
    totals = row_sums(modes)
    h.modes[rows] = modes / totals[:, None]
    h.weights[rows] *= totals**novelty
    h.normalise()

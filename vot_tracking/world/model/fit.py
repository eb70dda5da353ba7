"""The Kalman update for measurements that have heavy tails, or that are only bounds.

The parts of a measurement are taken in turn, by assumed density filtering. All of it happens in
the measurement's few dimensions, so the likelihood of a pair costs little.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import log_ndtr

from vot_tracking.arrays import Array, Rows
from vot_tracking.world.model.state import SIZE

TAIL = 1.5
"""Assumed: the odds of an error with k times the usual variance are k to minus this power."""
SHORTFALL = 0.85
"""Assumed: the mean amount by which a measurement falls short, if it does, in spans."""
SLACK = 1.5
"""Assumed: standard deviations by which a sure bound may be broken."""
BOUND_DENSITY = 2.5
"""Assumed: the density of a measurement that is known to be a mere bound, in its own unit."""


class Residual(NamedTuple):
    """One part z of a measurement, against states (N, 2, SIZE). All broadcast to (N, 2)."""

    value: Array
    """z - h(x)."""
    gradient: Mapping[int, Array | float]
    """∂h/∂x by the state's index, where it is not 0."""
    variance: Array | float
    """Of the error that changes from one measurement to the next."""
    bound: Array | None = None
    """The probability that z only says h(x) ≥ z."""
    span: Array | float = 1.0
    """The size of the whole thing, in z's unit."""


@dataclass
class Fit(Rows):
    """A measurement with m parts, against N hypotheses in both modes."""

    log_likelihoods: Array
    """(N, 2)."""
    C: Array
    """(N, 2, SIZE, m): P Hᵀ."""
    a: Array
    """(N, 2, m): x gains C a. Without tails and bounds, it is S⁻¹ y."""
    B: Array
    """(N, 2, m, m): P loses C B Cᵀ. Without them, it is S⁻¹."""

    def applied(self, x: Array, P: Array, shares: Array | float = 1.0) -> tuple[Array, Array]:
        """The posterior, if the measurement is the hypothesis's own with a probability (N, 2)."""
        share = np.asarray(shares)[..., None, None]
        a = self.a[..., None]
        B = share * (self.B - (1 - share) * a * a.swapaxes(-1, -2))
        return x + (self.C @ (share * a))[..., 0], P - self.C @ B @ self.C.swapaxes(-1, -2)


def jacobian(residuals: Sequence[Residual]) -> Array:
    """H (N, 2, m, SIZE)."""
    H = np.zeros((*residuals[0].value.shape, len(residuals), SIZE))
    for part, residual in enumerate(residuals):
        for index, slope in residual.gradient.items():
            H[..., part, index] = slope
    return H


def fit(residuals: Sequence[Residual], H: Array, P: Array) -> Fit:
    """Against states with the covariances P (N, 2, SIZE, SIZE)."""
    m, C = len(residuals), P @ H.swapaxes(-1, -2)
    # The parts come first from here on, so that each operation runs over all hypotheses.
    S = np.ascontiguousarray((H @ C).transpose(2, 3, 0, 1))
    y = np.array([residual.value for residual in residuals])
    U = np.eye(m)[..., None, None] + np.zeros(S.shape)
    a, B, log_likelihoods = np.zeros(y.shape), np.zeros(S.shape), np.zeros(y.shape[1:])
    for i, residual in enumerate(residuals):
        log_density, slope, curvature = _scalar(y[i], np.maximum(S[i, i], 0.0), residual)
        log_likelihoods += log_density
        u, s, later = U[i], S[i, i + 1 :], slice(i + 1, m)
        a += slope * u
        B += (curvature * u)[:, None] * u
        gains = (curvature * s)[:, None]
        y[later] -= slope * s
        U[later] -= gains * u
        S[later, later] -= gains * s
    return Fit(log_likelihoods, C, a.transpose(1, 2, 0), B.transpose(2, 3, 0, 1))


def _scalar(y: Array, prior: Array, residual: Residual) -> tuple[Array, Array, Array]:
    """The log likelihood of an innovation, its slope in h(x), and its negative curvature.

    `prior` is the variance of h(x). The measurement is ordinary, an outlier, or a bound.
    """
    S, square = prior + residual.variance, y * y
    wide = S + square
    ordinary = np.exp(-square / S / 2) / np.sqrt(2 * np.pi * S)
    outlier = (1 + square / residual.variance) ** -TAIL / np.sqrt(2 * np.pi * math.e * wide)
    density = ordinary + outlier
    curvature = (ordinary / S + outlier / wide) / density
    slope, density = curvature * y, 0.7 * density
    if residual.bound is None:
        return np.log(density), slope, curvature

    # A sure bound may fall short by any amount, and another by one that is exponential.
    deviation, sure = np.sqrt(S), residual.bound == 1
    decay = ~sure / (SHORTFALL * residual.span)
    # A sure one has some slack, or else the same border would push the state on in every frame.
    margin = np.maximum(-y / deviation - decay * deviation + SLACK * sure, -30.0)
    log_met, log_short = log_ndtr(margin), -decay * deviation * (margin + decay * deviation / 2)
    bounded = residual.bound * np.where(sure, BOUND_DENSITY, decay) * np.exp(log_met + log_short)
    # A bound that is clearly broken is an outlier like any other, so that way stays open.
    density = density * (1 - residual.bound * np.where(y > 0, S / wide, 1.0)) + bounded + 1e-300
    hazard = np.exp(-margin * margin / 2 - log_met) / math.sqrt(2 * math.pi)
    share, apart = bounded / density, hazard / deviation - decay - slope
    curvature += share * (hazard * (hazard + margin) / S - curvature - (1 - share) * apart * apart)
    return np.log(density), slope + share * apart, np.maximum(curvature, 0.0)

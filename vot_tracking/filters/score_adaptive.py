"""`akf_f`, `akf_qr` and `akf_fqr`: filters steered by the detection's score.

Equation numbers are those of Agarwal, Sivakumaran and Naidu (2016).
"""

from typing import ClassVar

import numpy as np

from vot_tracking.arrays import Array
from vot_tracking.filters.filter import Filter, Measurements
from vot_tracking.filters.models import ConstantVelocity, Model
from vot_tracking.filters.settings import FilterSettings
from vot_tracking.filters.stacked import (
    applied,
    corrected,
    diagonal,
    diagonal_matrix,
    sandwich,
    shared,
    symmetrised,
)

START = 0.8
"""λ₁ and λ₂ of a new target."""
FORGETTING = 0.1
"""ρ of (9) and (10)."""
HIDDEN = 1000.0
"""The large constant of (12)."""
LEAST = 0.01
"""Keeps R above zero at a perfect score."""
PACE_NOISE = 0.1
"""The variance that the unitless states of the adaptive F gain in a second."""


class ScoreFilter(Filter):
    """A Kalman filter whose Q and R follow the score, (7) to (12).

    The model's process covariance has its diagonal multiplied by λ₁ and the rest by λ₁², which
    is (7) itself for a covariance of [[1, 0.5], [0.5, 1]]. R is multiplied by λ₂.
    """

    adapts_noise: ClassVar[bool] = True
    per_target = (*Filter.per_target, "lambdas")
    lambdas: Array

    def _start(self, new: dict[str, Array], z: Array) -> None:
        new["lambdas"] = np.full((2, z.shape[-1]), START if self.adapts_noise else 1.0)

    def _process_covariance(self, dt: float) -> Array:
        identity, factor = shared(np.eye(self.n)), self.lambdas[0]
        return super()._process_covariance(dt) * (factor * (identity + (1 - identity) * factor))

    def _adapt_noise(self, measured: Measurements) -> Array:
        """Let λ₁ and λ₂ follow the scores, and return this step's R."""
        if self.adapts_noise:
            score = measured.scores.clip(0, 1)
            visible = score >= self.settings.score_threshold
            goals = np.array(
                [score * visible, np.where(visible, np.maximum(1 - score, LEAST), HIDDEN)]
            )
            blended = (1 - FORGETTING) * goals + FORGETTING * self.lambdas
            self.lambdas = np.where(measured.trust > 0, blended, self.lambdas)
        return self.R * (self.lambdas[1] * self.variance_scale)

    def _update(self, measured: Measurements) -> None:
        innovation, R = measured.z - applied(self.H, self.x), self._adapt_noise(measured)
        self.x, self.P = corrected(self.x, self.P, self.H, R, innovation, measured.trust)


class ScoreMotionFilter(ScoreFilter):
    """Also learns F, (1) to (6): each step moves the target by `rate` · dt · s.

    `rate` is the smoothed motion of the measurements, and the unitless states s start at 1.
    Under `ConstantVelocity` it replaces the velocity, as in the paper. Under any other model
    it is the motion that the model's own F fails to predict.
    """

    per_target = (*ScoreFilter.per_target, "rate", "rate_variance", "anchor", "elapsed")
    rate: Array
    rate_variance: Array
    anchor: Array
    """The state at the last measurement, carried on without `rate`."""
    elapsed: Array

    def __init__(self, model: Model, settings: FilterSettings) -> None:
        """Work out which of the model's states are kept."""
        super().__init__(model, settings)
        self._replaces_velocity = isinstance(model, ConstantVelocity)
        self._kept = 1 if self._replaces_velocity else self.n
        self._H = np.hstack((self.H[:, : self._kept], np.zeros((self.m, self.m))))
        self._lift = self.lift[: self._kept]

    def _start(self, new: dict[str, Array], z: Array) -> None:
        super()._start(new, z)
        k, x, P = self._kept, new["x"], new["P"]
        new["rate"] = x[k:] if self._replaces_velocity else np.zeros_like(z)
        new["rate_variance"] = P[k, k:] if self._replaces_velocity else np.zeros_like(z)
        new["anchor"], new["elapsed"] = x[:k], np.zeros(z.shape[-1])
        new["x"] = np.concatenate((x[:k], np.ones_like(z)))
        new["P"] = shared(np.eye(k + self.m)) * np.full(z.shape[1:], PACE_NOISE)
        new["P"][:k, :k] = P[:k, :k]

    def _predict(self, dt: float, F: Array) -> None:
        k, added = self._kept, self._process_covariance(dt)
        adapted = shared(np.eye(k + self.m)) * np.ones(self.x.shape[1:])
        adapted[:k, :k] = shared(F[:k, :k])
        adapted[:k, k:] = shared(self._lift) * (self.rate * dt)
        self.x, self.P = applied(adapted, self.x), symmetrised(sandwich(adapted, self.P))
        # An error in the rate moves the target further the longer it goes uncorrected.
        strayed = diagonal_matrix(self.rate_variance * (dt * (2 * self.elapsed + dt)))
        self.P[:k, :k] += added[:k, :k] + sandwich(self._lift, strayed)
        diagonal(self.P)[k:] += PACE_NOISE * dt * self.lambdas[0]
        if self._replaces_velocity:
            self.rate_variance = self.rate_variance + added[k, k:]
        self.anchor, self.elapsed = applied(F[:k, :k], self.anchor), self.elapsed + dt

    def _update(self, measured: Measurements) -> None:
        k, z, seen = self._kept, measured.z, measured.trust > 0
        H, R = self._H[:, :k], self._adapt_noise(measured)
        self.x, self.P = corrected(
            self.x, self.P, self._H, R, z - applied(self._H, self.x), measured.trust
        )

        a = (1 - np.sqrt(1 - measured.scores.clip(0, 1))) * (seen & (self.elapsed > 0))
        interval = np.maximum(self.elapsed, 1e-9)
        self.rate = (1 - a) * self.rate + a * (z - applied(H, self.anchor)) / interval
        jitter = 2 * diagonal(self.R) * self.variance_scale / np.square(interval)
        self.rate_variance = np.square(1 - a) * self.rate_variance + np.square(a) * jitter
        snapped = self.x[:k] + applied(self._lift, z - applied(self._H, self.x))
        self.anchor, self.elapsed = np.where(seen, snapped, self.anchor), self.elapsed * ~seen

    def _estimate(self) -> Array:
        if self._replaces_velocity:
            return np.concatenate((self.x[:1], self.rate * self.x[1:]))
        return self.x[: self.n]

    def _covariance(self) -> Array:
        if not self._replaces_velocity:
            return self.P[: self.n, : self.n]
        factors = np.concatenate((np.ones_like(self.rate), self.rate))
        P = self.P * factors * factors[:, None]
        P[1, 1] += self.rate_variance[0]
        return P


class MotionFilter(ScoreMotionFilter):
    """Learns F but keeps Q and R."""

    adapts_noise = False

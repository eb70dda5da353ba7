"""`akf_als`: Algorithm 1 of Li, Xu, Jiang and Jiang (2024), with the constrained fit."""

import math

import numpy as np

from vot_tracking.arrays import TIME_SLACK, Array
from vot_tracking.filters.als import AlsProblem, NoiseEstimate, steady_state
from vot_tracking.filters.filter import Measurements
from vot_tracking.filters.kalman import KalmanFilter
from vot_tracking.filters.models import Model
from vot_tracking.filters.settings import FilterSettings
from vot_tracking.filters.stacked import applied, diagonal, shared

LAGS = 5
SETTLING_STEPS = 2
"""Steps after a start, a miss or an odd interval before innovations count again."""
STEP_TOLERANCE = 0.3
"""How far an interval may be from the nominal one, as a fraction of it."""
REFIT_INTERVAL = 0.5
NOISE_FLOOR = 1e-4
"""The least share of its starting value that Q or R keeps, so that P stays definite."""


class AlsKalmanFilter(KalmanFilter):
    """A Kalman filter whose Q and R are fitted to innovation autocovariances, pooled over targets.

    The theory holds for one constant gain, so the innovations come from a fixed-gain copy of
    the filter. That gain trusts the measurements, so that the copy settles within a few steps.
    """

    per_target = (*KalmanFilter.per_target, "copy", "innovations", "run")
    copy: Array
    innovations: Array
    run: Array

    def __init__(self, model: Model, settings: FilterSettings) -> None:
        """The given Q and R serve until there are enough innovations."""
        super().__init__(model, settings)
        self.estimates: list[NoiseEstimate] = []
        """The latest fit of each axis, which also says whether Q is identifiable."""
        self._floors = NOISE_FLOOR * self.Q, NOISE_FLOOR * self.R
        self._sums = np.zeros((LAGS, self.m, self.m, model.axes))
        self._counts = np.zeros(LAGS)
        self._updated_at = self._fitted_at = self._nominal = 0.0

    def _start(self, new: dict[str, Array], z: Array) -> None:
        new["copy"] = new["x"]
        new["innovations"] = np.zeros((LAGS, *z.shape))
        new["run"] = np.zeros(z.shape[-1], dtype=int)

    def _predict(self, dt: float, F: Array) -> None:
        super()._predict(dt, F)
        self.copy = applied(F, self.copy)

    def _update(self, measured: Measurements) -> None:
        elapsed, self._updated_at = self.time - self._updated_at, self.time
        if elapsed > 0:
            self._collect(measured, elapsed)
            young = self._counts[-1] < 20 * LAGS
            due = young or self.time - self._fitted_at > REFIT_INTERVAL - TIME_SLACK
            if due and self._counts[-1] > 0.5:
                Q, R = self.Q, self.R
                self._fit()
                self._widen(Q, R, (measured.trust > 0))
        super()._update(measured)
        self.copy = np.where(self.run > 0, self.copy, self.x)

    def _choose_gain(self, step: float) -> None:
        """Fix the copy's gain for this time step, and start the statistics afresh."""
        added = self.model.process_covariance(step, np.eye(self.model.inputs))
        F = self.model.transition(step)
        # Two steps of motion about as large as the noise: a fast and well-damped gain.
        reach = np.trace(self.H @ (F @ added @ F.T + added) @ self.H.T) / self.m
        self._K = steady_state(F, self.H, added / max(reach, 1e-300), np.eye(self.m))[1]
        self._problem = AlsProblem(
            self.model, step, self._K, lags=LAGS, structure=self.settings.structure
        )
        self._nominal = step
        self._sums[:], self._counts[:], self.run[:] = 0.0, 0.0, 0

    def _collect(self, measured: Measurements, elapsed: float) -> None:
        """Add this step's products to the sample autocovariances, (13)."""
        step = self.step
        if abs(step - self._nominal) > STEP_TOLERANCE * step:
            self._choose_gain(step)
        regular = abs(elapsed - self._nominal) <= STEP_TOLERANCE * self._nominal
        self.run = (self.run + 1) * ((measured.trust > 0) & regular)
        innovation = (measured.z - applied(self.H, self.copy)) * (measured.trust > 0)
        self.copy = self.copy + applied(self._K, innovation)
        e = innovation / np.sqrt(self.variance_scale) * (self.run > SETTLING_STEPS)
        self.innovations = np.concatenate((e[None], self.innovations[:-1])) * (self.run > 0)
        kept = math.exp(-min(elapsed, step) / self.memory)
        self._sums = kept * self._sums + np.einsum("iat,ljat->lija", e, self.innovations)
        pairs = self.run > SETTLING_STEPS + np.arange(LAGS)[:, None]
        self._counts = kept * self._counts + pairs.sum(axis=1)

    def _fit(self) -> None:
        self._fitted_at = self.time
        sample = self._sums / self._counts[:, None, None, None]
        self.estimates = [self._problem.solve(sample[..., a]) for a in range(self.model.axes)]
        # Innovations are in units of the measurement scale, and Q in those of the motion scale.
        ratio = 1 / (self.motion_scale / self.variance_scale).mean(axis=1, keepdims=True)
        Q = np.concatenate([shared(estimate.Q) for estimate in self.estimates], axis=2) * ratio
        R = np.concatenate([shared(estimate.R) for estimate in self.estimates], axis=2)
        self.Q, self.R = Q + self._floors[0], R + self._floors[1]

    def _widen(self, old_Q: Array, old_R: Array, seen: Array) -> None:
        """Raise the predicted P by as much as the fit has just raised the noise.

        A manoeuvre after a calm stretch raises both Q and R. Against the new R, a P built on
        the old noise would make the filter ignore the very measurements that show the turn.
        """
        q_growth, r_growth = (
            np.maximum(diagonal(new).sum(axis=0) / np.maximum(diagonal(old).sum(axis=0), 1e-200), 1)
            for new, old in ((self.Q, old_Q), (self.R, old_R))
        )
        missing = self.model.process_covariance(self._nominal, self.Q * (1 - 1 / q_growth))
        # Without an update to bring it back, P would ratchet up with every swing of the fit.
        self.P = np.where(seen, (self.P + missing * self.motion_scale) * r_growth, self.P)

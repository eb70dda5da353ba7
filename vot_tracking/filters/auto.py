"""`auto`: a Kalman filter for white plus coloured measurement error, all of it estimated."""

from typing import NamedTuple

import numpy as np

from vot_tracking.arrays import Array
from vot_tracking.filters.estimating import EstimatingFilter
from vot_tracking.filters.filter import Measurements
from vot_tracking.filters.models import Model
from vot_tracking.filters.noise_fit import COLOURED, WHITE
from vot_tracking.filters.settings import FilterSettings
from vot_tracking.filters.stacked import applied, corrected, diagonal_matrix, product, transposed


class _Transition(NamedTuple):
    """One time step of the augmented model. It is kept, since the next step is mostly the same."""

    dt: float
    F: Array
    """With 1 in place of ψ, so that all axes share it."""
    FF: Array
    """F ⊗ F: takes a flattened P to F P Fᵀ, symmetrised, in one product."""
    decay: Array
    decay_pairs: Array
    motion: Array
    error: Array
    both: Array
    """What the process noise and the coloured error add to P, for unit scales."""


class AutoFilter(EstimatingFilter):
    """The state is the model's, followed by a Gauss-Markov error for each measured component."""

    white = coloured = True
    keeps_given_noise = False

    def __init__(self, model: Model, settings: FilterSettings) -> None:
        """A given Q and R are only where the estimates start."""
        super().__init__(model, settings)
        self._H = np.hstack((self.H, np.eye(self.m)))
        self._HH = np.kron(self._H, self._H)
        self._A = np.hstack((np.eye(self.n), self.lift))
        self._AA = np.kron(self._A, self._A)

    @property
    def jitter(self) -> float:
        """Without the coloured part."""
        return float(self._white[0, 0, -1, 0])

    def _adopt(self) -> None:
        super()._adopt()
        values = self._fit.values[..., None]
        self._white = diagonal_matrix(values[WHITE])
        self._coloured = diagonal_matrix(values[COLOURED])
        self._transition: _Transition | None = None

    def _start(self, new: dict[str, Array], z: Array) -> None:
        super()._start(new, z)
        n, size = self.n, self.n + self.m
        x, P = np.zeros((size, *z.shape[1:])), np.empty((size, size, *z.shape[1:]))
        x[:n], P[:n, :n] = new["x"], new["P"]
        P[n:, n:] = error = self._coloured * new["variance_scale"]
        # The first estimate holds the first error, so the two are correlated.
        P[:n, n:] = -product(self.lift, error)
        P[n:, :n] = transposed(P[:n, n:])
        new["x"], new["P"] = x, P

    def _plan(self, dt: float, F: Array) -> _Transition:
        n, size, psi = self.n, self.n + self.m, self._correlation(dt)
        A, decay = np.eye(size), np.ones((size, *psi.shape))
        A[:n, :n], decay[n:] = F, psi
        pairs = A[:, None, :, None] * A[:, None]
        motion, error = np.zeros((2, size, *decay.shape))
        motion[:n, :n] = self.model.process_covariance(dt, self.Q)
        error[n:, n:] = self._coloured * (1 - psi * psi)
        FF = (pairs + transposed(pairs)).reshape(size * size, -1) / 2
        return _Transition(dt, A, FF, decay, decay * decay[:, None], motion, error, motion + error)

    def _predict(self, dt: float, F: Array) -> None:
        self._begin_step()
        step = self._transition
        if step is None or abs(step.dt - dt) > 1e-11:
            step = self._transition = self._plan(dt, F)
        self.x = applied(step.F, self.x) * step.decay
        P = step.FF.dot(self.P.reshape(len(step.FF), -1)).reshape(self.P.shape)
        P *= step.decay_pairs
        if self.motion_scale is self.variance_scale:
            P += step.both * self.motion_scale
        else:
            P += step.motion * self.motion_scale + step.error * self.variance_scale
        self.P = P

    def _update(self, measured: Measurements) -> None:
        self._observe(measured)
        innovation = measured.z - applied(self._H, self.x)
        R = self._white * self.variance_scale
        self.x, self.P = corrected(self.x, self.P, self._H, R, innovation, measured.trust)

    def _estimate(self) -> Array:
        return self.x[: self.n]

    def _covariance(self) -> Array:
        return self.P[: self.n, : self.n]

    def _shown(self, loose: slice) -> tuple[Array, Array]:  # noqa: ARG002
        P = self._AA.dot(self.P.reshape(self._AA.shape[1], -1))
        return applied(self._A, self.x), P.reshape(self.n, self.n, *self.P.shape[2:])

    def _expected(self) -> tuple[Array, Array]:
        R = self._white * self.variance_scale
        S = self._HH.dot(self.P.reshape(self._HH.shape[1], -1)).reshape(R.shape) + R
        return applied(self._H, self.x), S

"""`auto`: a Kalman filter for white plus coloured measurement error, all of it estimated."""

import numpy as np

from vot_tracking.arrays import Array
from vot_tracking.filters.bank import Measurements
from vot_tracking.filters.estimating import EstimatingBank
from vot_tracking.filters.models import Model
from vot_tracking.filters.noise_fit import COLOURED, WHITE
from vot_tracking.filters.settings import FilterSettings
from vot_tracking.filters.stacked import (
    applied,
    corrected,
    diagonal_matrix,
    product,
    sandwich,
    transposed,
)


class AutoFilter(EstimatingBank):
    """The state is the model's, followed by a Gauss-Markov error for each measured component."""

    white = coloured = True
    keeps_given_noise = False

    def __init__(self, model: Model, settings: FilterSettings) -> None:
        """A given Q and R are only where the estimates start."""
        super().__init__(model, settings)
        self._H = np.hstack((self.H, np.eye(self.m)))
        self._F = np.eye(self.n + self.m)

    def _adopt(self) -> None:
        super()._adopt()
        values = self._fit.values[..., None]
        self._white, self._coloured = (
            diagonal_matrix(values[WHITE]),
            diagonal_matrix(values[COLOURED]),
        )

    def _start(self, new: dict[str, Array], z: Array) -> None:
        super()._start(new, z)
        error = self._coloured * new["variance_scale"]
        # The first estimate holds the first error, so the two are correlated.
        cross = -product(self.lift, error)
        new["x"] = np.concatenate((new["x"], np.zeros_like(z)))
        new["P"] = np.concatenate(
            (
                np.concatenate((new["P"], cross), axis=1),
                np.concatenate((transposed(cross), error), axis=1),
            )
        )

    def _predict(self, dt: float, F: Array) -> None:
        self._begin_step()
        n, psi = self.n, self._correlation(dt)
        self._F[:n, :n] = F
        self.x, self.P = applied(self._F, self.x), sandwich(self._F, self.P)
        self.x[n:] *= psi
        self.P[n:] *= psi
        self.P[:, n:] *= psi
        self.P[:n, :n] += self._process_covariance(dt)
        self.P[n:, n:] += self._coloured * (1 - psi * psi) * self.variance_scale

    def _update(self, measured: Measurements) -> None:
        self._observe(measured)
        innovation = measured.z - applied(self._H, self.x)
        R = self._white * measured.variance_scale
        self.x, self.P = corrected(self.x, self.P, self._H, R, innovation, measured.seen)

    def _estimate(self) -> Array:
        return self.x[: self.n]

    def _covariance(self) -> Array:
        return self.P[: self.n, : self.n]

    def _expected(self) -> tuple[Array, Array]:
        S = sandwich(self._H, self.P) + self._white * self.variance_scale
        return applied(self._H, self.x), S

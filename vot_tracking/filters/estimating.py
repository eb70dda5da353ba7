"""The base of the filters that estimate whatever noise they were not given."""

import math
from typing import ClassVar

import numpy as np

from vot_tracking.arrays import TIME_SLACK, Array
from vot_tracking.filters.filter import Filter, Measurements
from vot_tracking.filters.models import Model
from vot_tracking.filters.noise_fit import COLOURED, TAU, WHITE, NoiseFit, Q
from vot_tracking.filters.settings import FilterSettings
from vot_tracking.filters.stacked import diagonal, diagonal_matrix, shared
from vot_tracking.filters.variogram import Variogram

REFIT_INTERVALS = (0.47, 1.87)
"""Seconds: at the start and after a change of the noise, and once it has settled."""
FEWEST_STEPS = 4
MOST_STEPS = 64


class EstimatingFilter(Filter):
    """Keeps Q, R and τ up to date. R is the variance of the whole error, and τ = 0 if white."""

    white: ClassVar[bool]
    coloured: ClassVar[bool]
    keeps_given_noise: ClassVar[bool] = True

    def __init__(self, model: Model, settings: FilterSettings) -> None:
        """Nothing is estimated, and so nothing pooled, if the settings give it all."""
        super().__init__(model, settings)
        keeps = self.keeps_given_noise
        self._psi = settings.psi if self.coloured and keeps else None
        if self._psi is not None and settings.R is not None:
            self.R = self.R / (1 - self._psi**2)
        q, r = diagonal(self.Q)[..., 0].mean(axis=0), diagonal(self.R)[..., 0]
        self._fit = NoiseFit(model, q, r, white=self.white, coloured=self.coloured)
        self._fits_Q = settings.Q is None or not keeps
        self._fits_R = settings.R is None or not keeps
        self._fits_tau = self.coloured and self._psi is None
        if not self._fits_Q:
            self._fit.fix(Q)
        if not self._fits_R:
            self._fit.fix(WHITE if self.white else COLOURED)
        if self._fits_tau and keeps and settings.correlation_time:
            self._fit.fix(TAU, settings.correlation_time)
            self._fits_tau = False
        needed = self._fits_Q or self._fits_R or self._fits_tau
        self._variogram = Variogram(model, self.memory) if needed else None
        self._unabsorbed = 0
        self._fitted_at = 0.0
        self._adopt()

    def keep(self, mask: Array) -> None:
        """Remove the targets where `mask` is false."""
        super().keep(mask)
        if self._variogram:
            self._variogram.history.keep(mask)

    def _start(self, new: dict[str, Array], z: Array) -> None:
        if self._variogram:
            self._variogram.history.open(self.time)
            self._variogram.history.add(np.concatenate((z, new["variance_scale"][None])))

    def _begin_step(self) -> None:
        """Refit the noise when it is due. Subclasses call this first in `_predict`."""
        if not self._variogram:
            return
        interval = REFIT_INTERVALS[self._variogram.settled]
        waited = self.time - self._fitted_at > interval - TIME_SLACK
        if self._unabsorbed >= (FEWEST_STEPS if waited else MOST_STEPS):
            self._refit(self._variogram)
        if not self._unabsorbed:
            self._deepen(self._variogram)
        self._variogram.history.open(self.time)
        self._unabsorbed += 1

    def _observe(self, measured: Measurements) -> None:
        """Remember a measurement. Subclasses call this in `_update`."""
        if self._variogram:
            entries = np.concatenate((measured.z, self.variance_scale[None]))
            self._variogram.history.write(entries, measured.trust)

    def _deepen(self, variogram: Variogram) -> None:
        """Keep enough steps for the longest lag, also from the oldest step not yet absorbed."""
        variogram.history.deepen(variogram.reach(variogram.lag_count(self.step)) + MOST_STEPS + 2)

    def _refit(self, variogram: Variogram) -> None:
        step = self.step
        if self._psi is not None:
            self._fit.fix(TAU, self._tau()[0, 0])
        self._deepen(variogram)
        expected = self._fit.expected(variogram, step)
        variogram.absorb(self._unabsorbed, step, self.motion_scale, expected)
        self._fit.refit(variogram, step)
        self._unabsorbed, self._fitted_at = 0, self.time
        self._adopt()

    def _adopt(self) -> None:
        """Take over the fit's values."""
        values = self._fit.values[..., None]
        if self._fits_Q:
            self.Q = shared(np.eye(self.model.inputs)) * np.exp(np.log(values[Q]).mean(axis=0))
        if self._fits_R:
            self.R = diagonal_matrix(values[WHITE] + values[COLOURED])
        self._fitted_tau = values[TAU].mean(axis=0)

    def _tau(self) -> Array:
        """(axes, 1) seconds."""
        if self._psi is None:
            return self._fitted_tau
        tau = -self.step / math.log(self._psi) if self._psi else 0.0
        return np.full((self.model.axes, 1), tau)

    def _correlation(self, elapsed: Array | float) -> Array:
        """ψ over `elapsed` seconds, (axes, ...), short of 1 so that a new error is never nil."""
        tau = self._tau()
        return np.minimum(np.exp(-elapsed / np.maximum(tau, 1e-12)), 0.9999) * (tau > 0)

    def _correlation_time(self) -> Array:
        return self._tau()[:, 0]

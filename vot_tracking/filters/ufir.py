"""`ufir` and `cmn_ufir`: unbiased finite impulse response filters (Shmaliy et al.)."""

import math

import numpy as np

from vot_tracking.arrays import Array
from vot_tracking.filters.estimating import EstimatingFilter
from vot_tracking.filters.filter import Measurements
from vot_tracking.filters.history import History
from vot_tracking.filters.models import Model
from vot_tracking.filters.settings import FilterSettings
from vot_tracking.filters.stacked import (
    applied,
    corrected,
    determinant,
    diagonal,
    inverse,
    product,
    sandwich,
    shared,
    symmetrised,
    transposed,
)
from vot_tracking.filters.ufir_horizon import lag_covariances, optimal_horizon

MAX_GROWTH = 30.0
"""How far F⁻¹ may have stretched the running sums, and their rounding, before they are redone."""


class UfirFilter(EstimatingFilter):
    """The least-squares fit of the model to the last N steps, which is what the papers iterate.

    Here the normal equations are running sums, so a step costs the same for any N. The noise
    only chooses N and gives the covariance. Until the window holds enough samples to fix the
    state, a Kalman update stands in.
    """

    white, coloured = True, False
    per_target = (
        *EstimatingFilter.per_target,
        "sums",
        "samples",
        "span",
        "y_last",
        "back",
        "elapsed",
    )
    sums: Array
    """(n + 1, n + 1, axes, N): Σ [C z]ᵀ [C z] over the window, for the present state."""
    samples: Array
    span: Array
    """Steps since the window was last empty."""
    y_last: Array
    back: Array
    """(n, n, 1, N): from the present state to that at the last sample."""
    elapsed: Array

    def __init__(self, model: Model, settings: FilterSettings) -> None:
        """The model's F must be invertible."""
        super().__init__(model, settings)
        model.transition(-self.step)
        self._window = History((self.m, self.n + 1, model.axes), 0.0)
        self._length = 0
        self._growth = np.eye(self.n + 1)
        self._planned_step = 0.0
        self._lag_key: tuple[object, ...] = ()
        self._plan()

    def keep(self, mask: Array) -> None:
        """Remove the targets where `mask` is false."""
        super().keep(mask)
        self._window.keep(mask)

    def _adopt(self) -> None:
        super()._adopt()
        self._planned_step = 0.0

    def _plan(self) -> None:
        """Choose the horizon, and tabulate its lag error, for the present step and noise."""
        step, settings = self.step, self.settings
        if abs(step - self._planned_step) < 0.05 * step:
            return
        psi = self._correlation(step)
        self._planned_step, self._planned_psi = step, psi
        timed = settings.horizon_time and min(max(round(settings.horizon_time / step), 2), 4096)
        self.horizon = int(
            settings.horizon or timed or optimal_horizon(self.model, step, self.Q, self.R, psi)
        )
        self._window.deepen(self.horizon + 1)
        self._q = np.maximum(diagonal(self.Q).mean(axis=0), 1e-200)
        self._r = np.linalg.eigvalsh(self.R[..., 0].T)[:, -1:]
        key = (round(20 * math.log(step)), self.horizon, *np.round(5 * np.log1p(-psi)).ravel())
        if key != self._lag_key:
            self._lag_key = key
            self._lag = lag_covariances(self.model, step, self.Q / self._q, psi, self.horizon)

    def _start(self, new: dict[str, Array], z: Array) -> None:
        super()._start(new, z)
        if not self.count:
            self._window.open(self.time)
            self._length = 1
        count = z.shape[-1]
        rows = np.concatenate((shared(self.H) * np.ones(z.shape[1:]), z[:, None]), axis=1)
        self._window.add(rows)
        new["sums"], new["y_last"] = product(transposed(rows), rows), z
        new["samples"], new["span"] = np.ones(count, dtype=int), np.zeros(count, dtype=int)
        new["back"], new["elapsed"] = shared(np.eye(self.n)) * np.ones(count), np.zeros(count)

    def _predict(self, dt: float, F: Array) -> None:
        self._begin_step()
        self._plan()
        super()._predict(dt, F)
        T = self._backward(dt)
        self.sums, self._growth = sandwich(T.T, self.sums), self._growth @ T
        self.elapsed, self.span = self.elapsed + dt, self.span + 1
        if self.coloured:
            self.back = product(T[:-1, :-1], np.where(self.samples > 0, self.back, 0.0))
        self._window.open(self.time)
        self._length += 1
        self._slide()

    def _backward(self, age: float) -> Array:
        """Turns a row [C z] for the state `age` seconds ago into one for the present state."""
        T = np.eye(self.n + 1)
        T[:-1, :-1] = self.model.transition(-age)
        return T

    def _slide(self) -> None:
        """Drop the steps beyond the horizon, and those that a long silence has left behind."""
        oldest_age = 3 * self.horizon * self._planned_step
        dropped = False
        while self._length > 1:
            age = self.time - float(self._window.times(self._length - 1))
            if self._length <= self.horizon and age <= oldest_age:
                break
            self._length -= 1
            rows = self._window.read(self._length)
            self.samples = self.samples - rows[:, :-1, 0].any(axis=(0, 1))
            rows = product(self._backward(age).T, transposed(rows))
            self.sums, dropped = self.sums - product(rows, transposed(rows)), True
        if dropped and not np.abs(self._growth).max() < MAX_GROWTH:
            steps = np.arange(self._length)
            T = np.array([self._backward(age) for age in self.time - self._window.times(steps)])
            entries = self._window.read(steps)
            rows = T.swapaxes(1, 2)[:, None] @ entries.reshape(*entries.shape[:3], -1)
            self.sums = np.einsum("kmit,kmjt->ijt", rows, rows).reshape(self.sums.shape)
            self._growth = np.eye(self.n + 1)
        if dropped and not self.samples.all():
            self.sums, self.span = (
                np.where(self.samples > 0, self.sums, 0.0),
                self.span * (self.samples > 0),
            )

    def _update(self, measured: Measurements) -> None:
        self._observe(measured)
        seen = (measured.trust > 0) & (self.elapsed > 0)
        rows = self._rows(measured.z, seen)
        self._window.write(rows, seen)
        self.sums = self.sums + product(transposed(rows), rows)
        self.samples, self.elapsed = self.samples + seen, self.elapsed * ~seen

        information, identity = self.sums[:-1, :-1], shared(np.eye(self.n))
        regular = determinant(information) > 1e-10 * diagonal(information).prod(axis=0)
        solved = seen & (self.samples * self.m >= self.n) & regular.all(axis=0)
        if (early := seen & ~solved).any():
            innovation, R = measured.z - applied(self.H, self.x), self.R * self.variance_scale
            self.x, self.P = corrected(self.x, self.P, self.H, R, innovation, early)
        G = inverse(np.where(solved, information, identity))
        lag = self._lag.take(np.minimum(self.span, self.horizon), axis=-1)
        P = G * (self._r * self.variance_scale) + lag * (self._q * self.motion_scale)
        self.x = np.where(solved, applied(G, self.sums[:-1, -1]), self.x)
        self.P = np.where(solved, symmetrised(P), self.P)

    def _rows(self, y: Array, seen: Array) -> Array:
        """(m, n + 1, axes, N): the new sample's [D z], with noise of variance R; zero if unseen."""
        rows = np.empty((self.m, self.n + 1, *y.shape[1:]))
        rows[:, :-1], rows[:, -1] = shared(self.H), y
        if not self.coloured:
            return rows * seen
        psi = self._correlation(self.elapsed) * (self.samples > 0)
        rows[:, :-1] -= psi * product(self.H, self.back)
        rows[:, -1] -= psi * self.y_last
        self.y_last = np.where(seen, y, self.y_last)
        self.back = np.where(seen, shared(np.eye(self.n)), self.back)
        return rows * (seen / np.sqrt(1 - psi * psi))


class ColouredUfirFilter(UfirFilter):
    """The same fit to the differenced measurements z = y - ψ·y_last (Algorithm 2)."""

    white, coloured = False, True
    per_target = (*UfirFilter.per_target, "error")
    error: Array
    """What is left of the last measurement's error, and so will be in the next one."""

    def _start(self, new: dict[str, Array], z: Array) -> None:
        super()._start(new, z)
        new["error"] = np.zeros(z.shape)

    def _predict(self, dt: float, F: Array) -> None:
        super()._predict(dt, F)
        self.error = self.error * self._planned_psi ** (dt / self._planned_step)

    def _update(self, measured: Measurements) -> None:
        super()._update(measured)
        self.error = np.where(measured.trust, measured.z - applied(self.H, self.x), self.error)

    def _denoised(self) -> Array:
        return applied(self.H, self.x) + self.error

    def _shown(self, loose: slice) -> tuple[Array, Array]:
        x = self._estimate().copy()
        x[:, loose] += applied(self.lift, self.error)[:, loose]
        return x, self._covariance()

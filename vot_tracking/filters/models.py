"""Linear motion models: x' = F x + E u + B w and z = H x + v."""

import math
from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from vot_tracking.arrays import Array
from vot_tracking.errors import InputError

_IDENTITY = np.eye(2)


class Differences(NamedTuple):
    """Weighted sums of measurements in which the state cancels, so that only noise is left."""

    weights: Array
    """(..., taps), newest measurement first."""
    motion: Array
    """(..., m): the variance of each sum per unit of process noise."""


class Model(ABC):
    """A model of `axes` independent, identical systems with n states and m outputs each."""

    H: Array
    axes: int = 1
    inputs: int
    """The size of the process noise w, and so of Q."""
    step: float | None = None
    """The nominal time step in seconds, if the model has one."""
    taps: int
    """How many measurements it takes to cancel the state."""

    @abstractmethod
    def transition(self, dt: float) -> Array:
        """F over `dt` seconds, which may be negative."""

    @abstractmethod
    def noise_map(self, dt: float) -> Array:
        """(n, n, p, p): contracted with Q, the covariance that w adds over `dt`."""

    @abstractmethod
    def control(self, dt: float) -> Array | None:
        """E for an input held over `dt`, or None if there is no control input."""

    @abstractmethod
    def differences(self, ages: Array) -> Differences:
        """Cancel the state from measurements that are `ages` (..., taps) seconds old."""

    def process_covariance(self, dt: float, Q: Array) -> Array:
        """The covariance (n, n, ...) that process noise Q (p, p, ...) adds over `dt`."""
        n = self.H.shape[1]
        added = self.noise_map(dt).reshape(n * n, -1).dot(Q.reshape(self.inputs**2, -1))
        return added.reshape(n, n, *Q.shape[2:])


class ConstantVelocity(Model):
    """Position and velocity on each axis, driven by continuous white acceleration.

    Q is the acceleration's spectral density, in units² / s³, so any time step is right.
    The control input is a known acceleration.
    """

    def __init__(self, axes: int = 1, *, step: float | None = None) -> None:
        """`step` is the interval that ψ refers to; by default the typical one in the data."""
        self.H = np.array([[1.0, 0.0]])
        self.axes, self.inputs, self.taps, self.step = axes, 1, 3, step

    def transition(self, dt: float) -> Array:
        """F over `dt` seconds."""
        F = _IDENTITY.copy()
        F[0, 1] = dt
        return F

    def noise_map(self, dt: float) -> Array:
        """The integral of white acceleration over `dt`."""
        return np.array([dt**3 / 3, dt**2 / 2, dt**2 / 2, dt]).reshape(2, 2, 1, 1)

    def control(self, dt: float) -> Array:
        """The effect of a constant acceleration."""
        return np.array([[dt**2 / 2], [dt]])

    def differences(self, ages: Array) -> Differences:
        """Second divided differences: (1, -2, 1) where the spacing is even."""
        newer, older = ages[..., 1] - ages[..., 0], ages[..., 2] - ages[..., 1]
        span = newer + older
        weights = np.empty(ages.shape)
        weights[..., 0], weights[..., 1], weights[..., 2] = 2 * older / span, -2, 2 * newer / span
        return Differences(weights, (4 / 3 * (newer * older) ** 2 / span)[..., None])


class LinearModel(Model):
    """The caller's own discrete model, which advances in whole steps of `step` seconds."""

    step: float

    def __init__(
        self,
        F: ArrayLike,
        H: ArrayLike,
        *,
        B: ArrayLike | None = None,
        E: ArrayLike | None = None,
        step: float = 1.0,
    ) -> None:
        """F is (n, n) and H (m, n). B (n, p) carries the noise, E (n, k) the control input."""
        self.F = _matrix("F", F)
        n = len(self.F)
        if self.F.shape != (n, n):
            raise InputError(f"F must be square, not {self.F.shape}")
        self.H = _matrix("H", H)
        if self.H.shape[1] != n:
            raise InputError(f"H must have {n} columns like F, not {self.H.shape[1]}")
        self.B = np.eye(n) if B is None else _matrix("B", B, rows=n)
        self.E = None if E is None else _matrix("E", E, rows=n)
        if not 0 < step < math.inf:
            raise InputError(f"step must be a positive number of seconds, not {step}")
        self.inputs, self.step = self.B.shape[1], step
        powers = [np.linalg.matrix_power(self.F, power) for power in range(n + 1)]
        self.taps = int(np.linalg.matrix_rank([(self.H @ A).ravel() for A in powers])) + 1
        self._one_step = np.einsum("ia,jb->ijab", self.B, self.B)
        self._differences: dict[tuple[int, ...], Differences] = {}

    def _steps(self, dt: float) -> int:
        steps = round(dt / self.step)
        if abs(dt / self.step - steps) > 0.1:
            raise InputError(
                f"dt = {dt} s is not a whole number of the model's {self.step} s steps"
            )
        return steps

    def transition(self, dt: float) -> Array:
        """A power of F."""
        try:
            return np.linalg.matrix_power(self.F, self._steps(dt))
        except np.linalg.LinAlgError:
            raise InputError("this filter needs an invertible F") from None

    def noise_map(self, dt: float) -> Array:
        """The noise of every step within `dt`, summed by doubling so that long gaps are cheap."""
        total, block, F = np.zeros_like(self._one_step), self._one_step, self.F
        steps = self._steps(dt)
        if steps == 1:
            return block
        while steps:
            if steps & 1:
                total = np.einsum("ik,jl,klab->ijab", F, F, total) + block
            block = np.einsum("ik,jl,klab->ijab", F, F, block) + block
            F, steps = F @ F, steps >> 1
        return total

    def control(self, dt: float) -> Array | None:
        """E, accumulated over the steps within `dt`."""
        if self.E is None:
            return None
        n, k = self.E.shape
        held = np.block([[self.F, self.E], [np.zeros((k, n)), np.eye(k)]])
        return np.linalg.matrix_power(held, self._steps(dt))[:n, n:]

    def differences(self, ages: Array) -> Differences:
        """The left null vector of the stacked H F^k, for each row of `ages`."""
        rows = [self._difference(row) for row in ages.reshape(-1, self.taps)]
        weights, motion = (np.array(part) for part in zip(*rows, strict=True))
        return Differences(weights.reshape(ages.shape), motion.reshape(*ages.shape[:-1], -1))

    def _difference(self, ages: Array) -> Differences:
        steps = tuple(round(gap / self.step) for gap in ages[-1] - ages)
        if steps not in self._differences:
            if len(self._differences) > 1000:
                self._differences.clear()
            times = self.step * np.array(steps)
            rows = np.array([(self.H @ self.transition(time)).ravel() for time in times])
            weights = np.linalg.svd(rows)[0][:, -1]
            reach, motion = np.zeros_like(self.H), np.zeros(len(self.H))
            for weight, gap in zip(weights[:-1], -np.diff(times), strict=True):
                reach = reach + weight * self.H
                added = self.process_covariance(gap, np.eye(self.inputs))
                motion += np.diag(reach @ added @ reach.T)
                reach = reach @ self.transition(gap)
            self._differences[steps] = Differences(weights, motion)
        return self._differences[steps]


def _matrix(name: str, value: ArrayLike, *, rows: int | None = None) -> Array:
    matrix = np.array(value, dtype=float)
    matrix = matrix[:, None] if rows and matrix.ndim == 1 else np.atleast_2d(matrix)
    if matrix.ndim != 2 or not matrix.size or not np.isfinite(matrix).all():
        raise InputError(f"{name} must be a matrix of finite numbers")
    if rows is not None and len(matrix) != rows:
        raise InputError(f"{name} must have {rows} rows like F, not {len(matrix)}")
    return matrix

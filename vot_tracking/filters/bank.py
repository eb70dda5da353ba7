"""What every filter shares: targets in stacked arrays, time, and known inputs."""

import statistics
from abc import ABC, abstractmethod
from collections import deque
from typing import ClassVar, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from vot_tracking.arrays import Array
from vot_tracking.errors import InputError
from vot_tracking.filters.models import Model
from vot_tracking.filters.settings import FilterSettings, covariance_matrix, noise_stack
from vot_tracking.filters.stacked import applied, diagonal, sandwich, shared


class Measurements(NamedTuple):
    """One step's measurements, in the stacked layout."""

    z: Array
    """(m, axes, N), zero where not seen."""
    seen: Array
    """(N,) booleans."""
    variance_scale: Array
    """(axes, N): what R is multiplied by."""
    scores: Array
    """(N,) from 0 to 1."""


class Noise(NamedTuple):
    """The noise that a filter is using, averaged over each axis's components."""

    process: Array
    measurement: Array
    correlation_time: Array


class Bank(ABC):
    """A filter for many targets, stepped together.

    Callers see one row a target. With several axes, the columns run over the axes first:
    `ConstantVelocity(2)` has the state (x, y, vx, vy).

    Inside, targets are the last axis (see `stacked`). Control inputs and `shift` go into a
    separate known part of the state. The model is linear, so each filter need only estimate
    the rest, and what it remembers of past measurements stays valid.
    """

    per_target: ClassVar[tuple[str, ...]] = ("x", "P", "known", "motion_scale", "variance_scale")
    """The attributes that have one entry a target on their last axis."""

    x: Array
    P: Array
    known: Array
    motion_scale: Array
    variance_scale: Array

    def __init__(self, model: Model, settings: FilterSettings) -> None:
        """Start with no targets."""
        self.model, self.settings = model, settings
        self.H = model.H
        self.m, self.n = model.H.shape
        self.Q = noise_stack("Q", settings.Q, settings.typical_q, model.inputs, model.axes)
        self.R = noise_stack("R", settings.R, settings.typical_r, self.m, model.axes)
        self.memory = settings.memory or max(20.0, 100 * (model.step or 0.0))
        self.time = 0.0
        self.lift = np.linalg.pinv(model.H)
        unmeasured = np.eye(self.n) - self.lift @ model.H
        self._P0 = shared(unmeasured @ covariance_matrix("P0", settings.P0, self.n) @ unmeasured.T)
        self._recent_steps: deque[float] = deque(maxlen=15)
        for name in self.per_target:
            setattr(self, name, np.zeros((1, 0)))

    def __len__(self) -> int:
        """The number of targets."""
        return int(self.x.shape[-1])

    @property
    def step(self) -> float:
        """The nominal time step: the model's, or else the median of the latest ones."""
        return self.model.step or statistics.median(self._recent_steps or (1.0,))

    def add(
        self,
        z: ArrayLike,
        *,
        state: ArrayLike | None = None,
        scale: ArrayLike = 1.0,
        noise_scale: ArrayLike | None = None,
    ) -> None:
        """Start a target at each row of `z`.

        `state` holds a guess of what z leaves open, such as the velocity. `scale` is each
        target's unit of length, in which Q, R and P0 are given; `noise_scale` replaces it for R.
        """
        first = self._stacked("z", z, self.m)
        if not np.isfinite(first).all():
            raise InputError("a target cannot start at a measurement that is not finite")
        count = first.shape[-1]
        guess = np.zeros((self.n, *first.shape[1:]))
        if state is not None:
            guess = self._stacked("state", state, self.n, count)
        motion_scale = self._squared(scale, count)
        variance_scale = motion_scale if noise_scale is None else self._squared(noise_scale, count)
        new = {
            "x": guess + applied(self.lift, first - applied(self.H, guess)),
            "P": self._P0 * motion_scale + sandwich(self.lift, self._error() * variance_scale),
            "known": np.zeros_like(guess),
            "motion_scale": motion_scale,
            "variance_scale": variance_scale,
        }
        self._start(new, first)
        had_targets = len(self) > 0
        for name in self.per_target:
            parts = (getattr(self, name), new[name]) if had_targets else (new[name],)
            setattr(self, name, np.concatenate(parts, axis=-1))

    def keep(self, mask: ArrayLike) -> None:
        """Remove the targets where `mask` is false."""
        wanted = np.asarray(mask, dtype=bool)
        if wanted.shape != (len(self),):
            raise InputError(f"mask must have one entry for each of the {len(self)} targets")
        for name in self.per_target:
            setattr(self, name, getattr(self, name).compress(wanted, axis=-1))

    def predict(self, dt: float | None = None, *, u: ArrayLike | None = None) -> None:
        """Advance by `dt` seconds, by default the model's step, under control input `u`."""
        dt = self.model.step if dt is None else dt
        if dt is None or not 0 <= dt < np.inf:
            raise InputError(f"dt must be a number of seconds, zero or more, not {dt}")
        if dt == 0:
            return
        F = self.model.transition(dt)
        if len(self):
            self.known = applied(F, self.known) + (0.0 if u is None else self._pushed(dt, u))
        self.time += dt
        self._recent_steps.append(dt)
        if len(self):
            self._predict(dt, F)

    def update(
        self,
        z: ArrayLike,
        *,
        scores: ArrayLike | None = None,
        scale: ArrayLike | None = None,
        noise_scale: ArrayLike | None = None,
    ) -> None:
        """Correct with one row of `z` a target; a row that holds NaN is a missed detection."""
        count = len(self)
        values = self._stacked("z", z, self.m, count)
        if not count:
            return
        if scale is not None:
            self.motion_scale = self.variance_scale = self._squared(scale, count)
        if noise_scale is not None:
            self.variance_scale = self._squared(noise_scale, count)
        seen = np.asarray(np.isfinite(values).all(axis=(0, 1)))
        values = np.where(seen, values - applied(self.H, self.known), 0.0)
        quality = np.ones(count) if scores is None else np.asarray(scores, dtype=float)
        self._update(Measurements(values, seen, self.variance_scale, quality))

    def shift(self, offset: ArrayLike) -> None:
        """Move each target's state by a known amount, as when the camera turns."""
        if len(self):
            self.known = self.known + self._stacked("offset", offset, self.n, len(self))

    @property
    def state(self) -> Array:
        """(N, n · axes): the estimates."""
        if not len(self):
            return np.zeros((0, self.n * self.model.axes))
        return (self._estimate() + self.known).reshape(-1, len(self)).T

    @property
    def covariance(self) -> Array:
        """(N, n · axes, n · axes): the covariance of `state`."""
        axes = self.model.axes
        full = np.zeros((len(self), self.n, axes, self.n, axes))
        np.einsum("tiaja->ijat", full)[...] = self.axis_covariance()
        return full.reshape(len(self), self.n * axes, self.n * axes)

    def axis_covariance(self) -> Array:
        """(n, n, axes, N): the covariance of each axis, without the zeros between axes."""
        if not len(self):
            return np.zeros((self.n, self.n, self.model.axes, 0))
        return self._covariance()

    def expected(self) -> tuple[Array, Array]:
        """The mean and variance of the next measurement, each (N, m · axes)."""
        if not len(self):
            return np.zeros((0, self.m * self.model.axes)), np.zeros((0, self.m * self.model.axes))
        mean, S = self._expected()
        mean = mean + applied(self.H, self.known)
        return mean.reshape(-1, len(self)).T, diagonal(S).reshape(-1, len(self)).T

    @property
    def noise(self) -> Noise:
        """The current process and measurement variances and correlation time of each axis."""
        process, measurement = (diagonal(A).mean(axis=0)[:, 0] for A in (self.Q, self._error()))
        return Noise(process, measurement, self._correlation_time())

    @abstractmethod
    def _update(self, measured: Measurements) -> None:
        """Correct x and P."""

    def _start(self, new: dict[str, Array], z: Array) -> None:  # noqa: B027
        """Fill in or extend the `per_target` entries of new targets first seen at `z`."""

    def _predict(self, dt: float, F: Array) -> None:
        self.x = applied(F, self.x)
        self.P = sandwich(F, self.P) + self._process_covariance(dt)

    def _process_covariance(self, dt: float) -> Array:
        return self.model.process_covariance(dt, self.Q) * self.motion_scale

    def _error(self) -> Array:
        """The covariance of the whole measurement error, white and coloured."""
        return self.R

    def _correlation_time(self) -> Array:
        return np.zeros(self.model.axes)

    def _estimate(self) -> Array:
        return self.x

    def _covariance(self) -> Array:
        return self.P

    def _expected(self) -> tuple[Array, Array]:
        S = sandwich(self.H, self._covariance()) + self._error() * self.variance_scale
        return applied(self.H, self._estimate()), S

    def _pushed(self, dt: float, u: ArrayLike) -> Array:
        E = self.model.control(dt)
        if E is None:
            raise InputError("a control input needs a model with E")
        return applied(E, self._stacked("u", u, E.shape[1], len(self)))

    def _stacked(self, name: str, rows: ArrayLike, size: int, count: int | None = None) -> Array:
        """Rows (N, size · axes) as a stack (size, axes, N)."""
        values = np.asarray(rows, dtype=float)
        width = size * self.model.axes
        if values.ndim < 2 and values.size % width == 0:
            values = values.reshape(-1, width)
        if values.shape[1:] != (width,) or count not in (None, len(values)):
            wanted = f"({'N' if count is None else count}, {width})"
            raise InputError(f"{name} must have shape {wanted}, not {values.shape}")
        return np.ascontiguousarray(values.T).reshape(size, self.model.axes, len(values))

    def _squared(self, scale: ArrayLike, count: int) -> Array:
        """A scale given once, a target, or a target and axis, as variances (axes, N)."""
        squared = np.empty((self.model.axes, count))
        squared[...] = np.square(scale).T
        return squared

"""What every filter shares: targets in stacked arrays, time, and known inputs."""

import statistics
from abc import ABC, abstractmethod
from collections import deque
from typing import ClassVar, NamedTuple

import numpy as np

from vot_tracking.arrays import Array
from vot_tracking.filters.models import Model
from vot_tracking.filters.settings import FilterSettings, covariance_matrix, noise_stack
from vot_tracking.filters.stacked import applied, diagonal, sandwich, shared, symmetrised


class Measurements(NamedTuple):
    """One step's measurements."""

    z: Array
    """(m, axes, N), finite also where a target was missed."""
    trust: Array
    """(N,): 0 for a miss and 1 for an ordinary measurement. It divides the innovation variance."""
    scores: Array
    """(N,) from 0 to 1."""


class Noise(NamedTuple):
    """The noise that a filter is using, one value an axis."""

    process: Array
    """The mean of Q's diagonal."""
    measurement: Array
    """The mean variance of the whole error, white and coloured."""
    correlation_time: Array
    """Seconds; 0 for a white error."""


class Filter(ABC):
    """A bank of targets that are stepped together, in the layout of `stacked` and unchecked.

    Control inputs and shifts go into a separate known part of the state. The model is linear, so
    each filter need only estimate the rest, and what it remembers of past measurements stays valid.

    Q and P0 are multiplied by each target's `motion_scale`, and R by its `variance_scale`.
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
        self.count = 0
        self.lift = np.linalg.pinv(model.H)
        unmeasured = np.eye(self.n) - self.lift @ model.H
        self._P0 = shared(unmeasured @ covariance_matrix("P0", settings.P0, self.n) @ unmeasured.T)
        self._recent_steps: deque[float] = deque(maxlen=15)
        for name in self.per_target:
            setattr(self, name, np.zeros((1, 0)))

    @property
    def step(self) -> float:
        """The nominal time step: the model's, or else the median of the latest ones."""
        return self.model.step or statistics.median(self._recent_steps or (1.0,))

    @property
    def noise(self) -> Noise:
        """The current estimates, or the given values."""
        process, measurement = (diagonal(A).mean(axis=0)[:, 0] for A in (self.Q, self.R))
        return Noise(process, measurement, self._correlation_time())

    @property
    def jitter(self) -> float:
        """On the last axis: the variance of the error that it takes for white."""
        return float(self.R[0, 0, -1, 0])

    def add(self, z: Array, guess: Array, motion_scale: Array, variance_scale: Array) -> None:
        """Start k targets at `z` (m, axes, k); `guess` (n, axes, k) holds what z leaves open."""
        new = {
            "x": guess + applied(self.lift, z - applied(self.H, guess)),
            "P": self._P0 * motion_scale + sandwich(self.lift, self.R * variance_scale),
            "known": np.zeros(guess.shape),
            "motion_scale": motion_scale,
            "variance_scale": variance_scale,
        }
        self._start(new, z)
        for name in self.per_target:
            parts = (getattr(self, name), new[name]) if self.count else (new[name],)
            setattr(self, name, np.concatenate(parts, axis=-1))
        self.count += z.shape[-1]

    def keep(self, mask: Array) -> None:
        """Remove the targets where `mask` (N,) is false."""
        for name in self.per_target:
            setattr(self, name, getattr(self, name).compress(mask, axis=-1))
        self.count = self.x.shape[-1]

    def predict(self, dt: float) -> None:
        """Advance by `dt` seconds, more than zero."""
        F = self.model.transition(dt)
        self.time += dt
        self._recent_steps.append(dt)
        if self.count:
            self.known = applied(F, self.known)
            self._predict(dt, F)

    def update(self, measured: Measurements, motion_scale: Array, variance_scale: Array) -> None:
        """Correct the targets, whose scales (axes, N) are these from now on."""
        if self.count:
            self.motion_scale, self.variance_scale = motion_scale, variance_scale
            z, trust, scores = measured
            self._update(Measurements(z - applied(self.H, self.known), trust, scores))

    def shift(self, offset: Array) -> None:
        """Move the first k states of each target by a known `offset` (k, axes, N)."""
        if self.count:
            self.known[: len(offset)] += offset

    def estimate(self) -> tuple[Array, Array]:
        """The states (n, axes, N) and the covariance (n, n, axes, N) of each axis."""
        if not self.count:
            empty = (self.n, self.model.axes, 0)
            return np.zeros(empty), np.zeros((self.n, *empty))
        return self._estimate() + self.known, self._covariance()

    def expected(self) -> tuple[Array, Array]:
        """The mean (m, axes, N) and covariance (m, m, axes, N) of the next measurement."""
        if not self.count:
            empty = (self.m, self.model.axes, 0)
            return np.zeros(empty), np.zeros((self.m, *empty))
        mean, S = self._expected()
        return mean + applied(self.H, self.known), S

    def shown(self, loose: slice) -> tuple[Array, Array]:
        """As `estimate`, but with the slow error left in on the `loose` axes, and by `auto` on all.

        In a detector's box that error is mostly limbs, which really move.
        """
        if not self.count:
            return self.estimate()
        x, P = self._shown(loose)
        return x + self.known, P

    @abstractmethod
    def _update(self, measured: Measurements) -> None:
        """Correct x and P."""

    def _start(self, new: dict[str, Array], z: Array) -> None:  # noqa: B027
        """Fill in or extend the `per_target` entries of new targets first seen at `z`."""

    def _predict(self, dt: float, F: Array) -> None:
        self.x = applied(F, self.x)
        self.P = symmetrised(sandwich(F, self.P)) + self._process_covariance(dt)

    def _process_covariance(self, dt: float) -> Array:
        return self.model.process_covariance(dt, self.Q) * self.motion_scale

    def _correlation_time(self) -> Array:
        return np.zeros(self.model.axes)

    def _estimate(self) -> Array:
        return self.x

    def _covariance(self) -> Array:
        return self.P

    def _shown(self, loose: slice) -> tuple[Array, Array]:  # noqa: ARG002
        return self._estimate(), self._covariance()

    def _denoised(self) -> Array:
        return applied(self.H, self._estimate())

    def _expected(self) -> tuple[Array, Array]:
        return self._denoised(), sandwich(self.H, self._covariance()) + self.R * self.variance_scale

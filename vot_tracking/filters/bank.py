"""The filters as Python programs use them: one row a target, and every argument checked."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from vot_tracking.arrays import Array
from vot_tracking.errors import InputError
from vot_tracking.filters.akf_als import AlsKalmanFilter
from vot_tracking.filters.als import NoiseEstimate
from vot_tracking.filters.filter import Filter, Measurements, Noise
from vot_tracking.filters.models import Model
from vot_tracking.filters.registry import build_filter
from vot_tracking.filters.stacked import applied
from vot_tracking.filters.ufir import UfirFilter


class Bank:
    """Many targets under one filter, stepped together. `make_filter` makes one.

    With several axes, the columns run over the axes first: `ConstantVelocity(2)` has the state
    (x, y, vx, vy).
    """

    def __init__(self, inner: Filter) -> None:
        self._filter, self._model = inner, inner.model

    def __len__(self) -> int:
        """The number of targets."""
        return self._filter.count

    @property
    def state(self) -> Array:
        """(N, states): the estimates."""
        return self._filter.estimate()[0].reshape(self._filter.n * self._model.axes, len(self)).T

    @property
    def covariance(self) -> Array:
        """(N, states, states): the covariance of `state`."""
        n, axes = self._filter.n, self._model.axes
        full = np.zeros((len(self), n, axes, n, axes))
        np.einsum("tiaja->ijat", full)[...] = self._filter.estimate()[1]
        return full.reshape(len(self), n * axes, n * axes)

    @property
    def noise(self) -> Noise:
        """The `process` and `measurement` variance and `correlation_time` in use, for each axis."""
        return self._filter.noise

    @property
    def horizon(self) -> int | None:
        """The N of a UFIR filter, and None for the others."""
        return self._filter.horizon if isinstance(self._filter, UfirFilter) else None

    @property
    def estimates(self) -> list[NoiseEstimate]:
        """The latest fit of `akf_als` for each axis, with its verdict on identifiability."""
        return list(self._filter.estimates) if isinstance(self._filter, AlsKalmanFilter) else []

    def add(self, z: ArrayLike, *, state: ArrayLike | None = None, scale: ArrayLike = 1.0) -> None:
        """Start a target at each row of `z`.

        `state` holds a guess of what z leaves open, such as the velocity. `scale` is each
        target's unit of length, in which Q, R and P0 are given.
        """
        first = self._stacked("z", z, self._filter.m)
        count = first.shape[-1]
        guess = np.zeros((self._filter.n, *first.shape[1:]))
        if state is not None:
            guess = self._stacked("state", state, self._filter.n, count)
        if not (np.isfinite(first).all() and np.isfinite(guess).all()):
            raise InputError("a target cannot start at a measurement or state that is not finite")
        variances = self._variances(scale, count)
        if count:
            self._filter.add(first, guess, variances, variances)

    def keep(self, mask: ArrayLike) -> None:
        """Remove the targets where `mask` is false."""
        wanted = np.asarray(mask, dtype=bool)
        if wanted.shape != (len(self),):
            raise InputError(f"mask must have one entry for each of the {len(self)} targets")
        self._filter.keep(wanted)

    def predict(self, dt: float | None = None, *, u: ArrayLike | None = None) -> None:
        """Advance by `dt` seconds, by default the model's step, under control input `u`."""
        dt = self._model.step if dt is None else dt
        if dt is None or not 0 <= dt < np.inf:
            raise InputError(f"dt must be a number of seconds, zero or more, not {dt}")
        pushed = None if u is None else self._pushed(dt, u)
        if dt > 0:
            self._filter.predict(float(dt))
        if pushed is not None:
            self._filter.shift(pushed)

    def update(
        self, z: ArrayLike, *, scores: ArrayLike = 1.0, scale: ArrayLike | None = None
    ) -> None:
        """Correct with one row of `z` a target; a row that holds NaN is a missed detection.

        `scores`, from 0 to 1, steer `akf_f`, `akf_qr` and `akf_fqr`. `scale` replaces
        that of `add`.
        """
        inner = self._filter
        values = self._stacked("z", z, inner.m, inner.count)
        seen = np.isfinite(values.sum(axis=(0, 1)))
        measured = Measurements(
            np.where(seen, values, 0.0), 1.0 * seen, self._each("scores", scores, inner.count)
        )
        variances = inner.motion_scale if scale is None else self._variances(scale, inner.count)
        inner.update(measured, variances, variances)

    def shift(self, offset: ArrayLike) -> None:
        """Move each target's state by a known amount, as when the camera turns."""
        self._filter.shift(self._finite("offset", offset, self._filter.n))

    def _variances(self, scale: ArrayLike, count: int) -> Array:
        variances = np.square(self._each("scale", scale, count)) * np.ones((self._model.axes, 1))
        if not variances.all():
            raise InputError("scale must not be zero")
        return variances

    def _pushed(self, dt: float, u: ArrayLike) -> Array | None:
        E = self._model.control(dt)
        if E is None:
            raise InputError("a control input needs a model with E")
        inputs = self._finite("u", u, E.shape[1])
        return applied(E, inputs) if len(self) else None

    def _finite(self, name: str, rows: ArrayLike, size: int) -> Array:
        values = self._stacked(name, rows, size, len(self))
        if not np.isfinite(values).all():
            raise InputError(f"{name} must be finite")
        return values

    def _stacked(self, name: str, rows: ArrayLike, size: int, count: int | None = None) -> Array:
        """Rows (N, size · axes) as a stack (size, axes, N)."""
        values = np.asarray(rows, dtype=float)
        width = size * self._model.axes
        if values.ndim < 2 and values.size % width == 0:
            values = values.reshape(-1, width)
        if values.shape[1:] != (width,) or count not in (None, len(values)):
            wanted = f"({'N' if count is None else count}, {width})"
            raise InputError(f"{name} must have shape {wanted}, not {values.shape}")
        return values.T.copy().reshape(size, self._model.axes, len(values))

    def _each(self, name: str, values: ArrayLike, count: int) -> Array:
        numbers = np.asarray(values, dtype=float)
        if numbers.shape not in ((), (count,)) or not np.isfinite(numbers.sum()):
            raise InputError(
                f"{name} must be one finite number, or one for each of {count} targets"
            )
        return numbers + np.zeros(count)


def make_filter(name: str, model: Model, **settings: Any) -> Bank:
    """An empty bank of the named filter. The keywords are the fields of `FilterSettings`."""
    return Bank(build_filter(name, model, **settings))

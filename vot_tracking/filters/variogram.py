"""Pooled variances of state-free differences, at lags from one step to about a second.

These are the innovation variances of a deadbeat filter run at each lag, so fitting them is ALS.
"""

import math

import numpy as np

from vot_tracking.arrays import TIME_SLACK, Array
from vot_tracking.filters.history import History
from vot_tracking.filters.models import Model

LAGS = np.array([1, 2, 3, 5, 8, 13, 21, 34, 55, 89, 144, 233])
"""In steps. Those up to `LONGEST_LAG` seconds are used, and always the first `FEWEST_LAGS`."""
LONGEST_LAG = 1.17
FEWEST_LAGS = 5
POOL = 24
"""More targets than this add time but little accuracy."""
CLIP = 10.0
"""A squared difference counts for at most this many times what was expected."""
RECENT = 0.06
"""The memory of the statistics that watch for a change, as a share of the full memory."""
SETTLING = 0.11
"""The time without a change after which the noise has settled, likewise."""
CHANGE = 2.5
"""The factor in variance that counts as a change, if it is beyond chance too."""


class Variogram:
    """Running means for each lag and measured component, in units of the measurement scale."""

    def __init__(self, model: Model, memory: float) -> None:
        """Older steps are forgotten over `memory` seconds."""
        self._model, self._memory = model, memory
        m = len(model.H)
        self.history = History((m + 1, model.axes), np.nan)
        """Each entry is a measurement and, after it, its variance scale."""
        # Settled and recent sums of: samples, squares, motion coefficients and tap spacings.
        self._sums = np.zeros((2, 4, len(LAGS), m, model.axes))
        self.extra_lags = 0
        """Longer lags, for motion that the usual ones cannot see beneath the noise."""
        self._calm = 0.0
        self._taps = LAGS[:, None] * np.arange(model.taps)

    @property
    def settled(self) -> bool:
        """Whether the noise has been steady for a while."""
        return bool(self._calm > SETTLING * self._memory)

    def lag_count(self, step: float) -> int:
        """How many of `LAGS` are used at this time step."""
        usual = max(FEWEST_LAGS, int(LAGS.searchsorted((LONGEST_LAG + TIME_SLACK) / step)))
        return min(usual + self.extra_lags, len(LAGS))

    def reach(self, lags: int) -> int:
        """How many steps back the first `lags` lags look."""
        return int(self._taps[lags - 1, -1])

    def means(self, lags: int) -> tuple[Array, Array, Array, Array]:
        """Sample count, mean square, motion coefficient and tap spacing, each (lags, m, axes)."""
        counts, *sums = self._sums[0, :, :lags]
        squares, motion, spacing = sums / np.maximum(counts, 1e-12)
        return counts, squares, motion, spacing

    def absorb(self, steps: int, step: float, motion_scale: Array, expected: Array) -> None:
        """Add the differences that end in the latest `steps` rows.

        `expected` (lags, m, axes) holds the variances so far, against which outliers are clipped.
        """
        lags = len(expected)
        back = np.arange(steps)[:, None, None] + self._taps[:lags]
        times = self.history.times(back)
        usable = np.isfinite(times[..., -1])
        times = np.where(usable[..., None], times, -step * self._taps[:lags])
        ages = times[..., :1] - times
        weights, motion = self._model.differences(ages)
        weights = weights / (norm := np.sqrt(np.square(weights).sum(axis=-1, keepdims=True)))
        # Differences across a long silence say nothing about these lags.
        usable &= ages[..., -1] < 3 * step * self._taps[:lags, -1]

        entries = self.history.read(back, POOL)
        differences = np.einsum("slt,sltmac->slmac", weights, entries[:, :, :, :-1])
        scales = np.einsum("slt,sltac->slac", np.square(weights), entries[:, :, :, -1])
        valid = np.isfinite(scales) & usable[..., None, None]
        shares = np.where(valid, 1 / scales, 0.0)
        squares = np.fmin(np.square(differences) * shares[:, :, None], CLIP * expected[..., None])
        counts = valid.sum(axis=-1)
        batch = np.zeros(self._sums.shape[1:])
        batch[0, :lags] = counts.sum(axis=0)[:, None]
        batch[1, :lags] = np.einsum("slmac,slac->lma", squares, valid)
        ratios = (shares * motion_scale[:, :POOL]).sum(axis=-1)
        batch[2, :lags] = np.einsum("slm,sla->lma", motion / np.square(norm), ratios)
        batch[3, :lags] = np.einsum("sl,sla->la", ages[..., -1], counts)[:, None]
        batch[3] /= self._model.taps - 1
        if counts.any():
            self._remember(batch, steps * step)

    def _remember(self, batch: Array, duration: float) -> None:
        """Forget slowly, but fall back on the recent sums where the noise has clearly changed."""
        settled, recent = self._sums
        settled *= math.exp(-duration / self._memory)
        recent *= math.exp(-duration / (RECENT * self._memory))
        self._sums += batch
        counts, squares = np.maximum(self._sums[:, :2, :2].sum(axis=2), 1e-100).swapaxes(0, 1)
        ratio = (squares[1] / counts[1]) / (squares[0] / counts[0])
        chance = 3.5 * np.sqrt(4 / counts[1])
        changed = np.abs(np.log(ratio)) > np.maximum(math.log(CHANGE), chance)
        self._calm += duration
        if changed.any():
            self._calm = 0.0
            settled[..., changed] = recent[..., changed]

"""Least squares for process, white and coloured noise, from a `Variogram`.

A difference with unit-norm weights w at spacing d has the variance

    motion · q  +  r_white  +  r_coloured · Σᵢⱼ wᵢ wⱼ exp(-|i - j| d / τ).

The unknowns are fitted as logarithms, which keeps them positive and weighs every lag by its
relative error. A weak prior settles what the data leaves open, such as τ of a white error.
"""

import numpy as np

from vot_tracking.arrays import Array
from vot_tracking.filters.models import Model
from vot_tracking.filters.variogram import LAGS, Variogram

Q, WHITE, COLOURED, TAU = range(4)
TYPICAL_TAU = 0.25
TAU_RANGE = (0.02, 12.0)
"""Times the typical τ."""
WHITE_SHARE = 0.7
PRIOR = np.array([[1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 1, 0], [0, -1, 1, 0], [0, 0, 0, 1]]) / [
    [2.0],
    [8],
    [8],
    [3],
    [1.0],
]
"""Each row is a sum of the logarithms over the deviation expected of it. The coloured error is
tied to the white one rather than to a size, or it would hide beneath the motion of precise data."""
MISFIT = 0.03
"""The relative error that remains in a lag's variance however many samples there are."""
RANGE = 1e7
"""How far from typical a variance may go; it keeps a noiseless target's covariance definite."""
FAINT_MOTION = 0.4
EXTRA_LAGS = 2
"""Added for good once noisy data leaves motion less than that share of the longest lag."""
ITERATIONS = 2


class NoiseFit:
    """The estimates of q, r_white, r_coloured and τ, each (m, axes)."""

    def __init__(self, model: Model, q: Array, r: Array, *, white: bool, coloured: bool) -> None:
        """Start from the typical `q` (axes,) and total measurement variance `r` (m, axes)."""
        self._model = model
        self._present = np.array([True, white, coloured, coloured])
        self._free = self._present.copy()
        shares = (WHITE_SHARE, 1 - WHITE_SHARE) if white and coloured else (1.0, 1.0)
        tau = max(TYPICAL_TAU, model.step or 0.0)
        starts = np.broadcast_arrays(np.maximum(q, 1e-30), shares[0] * r, shares[1] * r, tau)
        self._prior = np.log(starts)
        self._logs = self._prior.copy()
        self._doubt = np.zeros_like(self._logs)
        spans = np.log([[1 / RANGE] * 3 + [TAU_RANGE[0]], [RANGE] * 3 + [TAU_RANGE[1]]])
        self._bounds = self._prior + spans[..., None, None]
        self._shape_key: tuple[float, int] | None = None

    @property
    def values(self) -> Array:
        """(4, m, axes), indexed by `Q`, `WHITE`, `COLOURED` and `TAU`; 0 for an absent term."""
        return np.exp(self._logs + self._doubt) * self._present[:, None, None]

    def fix(self, unknown: int, value: Array | float | None = None) -> None:
        """Hold one unknown at `value`, by default where it is."""
        self._free[unknown] = False
        if value is not None:
            self._logs[unknown] = np.log(np.maximum(value, 1e-30))

    def expected(self, variogram: Variogram, step: float) -> Array:
        """(lags, m, axes): the size against which new differences are clipped."""
        lags = variogram.lag_count(step)
        counts, squares, _, _ = variogram.means(lags)
        # The first samples are taken as they come: the typical values may be in other units.
        return np.where(
            counts > 8, np.maximum(squares, self.values[WHITE:TAU].sum(axis=0) / 100), 1e300
        )

    def refit(self, variogram: Variogram, step: float) -> None:
        """A few Gauss-Newton steps from the current estimates."""
        lags = variogram.lag_count(step)
        counts, squares, motion, spacing = variogram.means(lags)
        log_squares = np.log(np.maximum(squares, 1e-100))
        prior = PRIOR[~PRIOR[:, ~self._present].any(axis=1)]
        precision = prior.T @ prior * np.outer(self._free, self._free) + np.diag(~self._free)
        free = self._free[:, None, None]
        for _ in range(1 if variogram.settled else ITERATIONS):
            terms = self._terms(motion, spacing, self._correlations(step, lags))
            total = np.where(counts > 1e-6, terms[:TAU].sum(axis=0), 1.0)
            J = terms * (free[..., None] / total)
            # Neighbouring samples of a long lag overlap, except in their white noise.
            overlap = 1.5 + LAGS[:lags, None, None] * np.maximum(1 - terms[WHITE] / total, 0)
            variance = 2 * overlap / (counts + 1e-9)
            weights = (counts > 0.5) / (variance + MISFIT**2)
            # The logarithm of a mean of few squares is biased low.
            residuals = log_squares + np.minimum(variance / 2, 1.27) - np.log(total)
            pull = np.einsum("ij,jma->mai", precision, (self._prior - self._logs) * free)
            gradient = np.einsum("ilma,lma->mai", J, weights * residuals) + pull
            hessian = np.einsum("ilma,jlma->maij", J * weights, J) + precision
            change = np.linalg.solve(hessian, gradient[..., None])[..., 0].transpose(2, 0, 1)
            change /= np.maximum(np.abs(change).max(axis=0) / 1.5, 1.0)
            moved = np.minimum(np.maximum(self._logs + change, self._bounds[0]), self._bounds[1])
            self._logs = np.where(free, moved, self._logs)
        if self._free[Q]:
            self._raise_q(squares, motion, total, weights)
            if variogram.settled and not variogram.extra_lags and counts[-1].min() > 50:
                noisy = (total[0] > np.exp(self._prior[WHITE])).all()
                faint = (terms[Q, -1] / total[-1]).min() < FAINT_MOTION
                variogram.extra_lags = EXTRA_LAGS if noisy and faint else 0
        # The mean of an uncertain q lies above its most likely logarithm, and too small a q
        # costs far more than too large a one.
        self._doubt[Q] = np.minimum(np.linalg.inv(hessian)[..., Q, Q], 1.0) * self._free[Q]

    def _raise_q(self, squares: Array, motion: Array, total: Array, weights: Array) -> None:
        """Lift a q that is too small to have a gradient, if the longest lag clearly needs more.

        From the third longest lag to the longest, the error's own variance less than triples.
        """
        beyond_chance = squares[-1] / (1 + 2 / np.sqrt(weights[-1] + 1e-9)) - total[-1]
        excess = np.maximum(beyond_chance, (squares[-1] - 3 * squares[-3]) / 10)
        bound = excess / np.maximum(motion[-1], 1e-100) * (weights[-1] > 0)
        self._logs[Q] = np.maximum(self._logs[Q], np.log(np.maximum(bound, 1e-100)))

    def _terms(self, motion: Array, spacing: Array, correlations: Array) -> Array:
        """(4, lags, m, axes): the model variance's derivative by each logarithm."""
        values = np.exp(self._logs) * self._present[:, None, None]
        distances = np.arange(self._model.taps)[:, None, None, None] * (
            spacing / np.exp(self._logs[TAU])
        )
        parts = correlations[..., None, None] * np.exp(-distances) * values[COLOURED]
        terms = np.empty((4, *motion.shape))
        terms[Q], terms[WHITE] = motion * values[Q], values[WHITE]
        terms[COLOURED], terms[TAU] = parts.sum(axis=0), (parts * distances).sum(axis=0)
        return terms

    def _correlations(self, step: float, lags: int) -> Array:
        """(taps, lags): Σ wᵢ wⱼ over the pairs that are 0, 1, 2, ... taps apart."""
        key = (self._model.step or 0.0, lags)
        if key != self._shape_key:
            taps = self._model.taps
            weights = self._model.differences(step * LAGS[:lags, None] * np.arange(taps)).weights
            sums = np.array([np.correlate(w, w, "full")[taps - 1 :] / w.dot(w) for w in weights])
            sums[:, 1:] *= 2
            self._shape_key, self._shape = key, sums.T
        return self._shape

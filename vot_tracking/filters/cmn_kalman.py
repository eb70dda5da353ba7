"""`cmn_kf`: measurement differencing with de-correlated noise (Shmaliy et al., Algorithm 1)."""

import numpy as np

from vot_tracking.arrays import Array
from vot_tracking.filters.estimating import EstimatingFilter
from vot_tracking.filters.filter import Measurements
from vot_tracking.filters.stacked import (
    applied,
    corrected,
    inverse,
    product,
    sandwich,
    shared,
    symmetrised,
    transposed,
)


class ColouredKalmanFilter(EstimatingFilter):
    """For a Gauss-Markov measurement error: z = y - ψ·y_last has white noise again.

    The paper writes z in terms of the new state, which needs F⁻¹ and a matrix HΦ + R that is
    singular for some noise levels. Written in terms of the last state, z = M x_last + H w + ξ,
    it gives the same estimates and neither problem. F, w and ψ span all the time since the
    target was last seen.
    """

    white, coloured = False, True
    per_target = (*EstimatingFilter.per_target, "x_last", "P_last", "y_last", "F", "W", "elapsed")
    x_last: Array
    P_last: Array
    y_last: Array
    F: Array
    W: Array
    elapsed: Array

    def _start(self, new: dict[str, Array], z: Array) -> None:
        super()._start(new, z)
        new["x_last"], new["P_last"], new["y_last"] = new["x"], new["P"], z
        new["W"] = np.zeros_like(new["P"])
        new["F"] = new["W"] + shared(np.eye(self.n))
        new["elapsed"] = np.zeros(z.shape[-1])

    def _predict(self, dt: float, F: Array) -> None:
        self._begin_step()
        added = self._process_covariance(dt)
        self.x, self.P = applied(F, self.x), sandwich(F, self.P) + added
        self.F, self.W = product(F, self.F), sandwich(F, self.W) + added
        self.elapsed = self.elapsed + dt

    def _update(self, measured: Measurements) -> None:
        self._observe(measured)
        H, psi, identity = self.H, self._correlation(self.elapsed), shared(np.eye(self.n))
        # A coloured error cannot have changed in no time, so a repeat tells nothing.
        seen = (measured.trust > 0) & ((self.elapsed > 0) | ~psi.any(axis=0))
        z = measured.z - psi * self.y_last
        M = product(H, self.F) - psi * shared(H)
        R = self.R * ((1 - psi * psi) * self.variance_scale)
        HW = product(H, self.W)
        R_bar = product(H, transposed(HW)) + R
        x, P = corrected(self.x_last, self.P_last, M, R_bar, z - applied(M, self.x_last), seen)

        # Λ takes out of w the part that z has seen; what is left is uncorrelated with z's noise.
        gain = product(transposed(HW), inverse(R_bar))
        A = self.F - product(gain, M)
        unseen = sandwich(identity - product(gain, H), self.W) + sandwich(gain, R)
        self.x = np.where(seen, applied(A, x) + applied(gain, z), self.x)
        self.P = np.where(seen, symmetrised(sandwich(A, P) + unseen), self.P)

        self.x_last = np.where(seen, self.x, self.x_last)
        self.P_last = np.where(seen, self.P, self.P_last)
        self.y_last = np.where(seen, measured.z, self.y_last)
        self.F, self.W = np.where(seen, identity, self.F), self.W * ~seen
        self.elapsed = self.elapsed * ~seen

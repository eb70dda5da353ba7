"""Autocovariance least squares: Q and R from the innovations of a fixed-gain filter.

Equation numbers are those of Li, Xu, Jiang and Jiang (2024).
"""

from dataclasses import dataclass

import numpy as np
import scipy.linalg
import scipy.optimize
from numpy.typing import ArrayLike

from vot_tracking.arrays import Array
from vot_tracking.errors import InputError
from vot_tracking.filters.models import LinearModel, Model
from vot_tracking.filters.settings import FilterSettings, covariance_matrix


@dataclass(frozen=True)
class NoiseEstimate:
    """Positive-semidefinite Q and R, and whether the data can tell them from other values."""

    Q: Array
    R: Array
    rank: int
    unknowns: int

    @property
    def identifiable(self) -> bool:
        """False if other values of Q and R explain the innovations equally well."""
        return self.rank == self.unknowns

    @property
    def report(self) -> str:
        """The verdict on identifiability, in one sentence."""
        facts = f"the design matrix has rank {self.rank} for {self.unknowns} unknowns"
        if self.identifiable:
            return f"Q and R are identifiable: {facts}"
        return f"Q is not identifiable: {facts}; fit a simpler structure or measure more states"


def steady_state(F: Array, H: Array, Q: Array, R: Array) -> tuple[Array, Array]:
    """The predicted covariance P and the gain K that a Kalman filter settles at, (14)."""
    try:
        P = scipy.linalg.solve_discrete_are(F.T, H.T, (Q + Q.T) / 2, R)
    except (np.linalg.LinAlgError, ValueError) as error:
        raise InputError(f"the model has no stable steady-state gain: {error}") from error
    return P, P @ H.T @ np.linalg.inv(H @ P @ H.T + R)


def design_matrix(F: Array, H: Array, K: Array, lags: int) -> Array:
    """The matrix of (10), which maps [vec(Q), vec(R)] to the stacked autocovariances."""
    m, n = H.shape
    FK = F @ K
    closed_loop = F - FK @ H
    observed = [H @ np.linalg.matrix_power(closed_loop, lag) for lag in range(lags)]
    gamma = np.vstack([np.eye(m), *(-rows @ FK for rows in observed[:-1])])
    lyapunov = np.eye(n * n) - np.kron(closed_loop, closed_loop)
    D = np.linalg.solve(lyapunov.T, np.kron(H, np.vstack(observed)).T).T
    return np.hstack([D, D @ np.kron(FK, FK) + np.kron(np.eye(m), gamma)])


def _basis(size: int, structure: str) -> Array:
    """(unknowns, size, size): an orthonormal basis of the matrices with this structure."""
    identity = np.eye(size)
    if structure == "scalar":
        return identity[None] / np.sqrt(size)
    pairs = [(i, j) for i in range(size) for j in range(i + 1) if i == j or structure == "full"]
    basis = np.array([np.outer(identity[i], identity[j]) for i, j in pairs])
    basis = basis + basis.transpose(0, 2, 1)
    return basis / np.linalg.norm(basis, axis=(1, 2), keepdims=True)


class AlsProblem:
    """The constrained fit (11), for one model, time step and fixed gain."""

    def __init__(self, model: Model, dt: float, K: Array, *, lags: int, structure: str) -> None:
        """Q gets `structure`. R is full if Q is, and diagonal otherwise."""
        m, n = model.H.shape
        self._full = structure == "full"
        self._Q_basis = _basis(model.inputs, structure)
        self._R_basis = _basis(m, "full" if self._full else "diagonal")
        to_Q = np.einsum("ijab,kab->ijk", model.noise_map(dt), self._Q_basis).reshape(n * n, -1)
        to_R = self._R_basis.reshape(-1, m * m).T
        general = design_matrix(model.transition(dt), model.H, K, lags)
        self._A = np.hstack([general[:, : n * n] @ to_Q, general[:, n * n :] @ to_R])
        self._norms = np.maximum(np.linalg.norm(self._A, axis=0), 1e-300)
        self._rank = int(np.linalg.matrix_rank(self._A / self._norms, tol=1e-8))

    def solve(self, autocovariances: Array) -> NoiseEstimate:
        """Fit Q and R to the autocovariances (lags, m, m) of (13)."""
        b = np.concatenate(autocovariances).ravel(order="F")
        if self._full:
            theta = self._semidefinite_fit(b)
        else:
            size = max(float(np.abs(b).max()), 1e-300)
            theta = scipy.optimize.nnls(self._A / self._norms, b / size)[0] * size / self._norms
        return NoiseEstimate(*self._matrices(theta), self._rank, len(theta))

    def _matrices(self, theta: Array) -> tuple[Array, Array]:
        split = len(self._Q_basis)
        return self._Q_basis.T.dot(theta[:split]), self._R_basis.T.dot(theta[split:])

    def _projected(self, theta: Array) -> Array:
        """The nearest positive-semidefinite Q and R."""
        parts = []
        for basis, matrix in zip(
            (self._Q_basis, self._R_basis), self._matrices(theta), strict=True
        ):
            values, vectors = np.linalg.eigh(matrix)
            parts.append(np.einsum("kab,ab->k", basis, vectors * values.clip(0) @ vectors.T))
        return np.concatenate(parts)

    def _semidefinite_fit(self, b: Array) -> Array:
        """ADMM from the minimum-norm solution (12), which stands if it is semidefinite."""
        theta = np.linalg.pinv(self._A, rcond=1e-10) @ b
        feasible = self._projected(theta)
        tolerance = 1e-9 * np.linalg.norm(theta)
        if np.linalg.norm(feasible - theta) <= tolerance:
            return feasible
        singular = np.linalg.svd(self._A, compute_uv=False)
        penalty = singular[0] * singular[self._rank - 1]
        solver = np.linalg.inv(self._A.T @ self._A + penalty * np.eye(len(theta)))
        dual = np.zeros_like(theta)
        for _ in range(2000):
            theta = solver @ (self._A.T @ b + penalty * (feasible - dual))
            previous, feasible = feasible, self._projected(theta + dual)
            dual += theta - feasible
            if np.linalg.norm(theta - feasible) + np.linalg.norm(feasible - previous) <= tolerance:
                break
        return feasible


def estimate_noise(
    model: LinearModel,
    z: ArrayLike,
    *,
    Q: ArrayLike = 1.0,
    R: ArrayLike = 1.0,
    lags: int = 5,
    structure: str = "diagonal",
) -> NoiseEstimate:
    """Estimate Q and R from one target's measurements `z`, (steps, m), taken at every step.

    The given Q and R only choose the fixed gain. `structure` is scalar, diagonal or full.
    """
    FilterSettings(structure=structure)
    F, H = model.F, model.H
    measurements = np.asarray(z, dtype=float).reshape(-1, len(H))
    if lags < 2 or len(measurements) < 4 * lags or not np.isfinite(measurements).all():
        raise InputError("ALS needs 2 lags or more, and 4 finite measurements for each lag")
    guess = model.process_covariance(model.step, covariance_matrix("Q", Q, model.inputs))
    K = steady_state(F, H, guess, covariance_matrix("R", R, len(H), definite=True))[1]
    x = np.linalg.pinv(H) @ measurements[0]
    innovations = np.empty_like(measurements)
    for k, measurement in enumerate(measurements):
        innovations[k] = measurement - H @ x
        x = F @ (x + K @ innovations[k])
    # (8) holds in the steady state, so leave out the time the start takes to die away.
    decay = np.clip(np.abs(np.linalg.eigvals(F - F @ K @ H)).max(), 1e-9, 1 - 1e-9)
    e = innovations[min(int(np.log(0.01) / np.log(decay)) + 1, len(innovations) // 4) :]
    sample = np.array([e[lag:].T @ e[: len(e) - lag] / (len(e) - lag) for lag in range(lags)])
    return AlsProblem(model, model.step, K, lags=lags, structure=structure).solve(sample)

"""Linear algebra on stacks of small matrices.

The matrix axes come first and the stack last: a covariance is (n, n, axes, targets). NumPy then
loops over long contiguous rows, which is many times faster than `matmul` on (targets, n, n).
A plain two-dimensional matrix stands for the same matrix throughout the stack.
"""

import numpy as np

from vot_tracking.arrays import Array


def shared(A: Array) -> Array:
    """One matrix as a stack that broadcasts over axes and targets."""
    return A[:, :, None, None]


def transposed(A: Array) -> Array:
    """Aᵀ."""
    return A.swapaxes(0, 1)


def applied(A: Array, x: Array) -> Array:
    """A x, for a stack of vectors."""
    if A.ndim == 2:
        shape = x.shape
        return A.dot(x.reshape(shape[0], -1)).reshape(A.shape[:1] + shape[1:])
    return np.einsum("ij...,j...->i...", A, x)


def product(A: Array, B: Array) -> Array:
    """A B."""
    if A.ndim == 2:
        shape = B.shape
        return A.dot(B.reshape(shape[0], -1)).reshape(A.shape[:1] + shape[1:])
    return np.einsum("ij...,jk...->ik...", A, B)


def sandwich(A: Array, P: Array) -> Array:
    """A P Aᵀ, for a symmetric P."""
    return product(A, transposed(product(A, P)))


def symmetrised(P: Array) -> Array:
    """(P + Pᵀ) / 2, which keeps rounding from pulling a covariance apart."""
    return 0.5 * (P + transposed(P))


def diagonal(P: Array) -> Array:
    """The diagonals, as a writable view of shape (n, ...)."""
    return np.einsum("ii...->i...", P)


def diagonal_matrix(values: Array) -> Array:
    """Diagonal matrices from their diagonals (n, ...)."""
    if len(values) == 1:
        return values[None]
    P = np.zeros((len(values), *values.shape))
    diagonal(P)[...] = values
    return P


def inverse(A: Array) -> Array:
    """A⁻¹."""
    if len(A) == 1:
        return 1.0 / A
    if len(A) == 2:
        (a, b), (c, d) = A
        return np.array([[d, -b], [-c, a]]) / (a * d - b * c)
    return np.moveaxis(np.linalg.inv(np.moveaxis(A, (0, 1), (-2, -1))), (-2, -1), (0, 1))


def determinant(A: Array) -> Array:
    """The determinants."""
    if len(A) == 2:
        return A[0, 0] * A[1, 1] - A[0, 1] * A[1, 0]
    return np.linalg.det(np.moveaxis(A, (0, 1), (-2, -1)))


def corrected(
    x: Array, P: Array, H: Array, R: Array, innovation: Array, trust: Array
) -> tuple[Array, Array]:
    """The Kalman update, with the innovation variance divided by `trust`; at 0 nothing changes."""
    HP = product(H, P)
    S = product(H, transposed(HP)) + R
    if len(H) == 1 and not np.count_nonzero(S > 1e6 * R):
        # The short form is safe while the subtraction keeps ten digits, and far quicker.
        weight = trust / S[0, 0]
        return x + HP[0] * (innovation[0] * weight), P - HP * transposed(HP) * weight
    K = product(transposed(HP), inverse(S))
    A = shared(np.eye(len(x))) - product(K, H)
    joseph = symmetrised(sandwich(A, P) + sandwich(K, R))
    return x + applied(K, innovation) * trust, trust * joseph + (1 - trust) * P

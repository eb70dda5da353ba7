"""Plain, slow implementations of the textbook's and the papers' algorithms, for one target."""

import numpy as np
from numpy.linalg import inv, matrix_power

TAU = 0.05
F = np.array([[1, TAU], [0, 1]])
B = np.array([[TAU**2 / 2], [TAU]])
H = np.array([[1.0, 0.0]])


def augmented_kalman(steps, H, R, x, P, y0):
    """The Kalman filter with the coloured error, of stationary covariance R, in its state.

    Each step is (F, process covariance, psi, y or None).
    """
    n, m = len(x), len(H)
    lift = np.vstack((np.eye(n), -H))
    x, P = np.concatenate((x, y0 - H @ x)), lift @ P @ lift.T
    C = np.hstack((H, np.eye(m)))
    for F, W, psi, y in steps:
        A, noise = np.zeros((2, n + m, n + m))
        A[:n, :n], A[n:, n:] = F, psi * np.eye(m)
        noise[:n, :n], noise[n:, n:] = W, (1 - psi**2) * R
        x, P = A @ x, A @ P @ A.T + noise
        if y is not None:
            K = P @ C.T @ inv(C @ P @ C.T)
            x, P = x + K @ (y - C @ x), P - K @ C @ P
        yield x[:n], P[:n, :n]


def printed_cmn_kalman(ys, Q, R, psi, x, P):
    """Algorithm 1 of the coloured-noise paper."""
    identity, W = np.eye(2), B @ Q @ B.T
    gamma = psi * H @ inv(F)
    D, phi = H - gamma, W @ gamma.T
    lam = phi @ inv(H @ phi + R)
    A, noise = (identity - lam @ D) @ F, (identity - lam @ H) @ W @ (identity - lam @ D).T
    for z in ys[1:] - psi * ys[:-1]:
        x, P = A @ x + lam @ z, A @ P @ A.T + noise
        K = P @ D.T @ inv(D @ P @ D.T + gamma @ phi + R)
        x, P = x + K @ (z - D @ x), (identity - K @ D) @ P
        yield x


def batch_ufir(F, D, z):
    """Least squares for the last state, from samples z = D x at consecutive steps."""
    C = np.vstack([D @ matrix_power(F, -age) for age in range(len(z) - 1, -1, -1)])
    return np.linalg.lstsq(C, z.ravel(), rcond=None)[0], C


def iterative_ufir(F, D, z):
    """Algorithm 2 of both UFIR papers, over one window."""
    start = len(F)
    x, C = batch_ufir(F, D, z[:start])
    G = inv(C.T @ C)
    for sample in z[start:]:
        G = inv(D.T @ D + inv(F @ G @ F.T))
        x = F @ x + G @ D.T @ (sample - D @ F @ x)
    return x

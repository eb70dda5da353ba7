import numpy as np
import pytest
import scipy.linalg
import scipy.optimize
from hypothesis import given
from hypothesis import strategies as st

from vot_tracking.evaluation.simulation import run_filter, wander
from vot_tracking.filters import ConstantVelocity, LinearModel, estimate_noise, make_filter
from vot_tracking.filters.als import AlsProblem, design_matrix, steady_state

F, H = np.array([[0.7, 0.3], [-0.1, 0.9]]), np.array([[0.5, 0.2]])
MODEL = LinearModel(F, H)
P, K = steady_state(F, H, 0.1 * np.eye(2), np.eye(1))


def exact_autocovariances(F, H, K, Q, R, lags=5):
    """Equations (7) and (8), by a Lyapunov solver."""
    A = F - F @ K @ H
    P = scipy.linalg.solve_discrete_lyapunov(A, Q + F @ K @ R @ K.T @ F.T)
    later = (H @ np.linalg.matrix_power(A, j) @ (A @ P @ H.T - F @ K @ R) for j in range(lags - 1))
    return np.array([H @ P @ H.T + R, *later])


def simulate(random, steps, runs):
    x, z = np.zeros((runs, 2)), []
    for _ in range(steps):
        x = x @ F.T + random.normal(size=(runs, 2)) * np.sqrt([0.5, 1.0])
        z.append(x @ H.T + random.normal(0, np.sqrt(0.8), (runs, 1)))
    return np.array(z)


EXACT = exact_autocovariances(F, H, K, np.diag([0.5, 1.0]), np.array([[0.8]]))


def test_the_papers_example_has_its_gain_and_autocovariances():
    assert P == pytest.approx(np.array([[0.321, 0.141], [0.141, 0.355]]), abs=1e-3)
    assert K.ravel() == pytest.approx([0.168, 0.126], abs=1e-3)
    b = design_matrix(F, H, K, 5) @ [0.5, 0, 0, 1.0, 0.8]
    assert b == pytest.approx([1.651, 0.652, 0.537, 0.424, 0.321], abs=1e-3)


def test_a_full_q_is_reported_as_not_identifiable_and_a_diagonal_one_is_recovered():
    full = AlsProblem(MODEL, 1.0, K, lags=5, structure="full").solve(EXACT)
    assert (full.rank, full.identifiable) == (3, False)
    assert "not identifiable" in full.report
    assert exact_autocovariances(F, H, K, full.Q, full.R) == pytest.approx(EXACT)
    q11, q21, q12, q22, r = np.linalg.pinv(design_matrix(F, H, K, 5), rcond=1e-10) @ EXACT.ravel()
    assert [q11, (q12 + q21) / 2, q22, r] == pytest.approx([0.483, 0.217, 0.9, 0.8], abs=1e-3)
    diagonal = AlsProblem(MODEL, 1.0, K, lags=5, structure="diagonal").solve(EXACT)
    assert diagonal.identifiable
    assert diagonal.Q == pytest.approx(np.diag([0.5, 1.0]))


@given(st.integers(0, 2**32 - 1))
def test_full_q_and_r_are_recovered_when_every_state_is_measured(seed):
    random = np.random.default_rng(seed)
    H = np.eye(2) + random.uniform(-0.3, 0.3, (2, 2))
    Q, R = (A @ A.T + 0.1 * np.eye(2) for A in random.normal(size=(2, 2, 2)))
    K = steady_state(F, H, np.eye(2), np.eye(2))[1]
    problem = AlsProblem(LinearModel(F, H), 1.0, K, lags=5, structure="full")
    estimate = problem.solve(exact_autocovariances(F, H, K, Q, R))
    assert estimate.identifiable
    assert estimate.Q == pytest.approx(Q, abs=1e-6)
    assert estimate.R == pytest.approx(R, abs=1e-6)


@pytest.mark.parametrize("seed", range(6))
def test_the_semidefinite_fit_is_as_good_as_an_optimiser_over_square_roots(seed):
    random = np.random.default_rng(seed)
    b, A = EXACT.ravel() + random.normal(0, 0.5, 5), design_matrix(F, H, K, 5)
    estimate = AlsProblem(MODEL, 1.0, K, lags=5, structure="full").solve(b.reshape(5, 1, 1))
    assert min(np.linalg.eigvalsh(estimate.Q)[0], estimate.R[0, 0]) >= -1e-12

    def residuals(roots):
        L = roots[:4].reshape(2, 2)
        return A @ np.append(L @ L.T, roots[4] ** 2) - b

    best = scipy.optimize.least_squares(residuals, random.normal(size=5)).fun
    assert np.linalg.norm(A @ np.append(estimate.Q, estimate.R) - b) <= np.linalg.norm(best) + 1e-4


def test_monte_carlo_mean_and_spread_are_the_computed_ones():
    z = simulate(np.random.default_rng(0), 1500, 300)
    estimates = [estimate_noise(MODEL, z[:, run], Q=0.1, R=1.0) for run in range(300)]
    values = np.array([(*np.diag(e.Q), e.R[0, 0]) for e in estimates])
    assert values.mean(axis=0) == pytest.approx([0.51, 1.0, 0.8], abs=0.04)
    assert values.std(axis=0) == pytest.approx([0.24, 0.15, 0.05], rel=0.15)


def test_akf_als_learns_the_noise_online_despite_misses():
    random, shape = np.random.default_rng(0), (600, 30, 1)
    z = wander(random, shape, 0.1, 30.0)[0] + random.normal(0, 0.2, shape)
    z[1:][random.random((599, 30)) < 0.05] = np.nan
    bank = make_filter("akf_als", ConstantVelocity(), Q=1.0, R=1.0)
    run_filter(bank, z, 0.1)
    assert bank.noise.process[0] == pytest.approx(30, rel=0.15)
    assert bank.noise.measurement[0] == pytest.approx(0.04, rel=0.15)
    assert bank.estimates[0].identifiable

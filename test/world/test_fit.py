"""The mathematics of the world tracker, against solutions that share nothing with it."""

import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from vot_tracking.world.association import marginals
from vot_tracking.world.model import fit as fitting
from vot_tracking.world.model import motion
from vot_tracking.world.model.fit import Residual, fit, jacobian
from vot_tracking.world.model.hypotheses import Hypotheses
from vot_tracking.world.model.shapes import shapes_for
from vot_tracking.world.model.sizes import KNOWN_SIZES
from vot_tracking.world.model.state import MOVES, SIZE, VX, X

seeds = st.integers(0, 2**32 - 1)


def fitted(P, H, y, variances, bound=None):
    """The posterior of a state whose prior has a mean of 0."""
    bound = None if bound is None else np.full((1, 2), bound)
    residuals = [
        Residual(np.full((1, 2), float(value)), dict(enumerate(row)), variance, bound)
        for value, row, variance in zip(y, H, variances, strict=True)
    ]
    P = np.tile(P, (1, 2, 1, 1))
    x, P = fit(residuals, jacobian(residuals), P).applied(np.zeros((1, 2, SIZE)), P)
    return x[0, 0], P[0, 0]


def problem(seed):
    random = np.random.default_rng(seed)
    root = random.normal(size=(SIZE, SIZE))
    P, H = root @ root.T + np.eye(SIZE), random.normal(size=(4, SIZE))
    return P, H, random.normal(size=4), random.uniform(0.1, 1, 4)


@given(seeds)
def test_without_tails_the_fit_is_the_weighted_least_squares_solution(seed):
    P, H, y, variances = problem(seed)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(fitting, "TAIL", 1e12)
        x, after = fitted(P, H, y, variances)
    information = np.linalg.inv(P) + H.T @ (H / variances[:, None])
    assert x == pytest.approx(np.linalg.solve(information, H.T @ (y / variances)), abs=1e-3)
    assert after == pytest.approx(np.linalg.inv(information), abs=1e-2)


@given(seeds, st.floats(0, 1e4), st.sampled_from([None, 0.03, 0.5, 1.0]))
def test_the_covariance_stays_positive_and_never_grows(seed, scale, bound):
    P, H, y, variances = problem(seed)
    x, after = fitted(P, H, scale * y, variances, bound)
    assert np.isfinite(x).all()
    assert np.linalg.eigvalsh(after).min() > 0
    assert np.linalg.eigvalsh(P - after).min() > -1e-8


def test_a_wild_measurement_moves_the_state_less_than_a_plausible_one():
    near, wild = (fitted(np.eye(SIZE), np.eye(SIZE)[:1], [y], [0.1])[0][0] for y in (1, 100))
    assert 0 < wild < near / 10


def test_a_bound_pushes_only_where_it_is_broken():
    met, broken = (fitted(np.eye(SIZE), np.eye(SIZE)[:1], [y], [0.1], 1.0)[0][0] for y in (-2, 2))
    assert met == pytest.approx(0, abs=0.01)
    assert broken > 0.5


def test_a_measurement_that_falls_short_gives_the_mean_that_integration_does():
    truths = np.linspace(-8, 8, 4001)
    shape = fitting.SHORTFALL / 0.1
    posterior = stats.norm.pdf(truths, 0, 0.3) * stats.exponnorm.pdf(truths + 0.4, shape, scale=0.1)
    x, _ = fitted(0.09 * np.eye(SIZE), np.eye(SIZE)[:1], [-0.4], [0.01], 1 - 1e-9)
    assert x[0] == pytest.approx(truths @ posterior / posterior.sum(), abs=1e-3)


@given(seeds)
def test_marginals_without_a_loop_are_those_of_all_assignments(seed):
    rows, columns = np.array([0, 0, 1, 1, 2]), np.array([0, 1, 1, 2, 2])
    ratios = np.exp(np.random.default_rng(seed).normal(0, 2, 5))
    choices = np.array(list(itertools.product((False, True), repeat=5)))
    odds = np.array(
        [ratios[c].prod() * (len({*rows[c]}) == len({*columns[c]}) == c.sum()) for c in choices]
    )
    assert marginals(rows, columns, ratios) == pytest.approx(odds @ choices / odds.sum())


def test_one_who_moves_is_predicted_as_the_textbook_does():
    owners, shapes = shapes_for([KNOWN_SIZES["person"]])
    h = Hypotheses.unfitted(owners, shapes, np.zeros((len(owners), 2)), np.ones(len(owners)))
    h.modes[:], h.x[:, MOVES, VX], dt = (0, 1), 5.0, 0.7
    block = np.ix_((X, VX), (X, VX))
    F, Q = np.array([[1, dt], [0, 1]]), np.array([[dt**3 / 3, dt**2 / 2], [dt**2 / 2, dt]])
    expected = F @ h.P[0, MOVES][block] @ F.T + motion.ACCELERATION * Q
    motion.predict(h, dt, np.array([True]), np.zeros(1))
    assert h.x[0, MOVES, X] == pytest.approx(5 * dt)
    assert h.P[0, MOVES][block] == pytest.approx(expected, abs=1e-3)

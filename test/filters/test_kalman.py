import cv2
import numpy as np
import pytest
import scipy.linalg
from hypothesis import given
from hypothesis import strategies as st

from test.filters import references
from vot_tracking.evaluation.simulation import run_filter
from vot_tracking.filters import ConstantVelocity, LinearModel, make_filter

seeds = st.integers(0, 2**32 - 1)


@given(seeds, st.integers(1, 3))
def test_kf_equals_opencvs(seed, m):
    random = np.random.default_rng(seed)
    F, H, B, E = (random.normal(0, 0.5, shape) for shape in ((4, 4), (m, 4), (4, 2), (4, 1)))
    Q, R = np.diag([0.3, 2.0]), np.eye(m) + 0.5
    bank = make_filter("kf", LinearModel(F, H, B=B, E=E), Q=Q, R=R, P0=3.0)
    bank.add([random.normal(size=m)])
    theirs = cv2.KalmanFilter(4, m, 1, cv2.CV_64F)
    theirs.transitionMatrix, theirs.measurementMatrix, theirs.controlMatrix = F, H, E
    theirs.processNoiseCov, theirs.measurementNoiseCov = B @ Q @ B.T, R
    theirs.statePost, theirs.errorCovPost = bank.state.T.copy(), bank.covariance[0].copy()
    for _ in range(15):
        u, z = random.normal(size=(1, 1)), random.normal(size=(m, 1))
        theirs.predict(u)
        theirs.correct(z)
        bank.predict(u=u)
        bank.update(z.T)
    assert bank.state[0] == pytest.approx(theirs.statePost[:, 0], abs=1e-6)
    assert bank.covariance[0] == pytest.approx(theirs.errorCovPost, abs=1e-6)


@given(st.floats(0.001, 5))
def test_constant_velocity_noise_equals_van_loans(dt):
    block = scipy.linalg.expm(
        dt * np.array([[0, -1, 0, 0], [0, 0, 0, 1], [0, 0, 0, 0], [0, 0, 1, 0]])
    )
    expected = block[2:, 2:].T @ block[:2, 2:]
    assert ConstantVelocity().process_covariance(dt, np.eye(1)) == pytest.approx(expected)


def test_several_steps_at_once_equal_one_after_another():
    model = LinearModel([[0.9, 0.2], [-0.1, 1.0]], [1, 0], B=[0.5, 1], E=[0, 1], step=0.5)
    once, stepwise = (make_filter("kf", model) for _ in range(2))
    for bank, intervals in ((once, [5.5]), (stepwise, [0.5] * 11)):
        bank.add([1.0])
        for dt in intervals:
            bank.predict(dt, u=[2.0])
    assert once.state == pytest.approx(stepwise.state)
    assert once.covariance == pytest.approx(stepwise.covariance)


@given(seeds, st.floats(0, 0.97))
def test_cmn_kf_equals_the_augmented_kalman_filter_over_gaps_and_uneven_steps(seed, psi):
    random = np.random.default_rng(seed)
    model = ConstantVelocity(step=0.1)
    bank = make_filter("cmn_kf", model, Q=4.0, R=0.5, psi=psi, P0=10.0)
    bank.add([1.0])
    intervals = random.uniform(0.02, 0.3, 40)
    steps = [
        (model.transition(dt), model.process_covariance(dt, 4 * np.eye(1)), psi ** (dt / 0.1), y)
        for dt in intervals
        for y in [random.normal(size=1) if random.random() > 0.3 else None]
    ]
    R = np.array([[0.5 / (1 - psi**2)]])
    reference = references.augmented_kalman(
        steps, model.H, R, bank.state[0], bank.covariance[0], [1.0]
    )
    for dt, (*_, y), (x, P) in zip(intervals, steps, reference, strict=True):
        bank.predict(dt)
        bank.update([np.nan] if y is None else y)
        assert bank.state[0] == pytest.approx(x, abs=1e-8)
        assert bank.covariance[0] == pytest.approx(P, abs=1e-8)


def test_cmn_kf_equals_the_algorithm_as_printed():
    y = np.random.default_rng(0).normal(0, 4, (200, 1)).cumsum(axis=0)
    model = LinearModel(references.F, references.H, B=references.B)
    states, P = run_filter(make_filter("cmn_kf", model, Q=2500, R=16, psi=0.9), y[:, None], 1.0)
    printed = references.printed_cmn_kalman(
        y, np.array([[2500]]), np.array([[16]]), 0.9, states[0, 0], P[0, 0]
    )
    assert states[1:, 0] == pytest.approx(np.array(list(printed)), abs=1e-7)


@pytest.mark.parametrize(("coloured", "plain"), [("cmn_kf", "kf"), ("cmn_ufir", "ufir")])
def test_psi_zero_gives_the_plain_filter(coloured, plain):
    random = np.random.default_rng(0)
    z = random.normal(size=(120, 3, 2)).cumsum(axis=0)
    z[1:][random.random((119, 3)) < 0.2] = np.nan
    first, second = (
        run_filter(make_filter(name, ConstantVelocity(2), Q=2.0, R=0.7, psi=0.0), z, 0.1)
        for name in (coloured, plain)
    )
    assert first[0] == pytest.approx(second[0], abs=1e-8)
    assert first[1] == pytest.approx(second[1], abs=1e-7)

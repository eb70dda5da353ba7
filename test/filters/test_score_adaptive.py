import numpy as np
import pytest

from vot_tracking.filters import ConstantVelocity, LinearModel, make_filter


def test_akf_qr_follows_equations_7_to_12():
    random = np.random.default_rng(0)
    F, H = np.array([[1, 0.05], [0, 1]]), np.array([[1.0, 0]])
    bank = make_filter("akf_qr", LinearModel(F, H), Q=[[1, 0.5], [0.5, 1]], R=1.0, P0=10.0)
    bank.add([0.0])
    x, P, first, second = bank.state[0], bank.covariance[0], 0.8, 0.8
    for z, score in zip(random.normal(size=60), random.uniform(0, 0.98, 60), strict=True):
        x, P = F @ x, F @ P @ F.T + [[first, first**2 / 2], [first**2 / 2, first]]
        first = 0.9 * (score if score >= 0.2 else 0) + 0.1 * first
        second = 0.9 * (1 - score if score >= 0.2 else 1000) + 0.1 * second
        K = P[:, 0] / (P[0, 0] + second)
        x, P = x + K * (z - x[0]), P - np.outer(K, P[0])
        bank.predict()
        bank.update([z], scores=[score])
        assert bank.state[0] == pytest.approx(x)
        assert bank.covariance[0] == pytest.approx(P)


@pytest.mark.parametrize("name", ["akf_f", "akf_fqr"])
def test_the_displacement_follows_equations_2_to_6(name):
    random = np.random.default_rng(0)
    bank = make_filter(name, ConstantVelocity())
    bank.add([0.0])
    displacement = last = 0.0
    for z, score in zip(random.normal(3, 1, 30).cumsum(), random.random(30), strict=True):
        a = 1 - np.sqrt(1 - score)
        displacement, last = (1 - a) * displacement + a * (z - last), z
        bank.predict(0.05)
        bank.update([z], scores=[score])
        assert bank._filter.rate.item() * 0.05 == pytest.approx(displacement)  # noqa: SLF001


@pytest.mark.parametrize("name", ["akf_qr", "akf_fqr"])
def test_a_detection_that_scores_as_hidden_hardly_moves_the_estimate(name):
    moved = {}
    for score in (0.05, 0.9):
        bank = make_filter(name, ConstantVelocity(), Q=100.0, R=1.0)
        bank.add([0.0])
        for k in range(1, 31):
            bank.predict(0.1)
            bank.update([k if k < 30 else 40.0], scores=[0.8 if k < 30 else score])
        moved[score] = bank.state[0, 0] - 30
    assert abs(moved[0.05]) < 0.2
    assert moved[0.9] > 5

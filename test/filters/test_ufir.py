import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from test.filters.references import B, F, H, batch_ufir, iterative_ufir
from vot_tracking import InputError
from vot_tracking.evaluation.simulation import coloured_noise, run_filter, wander
from vot_tracking.filters import ConstantVelocity, LinearModel, make_filter

seeds = st.integers(0, 2**32 - 1)
DAMPED = np.array([[0.7, 0.3], [-0.1, 0.9]])


@given(seeds, st.sampled_from([0.0, 0.5, 0.95]), st.integers(3, 25), st.sampled_from([F, DAMPED]))
def test_the_running_form_equals_the_iterative_one_and_that_batch_least_squares(seed, psi, N, F):
    y = np.random.default_rng(seed).normal(size=(150, 1)).cumsum(axis=0)
    bank = make_filter("cmn_ufir" if psi else "ufir", LinearModel(F, H), psi=psi, horizon=N)
    states = run_filter(bank, y[:, None], 1.0)[0][:, 0]
    D, z = H - psi * H @ np.linalg.inv(F), y[1:] - psi * y[:-1]
    for k in (N, N + 1, 77, 149):
        iterative = iterative_ufir(F, D, z[k - N : k])
        assert iterative == pytest.approx(batch_ufir(F, D, z[k - N : k])[0], abs=1e-6)
        assert states[k] == pytest.approx(iterative, abs=1e-6)


@given(seeds)
def test_from_the_second_sample_on_it_is_the_line_through_the_windows_samples(seed):
    random = np.random.default_rng(seed)
    times, y = random.uniform(0.05, 0.15, 40).cumsum(), random.normal(size=40)
    y[2:][random.random(38) < 0.25] = np.nan
    bank = make_filter("ufir", ConstantVelocity(), horizon=10)
    bank.add(y[:1])
    for k in range(1, 40):
        bank.predict(times[k] - times[k - 1])
        bank.update(y[k : k + 1])
        window = [j for j in range(max(k - 9, 0), k + 1) if np.isfinite(y[j])]
        if len(window) > 1 and window[-1] == k:
            line = np.polyfit(times[window] - times[k], y[window], 1)
            assert bank.state[0] == pytest.approx(line[::-1], abs=1e-7)


@pytest.mark.parametrize(("psi", "horizon"), [(0.0, 5), (0.0, 40), (0.8, 25)])
def test_the_covariance_is_that_of_the_errors_also_while_the_window_fills(psi, horizon):
    random, shape = np.random.default_rng(0), (70, 6000, 1)
    truth = wander(random, shape, 0.1, 2.0)
    z = truth[0] + 0.5 * coloured_noise(random, shape, psi)
    noise = {"Q": 2.0, "R": 0.25 * (1 - psi**2), "psi": psi}
    states, P = run_filter(
        make_filter("cmn_ufir", ConstantVelocity(), horizon=horizon, **noise), z, 0.1
    )
    for k in (1, 3, horizon - 1, horizon, 69):
        whitened = np.linalg.solve(np.linalg.cholesky(P[k, 0]), states[k].T - truth[:, k, :, 0])
        assert np.cov(whitened) == pytest.approx(np.eye(2), abs=0.06)


@pytest.mark.parametrize(
    ("tau", "sigma_w", "sigma_v", "N"), [(0.1, 10, 2, 15), (0.03, 10, 3, 63), (0.05, 50, 4, 19)]
)
def test_the_horizon_is_the_papers_n_opt(tau, sigma_w, sigma_v, N):
    model = LinearModel([[1, tau], [0, 1]], H, B=[tau**2 / 2, tau], step=tau)
    assert make_filter("ufir", model, Q=sigma_w**2, R=sigma_v**2).horizon == N


def test_unless_set_the_horizon_and_psi_come_from_the_data():
    random, shape = np.random.default_rng(0), (1500, 10, 1)
    kicks = random.normal(0, 50, shape)
    position = (0.05 * 0.05 * (kicks.cumsum(axis=0) - kicks / 2)).cumsum(axis=0)
    bank = make_filter("cmn_ufir", LinearModel(F, H, B=B, step=0.05))
    run_filter(bank, position + 5 * coloured_noise(random, shape, 0.6), 0.05)
    assert np.exp(-0.05 / bank.noise.correlation_time[0]) == pytest.approx(0.6, abs=0.05)
    assert bank.horizon == pytest.approx(32, abs=4)


def test_a_singular_transition_is_refused():
    with pytest.raises(InputError, match="invertible F"):
        make_filter("ufir", LinearModel([[1, 1], [0, 0]], H))

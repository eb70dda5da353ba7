"""What holds for every filter in the registry."""

import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from vot_tracking import InputError, ParameterError
from vot_tracking.evaluation.simulation import run_filter, wander
from vot_tracking.filters import ConstantVelocity, LinearModel, make_filter
from vot_tracking.filters.registry import FILTERS

every_filter = pytest.mark.parametrize("name", FILTERS)
POOLING = ("auto", "akf_als")


def assert_sound(bank):
    assert np.isfinite(bank.state).all()
    P = bank.covariance
    assert P == pytest.approx(P.swapaxes(1, 2))
    np.linalg.cholesky(P)


@every_filter
def test_a_line_is_followed_through_missed_detections_and_uneven_steps(name):
    random = np.random.default_rng(1)
    bank = make_filter(name, ConstantVelocity(2), Q=0.01, R=1e-4)
    bank.add([[0.0, 5.0]])
    time = 0.0
    for _ in range(300):
        time += (dt := random.uniform(0.03, 0.1))
        bank.predict(dt)
        z = np.array([2 * time, 5 - time]) + random.normal(0, 0.01, 2)
        bank.update([z if random.random() > 0.3 else [np.nan, np.nan]], scores=[0.6])
        assert_sound(bank)
    assert bank.state[0, :2] == pytest.approx([2 * time, 5 - time], abs=0.05)
    assert bank.state[0, 2:] == pytest.approx([2, -1], abs=0.5)


@every_filter
def test_coasting_moves_on_and_grows_the_covariance(name):
    bank = make_filter(name, ConstantVelocity(), R=0.01)
    run_filter(bank, np.random.default_rng(0).normal(np.arange(50.0), 0.01).reshape(-1, 1, 1), 0.1)
    variances = []
    for _ in range(40):
        bank.predict(0.1)
        bank.update([[np.nan]])
        variances.append(bank.covariance[0, 0, 0])
    assert bank.state[0, 0] == pytest.approx(89, abs=1)
    assert variances[0] < variances[-2] < variances[-1]


@every_filter
@pytest.mark.parametrize("gap", [10.0, 1e4])
def test_a_target_is_found_again_after_a_long_gap(name, gap):
    bank = make_filter(name, ConstantVelocity(), R=0.01)
    noise = np.random.default_rng(0).normal(0, 0.1, (160, 1, 1))
    run_filter(bank, np.arange(60.0).reshape(-1, 1, 1) / 10 + noise[:60], 0.1)
    bank.predict(gap)
    for error in noise[60:]:
        bank.update(-50 + error, scores=[0.8])
        assert_sound(bank)
        bank.predict(0.1)
    assert bank.state[0, 0] == pytest.approx(-50, abs=0.5)


intervals = st.sampled_from([0.0, 0.001, 0.03, 0.033, 0.1, 0.5, 20.0])
readings = st.one_of(st.just(np.nan), st.floats(-1000, 1000))


@every_filter
@settings(max_examples=25)
@given(st.lists(st.tuples(intervals, readings, st.floats(0, 1)), min_size=5, max_size=60))
def test_any_stamps_and_readings_leave_a_positive_definite_covariance(name, steps):
    bank = make_filter(name, ConstantVelocity())
    bank.add([0.0])
    for dt, z, score in steps:
        bank.predict(dt)
        bank.update([z], scores=[score])
        assert_sound(bank)


@every_filter
@pytest.mark.parametrize("steps", [8_000, pytest.param(100_000, marks=pytest.mark.long)])
def test_a_noiseless_standing_target_stays_sound_in_bounded_memory(name, steps):
    bank = make_filter(name, ConstantVelocity())
    bank.add(z := np.array([[7.0]]))
    for step in range(steps):
        bank.predict(1000 / steps)
        bank.update(z)
        if step == steps // 10:
            early_size = len(pickle.dumps(bank))
    assert_sound(bank)
    assert bank.state[0] == pytest.approx([7, 0], abs=1e-6)
    assert len(pickle.dumps(bank)) < 1.5 * early_size


@every_filter
def test_targets_that_come_and_go_leave_nothing_behind(name):
    random = np.random.default_rng(0)
    bank = make_filter(name, ConstantVelocity(), horizon=20)
    bank.add(np.zeros((10, 1)))
    for step in range(1500):
        bank.predict(0.05)
        bank.update(random.normal(size=(10, 1)))
        bank.keep(np.arange(10) > 0)
        bank.add([0.0])
        if step == 300:
            early_size = len(pickle.dumps(bank))
    assert len(pickle.dumps(bank)) < 1.1 * early_size


@pytest.mark.parametrize("name", [name for name in FILTERS if name not in POOLING])
def test_a_bank_equals_its_targets_filtered_one_by_one(name):
    random = np.random.default_rng(2)
    given_noise = {"Q": 0.5, "R": 0.04, "psi": 0.6, "horizon": 12}
    steps, births, deaths, scales = 80, [0, 0, 7, 30], [80, 41, 80, 80], np.array([1.0, 2, 3, 0.5])
    z = random.normal(size=(steps, 4, 2)).cumsum(axis=0)
    z[random.random((steps, 4)) < 0.2] = np.nan
    z[births, range(4)] = 0.0
    scores, intervals = random.random((steps, 4)), random.uniform(0.05, 0.15, steps)

    def run(targets):
        bank, live = make_filter(name, ConstantVelocity(2, step=0.1), **given_noise), []
        for k in range(steps):
            bank.predict(intervals[k])
            bank.update(z[k, live], scores=scores[k, live])
            bank.keep([deaths[t] > k for t in live])
            born = [t for t in targets if births[t] == k]
            live = [t for t in live if deaths[t] > k] + born
            if born:
                bank.add(z[k, born], scale=scales[born])
        return bank

    together = run(range(4))
    for row, target in enumerate((0, 2, 3)):
        alone = run([target])
        assert together.state[row] == pytest.approx(alone.state[0], abs=1e-8)
        assert together.covariance[row] == pytest.approx(alone.covariance[0], abs=1e-8)


@every_filter
def test_it_filters_the_callers_own_model_with_a_control_input(name):
    """A driven, damped oscillator with a drifting bias, seen by two sensors."""
    random = np.random.default_rng(3)
    F = np.array([[0.98, 0.1, 0], [-0.1, 0.95, 0], [0, 0, 0.99]])
    H, B, E = np.array([[1.0, 0, 0], [0, 1, 1]]), np.array([[0.1, 0], [1, 0], [0, 1]]), [0, 1, 0]
    bank = make_filter(name, LinearModel(F, H, B=B, E=E, step=0.1), Q=0.002, R=0.25)
    x, errors = np.zeros(3), []
    bank.add([H @ x])
    for k in range(600):
        u = 3 * np.sin(0.3 * k)
        x = F @ x + np.multiply(E, u) + B @ random.normal(0, 0.045, 2)
        bank.predict(u=[u])
        bank.update([H @ x + random.normal(0, 0.5, 2)], scores=[0.3])
        errors.append(H @ (bank.state[0] - x))
    assert_sound(bank)
    assert np.std(errors[100:]) < (0.4 if name.startswith("akf_f") else 0.3)


@every_filter
def test_a_known_shift_changes_nothing_but_the_position(name):
    random = np.random.default_rng(4)
    z = wander(random, (100, 1, 1), 0.1, 1.0)[0] + random.normal(0, 0.1, (100, 1, 1))
    still, shaken = (make_filter(name, ConstantVelocity()) for _ in range(2))
    run_filter(still, z, 0.1)
    shaken.add(z[0])
    offset = 0.0
    for measurement in z[1:]:
        offset += (jolt := random.normal(0, 30))
        shaken.predict(0.1)
        shaken.shift([[jolt, 0]])
        shaken.update(measurement + offset)
    assert shaken.state[0] == pytest.approx(still.state[0] + [offset, 0], abs=1e-6)


@every_filter
def test_misuse_is_refused_with_the_cause(name):
    with pytest.raises(ParameterError, match="R must be symmetric and positive definite"):
        make_filter(name, ConstantVelocity(), R=-1)
    bank = make_filter(name, LinearModel(np.eye(2), [[1, 0], [0, 1]]))
    bank.add([[0, 0]])
    with pytest.raises(InputError, match=r"z must have shape \(1, 2\)"):
        bank.update([[0, 0, 0]])
    with pytest.raises(InputError, match="zero or more"):
        bank.predict(-1.0)
    with pytest.raises(InputError, match="whole number"):
        bank.predict(0.5)
    with pytest.raises(InputError, match="needs a model with E"):
        bank.predict(u=[1.0])

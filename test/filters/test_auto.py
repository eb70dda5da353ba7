import numpy as np
import pytest

from benchmarks.auto_filter import compare
from vot_tracking.evaluation.simulation import coloured_noise, run_filter, wander
from vot_tracking.filters import ConstantVelocity, make_filter


@pytest.mark.parametrize("unit", [0.01, 1.0, 100.0])
def test_it_finds_process_white_and_coloured_noise_in_any_unit(unit):
    random, shape = np.random.default_rng(0), (1800, 30, 1)
    error = 0.4 * coloured_noise(random, shape, np.exp(-1 / 6)) + random.normal(0, 0.2, shape)
    bank = make_filter("auto", ConstantVelocity())
    run_filter(bank, unit * (wander(random, shape, 1 / 30, 4.0)[0] + error), 1 / 30)
    assert bank.noise.process[0] == pytest.approx(4 * unit**2, rel=0.25)
    assert bank.noise.measurement[0] == pytest.approx(0.2 * unit**2, rel=0.25)
    assert bank.noise.correlation_time[0] == pytest.approx(0.2, rel=0.3)


@pytest.mark.parametrize(
    ("noise", "psi", "rate"), [(0.01, 0.0, 60), (0.1, 0.6, 5), (0.03, 0.9, 30)]
)
def test_it_is_near_the_optimum_and_its_ellipses_are_true(noise, psi, rate):
    ratio, position, velocity = compare(
        (noise, noise), psi, rate, targets=5, q=0.09, window=slice(10, 40)
    )
    assert ratio < 1.1
    assert position > 90
    assert 90 < velocity < 98


@pytest.mark.parametrize("noises", [(0.02, 0.1), (0.05, 0.01)])
def test_it_recovers_within_ten_seconds_from_a_fivefold_change(noises):
    assert compare(noises, 0.3, 15, targets=5, q=0.09, window=slice(40, 45))[0] < 1.1


def test_rare_gross_errors_hardly_move_the_estimate():
    random, shape = np.random.default_rng(0), (900, 10, 1)
    z = wander(random, shape, 1 / 30, 1.0)[0] + random.normal(0, 0.1, shape)
    z[100:] += 20 * (random.random((800, 10, 1)) < 0.003)
    bank = make_filter("auto", ConstantVelocity())
    run_filter(bank, z, 1 / 30)
    assert bank.noise.measurement[0] < 0.013

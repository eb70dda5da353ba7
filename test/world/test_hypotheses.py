"""The closed forms of `ranging`, against integration."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from vot_tracking.world.ranging import Hypotheses

RHO = np.linspace(-6, 8, 40_001)
factors = st.floats(0.3, 2).flatmap(lambda a: st.sampled_from([a, -a]))


def prior():
    return Hypotheses(*np.array([1.0, 0.25, 0.0, 0.0]).reshape(4, 1, 1, 1))


def integrated(likelihood):
    """The mean, the variance and the log evidence."""
    density = stats.norm(1, 0.5).pdf(RHO) * likelihood
    mean = np.average(RHO, weights=density)
    evidence = density.sum() * (RHO[1] - RHO[0])
    return mean, np.average((RHO - mean) ** 2, weights=density), np.log(evidence)


def moments(found):
    return found.rho.item(), found.variance.item(), found.log_likelihood.item()


@given(factors, st.floats(-1, 1), st.floats(0.01, 1))
def test_a_bound(a, excess, variance):
    y = a + excess * abs(a)
    expected = integrated(stats.norm.cdf((a * RHO - y) / np.sqrt(variance)))
    assert moments(prior().given_at_least(a, y, variance)) == pytest.approx(expected, abs=1e-6)


@given(factors, st.floats(-1, 1), st.floats(0.01, 1))
def test_an_equality(a, excess, variance):
    y = a + excess * abs(a)
    expected = integrated(np.sqrt(2 * np.pi) * stats.norm(a * RHO, np.sqrt(variance)).pdf(y))
    found = prior().given_equal(a, y, variance / 2, variance / 2)
    assert moments(found) == pytest.approx(expected, abs=1e-6)


def test_a_bound_that_is_clearly_met_changes_nothing():
    assert moments(prior().given_at_least(1.0, -5.0, 0.01)) == pytest.approx(moments(prior()))

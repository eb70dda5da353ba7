import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linear_sum_assignment

from vot_tracking.tracking.assignment import assign, pairs_within

seeds = st.integers(0, 2**32 - 1)


@given(seeds, st.integers(0, 30), st.integers(0, 30))
def test_gating_finds_the_same_pairs_as_the_full_matrix(seed, tracks, boxes):
    random = np.random.default_rng(seed)
    centres, points = random.integers(0, 50, (tracks, 2)), random.integers(0, 50, (boxes, 2))
    reach = random.integers(0, 20, (tracks, 2))
    expected = (np.abs(centres[:, None] - points) <= reach[:, None]).all(axis=2).nonzero()
    found = pairs_within(centres, reach, points)
    assert sorted(zip(*found, strict=True)) == sorted(zip(*expected, strict=True))


@given(seeds, st.sampled_from([(5, 7), (30, 10), (250, 300), (400, 200)]), st.floats(0, 0.3))
def test_assignment_has_the_greatest_total_gain(seed, shape, density):
    random = np.random.default_rng(seed)
    gains = random.uniform(0.1, 5, shape) * (random.random(shape) < density**2)
    rows, columns = assign(*gains.nonzero(), gains[gains > 0], shape)
    assert len(set(rows)) == len(set(columns)) == len(rows)
    assert (gains[rows, columns] > 0).all()
    best = gains[linear_sum_assignment(gains, maximize=True)].sum()
    assert gains[rows, columns].sum() == pytest.approx(best, rel=1e-4)

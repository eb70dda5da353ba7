import dataclasses

import numpy as np
import pytest
from scipy import stats

from vot_tracking.boxes import cornered
from vot_tracking.tracking import costs

BOX = np.array([[100.0, 200, 40, 100]])
ONE, FIRST = np.ones(1), np.zeros(1, dtype=int)
TRACK = costs.Predicted(
    boxes=BOX,
    corners=cornered(BOX),
    variances=np.full((1, 4), 25.0),
    usual_heights=100 * ONE,
    confidence=ONE,
    confirmed=ONE > 0,
    hidden=ONE < 0,
    gone=0 * ONE,
)


def detection(offset=0):
    return costs.Detected(BOX + offset, cornered(BOX + offset), ONE)


@pytest.mark.parametrize("cost", costs.WEIGHTS)
def test_a_perfect_match_costs_nothing(cost):
    assert cost(costs.Pairs(TRACK, detection(), FIRST, FIRST)) == pytest.approx([0])


def test_distance_and_vagueness_make_up_the_log_density_of_students_t():
    random, constants = np.random.default_rng(0), []
    for offset, variances in zip(
        random.normal(0, 9, (5, 4)), random.uniform(4, 90, (5, 4)), strict=True
    ):
        pair = costs.Pairs(
            dataclasses.replace(TRACK, variances=variances[None]), detection(offset), FIRST, FIRST
        )
        density = stats.multivariate_t(np.zeros(4), np.diag(variances), df=1).logpdf(offset)
        constants.append(density + 2.5 * costs.box_distance(pair) + costs.vagueness(pair))
    assert np.ptp(constants) < 1e-9


@pytest.mark.parametrize("cost", costs.WEIGHTS)
def test_each_term_can_be_taken_away_alone(monkeypatch, cost):
    pair = costs.Pairs(TRACK, detection([5, 3, 2, 8]), FIRST, FIRST)
    share, whole = costs.WEIGHTS[cost] * cost(pair), costs.gain(pair)
    monkeypatch.setattr(costs, "WEIGHTS", {k: w for k, w in costs.WEIGHTS.items() if k != cost})
    assert costs.gain(pair) == pytest.approx(whole + share)

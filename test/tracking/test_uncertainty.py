import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from vot_tracking import Tracker


def deviation(*, score=0.95, jitter=0.0, pace=0.0, **parameters):
    tracker, random = Tracker(**parameters), np.random.default_rng(0)
    for frame in range(40):
        box = random.normal([300, 100, 380, 300], jitter) + pace * frame * np.array([1, 0, 1, 0])
        tracks = tracker.update([box, (20, 100, 100, 300)], [score, 0.95], stamp=frame / 10)
    return np.sqrt(tracks.covariances[tracks.detection_indices == 0, 0, 0].item())


@pytest.mark.parametrize("change", [{"score": 0.6}, {"jitter": 8.0}, {"pace": 20.0}])
def test_a_weak_a_jittering_and_a_fast_box_are_less_certain(change):
    assert deviation(**change) > 1.1 * deviation()


def test_the_floor_scales_the_deviation():
    assert deviation(error_floor=0.2) == pytest.approx(2 * deviation(error_floor=0.1), rel=0.02)


@given(st.integers(0, 1000))
def test_the_published_covariance_is_the_filters_and_more(seed):
    random, trackers = np.random.default_rng(seed), (Tracker(), Tracker(error_floor=0))
    for frame in range(4):
        boxes, scores = random.normal([[300, 100, 380, 300]], 3), random.uniform(0.8, 1, 1)
        raised, own = (one.update(boxes, scores, stamp=frame / 10).covariances for one in trackers)
        assert (np.linalg.eigvalsh(own) > 0).all()
        assert (np.linalg.eigvalsh(raised - own) > 0).all()

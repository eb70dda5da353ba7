import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from vot_tracking import Tracker
from vot_tracking.tracking import uncertainty


def deviation(*, box=(300, 100, 380, 300), score=0.95, neighbour=(20, 100, 100, 300), **parameters):
    tracker, image = Tracker(**parameters), np.zeros((480, 640), np.uint8)
    for frame in range(40):
        tracks = tracker.update([box, neighbour], [score, 0.95], stamp=frame / 10, image=image)
    return np.sqrt(tracks.covariances[tracks.detection_indices == 0, 0, 0].item())


@pytest.mark.parametrize(
    "change", [{"score": 0.6}, {"neighbour": (320, 110, 400, 310)}, {"box": (560, 100, 640, 300)}]
)
def test_a_weak_an_overlapped_and_a_cut_box_are_less_certain(change):
    assert deviation(**change) > 1.03 * deviation()


def test_the_floor_is_the_least_deviation_and_scales_it():
    assert deviation(error_floor=0.05) >= 0.05 * 200
    assert deviation(error_floor=0.2) == pytest.approx(2 * deviation(error_floor=0.1), rel=0.02)


@given(st.integers(0, 1000))
def test_nothing_is_published_as_more_certain_than_the_filter_has_it(seed):
    random = np.random.default_rng(seed)
    variances, clues = random.uniform(0, 50, (5, 2, 2)), random.uniform(0, 3, (5, 10))
    assert (uncertainty.published(variances, random.uniform(0, 9, 5), clues) >= variances).all()
    assert uncertainty.published(variances, np.zeros(5), clues) == pytest.approx(variances)

"""A quick hold on the benchmark's scores, where the data is present."""

import numpy as np
import pytest
from scipy.optimize import approx_fprime

from benchmarks import metres
from benchmarks.fitting import covariance
from benchmarks.peers import ours
from benchmarks.sequences import load_row
from vot_tracking.evaluation.scoring import score_sequence, summarise
from vot_tracking.io.inputs import open_input
from vot_tracking.io.mot import read_mot
from vot_tracking.pipeline import Pipeline


@pytest.fixture
def scoring(data):
    pytest.importorskip("trackeval", reason="HOTA needs the evaluate extra")


@pytest.mark.parametrize(
    ("dataset", "stride", "hota"),
    [("mot15", 3, 36.5), ("mot17", 3, 68.8), ("mot17", 6, 69.0), ("dancetrack", 4, 60.0)],
)
def test_hota_and_coverage_hold(scoring, dataset, stride, hota):
    score = summarise([item.score(ours(item.rate)) for item in load_row(dataset, stride)])
    assert score.hota > hota
    assert 90 <= score.coverage <= 98


def test_the_fit_raises_the_filters_variances_until_they_cover(scoring):
    samples = covariance.gather(load_row("mot15", 3)[0])
    weights = covariance.fit(samples)
    before, after = (samples.distances(share * weights)[1] < 5.991 for share in (0, 1))
    assert before[:, 0].mean() < 0.88
    assert after.mean(axis=0) == pytest.approx([0.94, 0.94], abs=0.04)


def test_the_fits_slopes_are_those_of_its_loss():
    random = np.random.default_rng(0)
    variances, clues = random.uniform(0.1, 1, (50, 2, 2)), random.uniform(0, 1, (50, 3))
    samples = covariance.Samples(variances, clues, random.normal(0, 2, (50, 2, 2)), clues[:, 0])
    slopes = approx_fprime(
        np.zeros(6),
        lambda logs: covariance.loss(samples, np.exp(logs).reshape(3, 2))[0].sum(),
        1e-7,
    )
    assert covariance.loss(samples, np.ones((3, 2)))[1].ravel() == pytest.approx(slopes, abs=1e-4)


def test_the_papers_video_holds_its_hota(scoring, data):
    folder = data / "mot15" / "PETS09-S2L1"
    results = Pipeline({}).run(open_input(folder / "vtest.avi", fps=7))
    labels = read_mot(folder / "gt" / "gt.txt")
    assert summarise([score_sequence(labels, ((f.number, r.tracks) for f, r in results))]).hota > 45


def test_the_metres_hold(data):
    figures = metres.pets({})
    assert figures["position RMSE (m)"] < 0.5
    assert figures["velocity RMSE (m/s)"] < 0.5
    assert 90 <= figures["coverage (%)"] <= 98

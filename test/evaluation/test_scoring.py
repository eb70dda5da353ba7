import numpy as np
import pytest

from vot_tracking.evaluation.comparison import score_run
from vot_tracking.evaluation.runs import Run
from vot_tracking.evaluation.scoring import CHI2_95, IOU_THRESHOLDS, score_sequence, summarise
from vot_tracking.io.mot import MotTable
from vot_tracking.io.results import read_labels, read_results
from vot_tracking.tracking.tracks import Tracks

trackeval = pytest.importorskip("trackeval", reason="scoring needs the evaluate extra")

BOX = np.array([0.0, 0, 40, 100])
LABELS = MotTable(
    np.arange(1, 11), np.ones(10), np.tile(BOX, (10, 1)), np.ones(10), np.zeros((10, 0))
)


def score(ids=(1,) * 10, shifts=(0,) * 10, variance=0.0):
    """One track a frame against one still label; id 0 is no track."""
    results = []
    for frame, (identity, shift) in enumerate(zip(ids, shifts, strict=True), start=1):
        tracks = Tracks(
            stamp=frame,
            ids=np.array([identity]),
            boxes=BOX[None] + (shift, 0, shift, 0),
            covariances=variance * np.eye(4)[None],
        )
        results.append((frame, tracks if identity else Tracks(stamp=frame)))
    return summarise([score_sequence(LABELS, results)])


def test_the_labels_themselves_score_full_marks():
    found = score()
    assert (found.hota, found.idf1, found.mota, found.rmse) == pytest.approx((100, 100, 100, 0))
    assert np.isnan([found.coverage, found.ellipse]).all()


def test_a_switch_half_way_halves_the_association():
    found = score(ids=(1,) * 5 + (2,) * 5)
    assert (found.hota, found.idf1, found.mota) == pytest.approx((100 * 0.5**0.5, 50, 90))
    assert (found.switches, found.fragments) == (1, 0)


def test_straying_from_the_label_is_a_fragment_two_misses_and_two_false_boxes():
    found = score(shifts=(0, 0, 0, 99, 99, 0, 0, 0, 0, 0))
    assert (found.mota, found.switches, found.fragments) == pytest.approx((60, 0, 1))


def test_a_shift_sets_the_error_and_the_precision():
    found = score(shifts=(9,) * 10)
    assert found.rmse == pytest.approx(9)
    assert found.precision == pytest.approx(100 * (IOU_THRESHOLDS < 31 / 49))


def test_coverage_counts_the_errors_inside_the_ellipse():
    found = score(shifts=(4.8,) * 7 + (5.0,) * 3, variance=4)
    assert (found.coverage, found.ellipse) == pytest.approx((70, 2 * CHI2_95**0.5))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("case", [{"ids": (0,) * 10}, {"shifts": (500,) * 10}])
def test_no_match_scores_nothing(case):
    found = score(**case, variance=1)
    assert found.hota == found.idf1 == found.precision.max() == 0
    assert np.isnan([found.rmse, found.coverage, found.ellipse]).all()


@pytest.mark.parametrize("seed", range(3))
def test_scores_equal_those_of_trackevals_own_pipeline_with_distractors(tmp_path, seed):
    random, labels, results = np.random.default_rng(seed), [], []
    for identity, kind in enumerate((1, 1, 1, 1, 1, 2, 3, 7, 8, 9, 12), start=1):
        start, velocity = random.uniform(50, 250, 2), random.normal(0, 2, 2)
        flag = int(kind == 1 and identity != 5)
        for frame in {*range(1, 41)} - {20}:
            box = np.array([*(start + frame * velocity), 40, 100])
            labels.append((frame, identity, *box, flag, kind, 1))
            if random.random() < 0.85 and frame not in (10, 40):
                track = identity + 20 * (frame > 6 * identity)
                results.append((frame, track, *(box + random.normal(0, 5, 4)), 1, -1, -1, -1))
    results.append((20, 99, 5, 5, 40, 100, 1, -1, -1, -1))
    paths = tmp_path / "scene/gt/gt.txt", tmp_path / "ours/data/scene.txt"
    for path, rows in zip(paths, (labels, results), strict=True):
        path.parent.mkdir(parents=True)
        np.savetxt(path, rows, fmt="%g", delimiter=",")

    quiet = {"PRINT_CONFIG": False}
    dataset = trackeval.datasets.MotChallenge2DBox(
        quiet
        | {"GT_FOLDER": str(tmp_path), "TRACKERS_FOLDER": str(tmp_path), "SKIP_SPLIT_FOL": True}
        | {"TRACKERS_TO_EVAL": ["ours"], "SEQ_INFO": {"scene": 40}}
    )
    data = dataset.get_preprocessed_seq_data(
        dataset.get_raw_seq_data("ours", "scene"), "pedestrian"
    )
    assert data["num_tracker_dets"] < 0.8 * len(results), "the distractors must matter"
    hota = trackeval.metrics.HOTA().eval_sequence(data)
    clear = trackeval.metrics.CLEAR(dict(quiet)).eval_sequence(data)
    identity = trackeval.metrics.Identity(dict(quiet)).eval_sequence(data)

    found = score_run(read_labels(paths[0]), Run("ours", *read_results(paths[1]))).summary
    assert (found.hota, found.idf1, found.mota) == pytest.approx(
        (100 * hota["HOTA"].mean(), 100 * identity["IDF1"], 100 * clear["MOTA"])
    )
    assert (found.switches, found.fragments) == (clear["IDSW"], clear["Frag"])

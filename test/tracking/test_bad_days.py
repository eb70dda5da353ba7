"""Odd stamps and other people's detections."""

import tracemalloc

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from test.robot import Robot, make_stage, step
from test.tracking.test_tracker import box, follow
from vot_tracking import InputError, Tracker
from vot_tracking.boxes import Detections
from vot_tracking.detection.registry import DetectorParameters
from vot_tracking.detection.stage import DetectionStage
from vot_tracking.evaluation.scene import DemoScene
from vot_tracking.filters.registry import FILTERS
from vot_tracking.limits import MAX_DETECTIONS, MAX_TRACKS
from vot_tracking.navigation.obstacles import ObstacleGrid
from vot_tracking.stage import StageParameters, TrackingStage

STAMPS = 100 + np.arange(120) / 30


def walker(stamp):
    noise = np.random.default_rng(round(30 * stamp)).normal(0, 1.5, 4)
    return [np.add(box(60 * (stamp - 100)), noise)]


@pytest.mark.parametrize("strays", [[102.0], [101.9], [5.0], [101.9, 101.93], [102.0] * 9])
def test_a_late_or_repeated_message_changes_nothing(strays):
    plain = follow(Tracker(), walker, STAMPS)[-1]
    disturbed = follow(Tracker(), walker, [*STAMPS[:61], *strays, *STAMPS[61:]])[-1]
    assert disturbed.ids.tolist() == [1]
    assert disturbed.boxes.tolist() == plain.boxes.tolist()


def test_a_loop_gives_the_same_tracks_under_new_ids():
    tracks = follow(Tracker(), walker, [*STAMPS, *STAMPS])
    assert (tracks[119].ids.tolist(), tracks[-1].ids.tolist()) == ([1], [2])
    assert tracks[-1].boxes.tolist() == tracks[119].boxes.tolist()


def test_a_loop_starts_the_background_afresh():
    stage, frames = DetectionStage(DetectorParameters()), list(DemoScene(2, 10).frames())
    first, second = (
        [stage.detect(f.image, f.stamp).boxes.tolist() for f in frames] for _ in range(2)
    )
    assert first == second
    assert first[-1]


def test_tracks_age_during_silence():
    tracks = follow(Tracker(), lambda t: [box(50)], [*STAMPS, *(STAMPS + 60)])
    assert {int(i) for frame in tracks[120:] for i in frame.ids} == {2}


def test_rounding_stamps_to_a_millisecond_changes_almost_nothing():
    exact, rounded = (follow(Tracker(), walker, stamps) for stamps in (STAMPS, STAMPS.round(3)))
    for first, second in zip(exact, rounded, strict=True):
        assert first.ids.tolist() == second.ids.tolist()
        assert first.boxes == pytest.approx(second.boxes, abs=0.1)


@pytest.mark.parametrize(
    ("bad", "score"),
    [
        ([np.nan, 0, 9, 9], 0.9),
        ([0, 0, np.inf, 9], 0.9),
        ([500, 5, 500, 9], 0.9),
        ([509, 9, 500, 0], 0.9),
        ([0, 0, 1e300, 1e300], 0.9),
        ([-900, -900, -800, -700], 0.9),
        (box(500), np.nan),
        (box(500), 87.0),
        (box(500), -3.0),
    ],
)
def test_the_good_box_beside_a_bad_one_is_tracked(bad, score):
    tracks = follow(Tracker(), lambda t: [bad, box(50)], STAMPS[:20], scores=[score, 0.9])[-1]
    assert tracks.boxes[tracks.detection_indices == 1] == pytest.approx(np.array([box(50)]))
    assert (tracks.scores <= 1).all()


@pytest.mark.parametrize("score", [0.0, 0.35, 87.0])
def test_a_detector_with_its_own_idea_of_scores_is_tracked(score):
    assert follow(Tracker(), walker, STAMPS[:20], scores=[score])[-1].ids.tolist() == [1]


@pytest.mark.parametrize(("score", "birth_score"), [(0.05, 0.0), (0.2, 0.5)])
def test_it_says_so_if_no_detection_ever_scores_enough(score, birth_score):
    stage = TrackingStage(StageParameters(birth_score=birth_score))
    for stamp in STAMPS[:10]:
        assert not len(
            stage.update(Detections(np.array([box(50)]), np.array([score])), stamp).tracks
        )
    assert "none of the 10 detections" in stage.warnings()[0]


def test_too_many_detections_are_refused_and_too_many_tracks_reported():
    def grid(count, row):
        corners = np.column_stack((100.0 * np.arange(count), np.full(count, 1000.0 * row)))
        return Detections(np.hstack((corners, corners + 10)), np.ones(count))

    stage = TrackingStage(StageParameters(confirmation_time=0))
    with pytest.raises(InputError, match=f"the limit is {MAX_DETECTIONS}"):
        stage.update(grid(MAX_DETECTIONS + 1, 0), 0.0)
    for row in range(3):
        stage.update(grid(MAX_DETECTIONS, row), 1 + row / 30)
    assert len(stage.image.tracks) == MAX_TRACKS
    assert "live tracks" in stage.warnings()[0]


numbers = st.one_of(st.floats(-50, 1000), st.floats(), st.sampled_from([0.0, 100.0, 101.0, 200.0]))
sized = st.tuples(st.floats(-100, 1000), st.floats(-100, 800), st.floats(0, 300), st.floats(0, 900))
boxes = st.one_of(
    st.tuples(*[numbers] * 4), sized.map(lambda b: (b[0], b[1], b[0] + b[2], b[1] + b[3]))
)
rows = st.lists(
    st.tuples(boxes, st.one_of(st.floats(0.5, 1), st.floats()), st.sampled_from(["", "car"])),
    max_size=4,
)
steps = st.one_of(st.floats(0, 0.2), st.floats(-3, 3), st.sampled_from([1e-9, 1e9, -1e9]))


@pytest.mark.filterwarnings("error::RuntimeWarning")
@settings(max_examples=120)
@given(
    st.sampled_from(list(FILTERS)),
    st.lists(st.tuples(steps, rows, st.integers(1, 3), st.floats(-1, 1)), max_size=12),
)
def test_arbitrary_boxes_and_stamps_never_give_nan_or_a_negative_size(name, frames):
    stage, grid, stamp = make_stage(Robot(), filter=name, confirmation_time=0), ObstacleGrid(), 0.0
    for dt, found, repeats, yaw in frames:
        corners, scores, classes = (np.array([row[k] for row in found]) for k in range(3))
        for _ in range(repeats):
            stamp += dt
            result = step(
                stage, Robot(yaw=yaw), Detections(corners.reshape(-1, 4), scores, classes), stamp
            )
            tracks, world = result.tracks, result.world
            assert len(set(tracks.ids)) == len(tracks)
            assert (tracks.boxes[:, 2:] > tracks.boxes[:, :2]).all()
            outputs = [
                tracks.boxes,
                tracks.velocities,
                tracks.scores,
                np.linalg.cholesky(tracks.covariances),
            ]
            if world is not None:
                assert (world.sizes > 0).all()
                outputs += [
                    world.positions,
                    world.velocities,
                    np.linalg.cholesky(world.covariances),
                ]
                outputs += grid.update(world, stamp, stage.parameters.obstacles)
            assert all(np.isfinite(values).all() for values in outputs)


def test_memory_does_not_grow_with_the_square_of_overlapping_boxes():
    random, stage = np.random.default_rng(0), make_stage(Robot())
    tracemalloc.start()
    for frame in range(3):
        boxes = np.tile(random.normal(300, 3, (2500, 2)), 2) + np.array([0, 0, 40, 100])
        result = step(stage, Robot(), Detections(boxes, np.ones(2500)), frame / 5)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert len(result.world) >= 2500
    assert peak < 600e6, "each track has nine shapes of 2 kB; all pairs would take 100 GB"

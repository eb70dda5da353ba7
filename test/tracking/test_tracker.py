import numpy as np
import pytest

from vot_tracking import InputError, Tracker


def box(x, y=100.0, height=100.0):
    return [x - 0.2 * height, y - height / 2, x + 0.2 * height, y + height / 2]


def follow(tracker, boxes_at, stamps, **options):
    return [tracker.update(boxes_at(stamp), stamp=stamp, **options) for stamp in stamps]


@pytest.mark.parametrize("rate", [5, 30, 100])
def test_velocity_is_in_pixels_a_second_at_any_rate(rate):
    tracks = follow(Tracker(), lambda t: [box(60 * t, 100 - 10 * t)], np.arange(0, 3, 1 / rate))[-1]
    assert tracks.ids.tolist() == [1]
    assert tracks.velocities[0] == pytest.approx([60, -10], abs=0.5)


def test_targets_that_cross_keep_their_ids():
    random = np.random.default_rng(0)

    def crossing(t):
        return random.permutation([box(100 * t), box(400 - 100 * t)]) + random.normal(0, 1, (2, 4))

    tracks = follow(Tracker(), crossing, np.arange(0, 4, 0.05))
    first, last = tracks[10], tracks[-1]
    assert last.ids.tolist() == first.ids.tolist() == [1, 2]
    assert (np.sign(last.velocities[:, 0]) == np.sign(first.velocities[:, 0])).all()


def test_a_hidden_target_coasts_with_growing_covariance_and_keeps_its_id():
    stamps = np.arange(0, 4, 0.05)
    tracks = follow(Tracker(), lambda t: [] if 1.99 < t < 3 else [box(80 * t)], stamps)
    seen, hidden = tracks[39], tracks[41]
    assert hidden.coasting.tolist() == [True]
    assert hidden.centres[0, 0] == pytest.approx(80 * stamps[41], abs=1)
    assert hidden.covariances[0, 0, 0] > seen.covariances[0, 0, 0]
    assert tracks[-1].ids.tolist() == [1]


def test_a_target_that_stays_away_is_deleted():
    tracker = Tracker(max_coast_time=1.0)
    tracks = follow(tracker, lambda t: [] if 1 < t < 2.5 else [box(50)], np.arange(0, 3, 0.1))
    assert len(tracks[24]) == 0
    assert tracks[-1].ids.tolist() == [2]


def test_a_single_false_detection_is_never_reported():
    stamps = np.arange(0, 2, 0.05)
    tracks = follow(Tracker(), lambda t: [box(50)] if t == stamps[30] else [], stamps)
    assert not any(len(frame) for frame in tracks)


def test_boxes_of_different_classes_never_share_a_track():
    tracker = Tracker()
    follow(tracker, lambda t: [box(50)], np.arange(0, 1, 0.1), classes=["person"])
    tracks = follow(tracker, lambda t: [box(50)], np.arange(1, 2, 0.1), classes=["dog"])[-1]
    assert tracks.ids[~tracks.coasting].tolist() == [2]
    assert tracks.classes[~tracks.coasting].tolist() == ["dog"]


def test_weak_detections_continue_a_track_but_start_none():
    tracker = Tracker()
    follow(tracker, lambda t: [box(50)], np.arange(0, 1, 0.1), scores=[0.9])
    tracks = follow(tracker, lambda t: [box(400), box(50)], np.arange(1, 4, 0.1), scores=[0.2, 0.2])
    assert tracks[-1].ids.tolist() == [1]
    assert tracks[-1].detection_indices.tolist() == [1]


def test_each_class_can_have_its_own_filter():
    def run(classes, **parameters):
        random = np.random.default_rng(0)
        boxes = np.array([box(50), box(500), box(900)])
        tracker = Tracker(**parameters)
        return follow(
            tracker,
            lambda t: boxes + random.normal(0, 1, (3, 4)),
            np.arange(0, 3, 0.1),
            classes=classes,
        )[-1]

    mixed = run(["person", "car", "person"], class_filters=["car=kf"])
    fixed = run(["person", "car", "person"], filter="kf")
    assert mixed.covariances[1] == pytest.approx(fixed.covariances[1], rel=1e-3)
    assert mixed.covariances[0] != pytest.approx(fixed.covariances[0], rel=1e-3)


def test_reset_forgets_tracks_and_time_but_reuses_no_id():
    tracker = Tracker()
    follow(tracker, lambda t: [box(50)], np.arange(10, 11, 0.1))
    tracker.reset()
    assert follow(tracker, lambda t: [box(50)], np.arange(0, 1, 0.1))[-1].ids.tolist() == [2]


@pytest.mark.parametrize(
    ("arguments", "reason"),
    [
        ({"boxes": [[1, 2, 3]]}, r"boxes must have shape \(N, 4\)"),
        ({"boxes": [box(0)], "scores": [1, 1]}, r"scores must have shape \(1,\)"),
        ({"boxes": [box(0)], "classes": []}, r"classes must have shape \(1,\)"),
        ({"boxes": [["a", 1, 2, 3]]}, "must be an array of numbers"),
        ({"boxes": [], "stamp": float("nan")}, "stamp must be a finite"),
    ],
)
def test_a_malformed_call_names_the_cause(arguments, reason):
    with pytest.raises(InputError, match=reason):
        Tracker().update(**{"stamp": 0.0, **arguments})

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
    tracks = follow(Tracker(error_floor=0), lambda t: [] if 1.99 < t < 3 else [box(80 * t)], stamps)
    seen, hidden = tracks[39], tracks[41]
    assert hidden.coasting.tolist() == [True]
    assert hidden.centres[0, 0] == pytest.approx(80 * stamps[41], abs=1)
    assert hidden.covariances[0, 2, 2] > seen.covariances[0, 2, 2]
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


def test_strict_classes_never_share_a_track():
    tracker = Tracker(strict_classes=True)
    follow(tracker, lambda t: [box(50)], np.arange(0, 1, 0.1), classes=["person"])
    tracks = follow(tracker, lambda t: [box(50)], np.arange(1, 2, 0.1), classes=["dog"])[-1]
    assert tracks.ids[~tracks.coasting].tolist() == [2]
    assert tracks.classes[~tracks.coasting].tolist() == ["dog"]


def test_weak_detections_continue_a_track_at_once_and_start_one_only_by_lasting():
    tracker = Tracker()
    follow(tracker, lambda t: [box(50)], np.arange(0, 1, 0.1), scores=[0.9])
    tracks = follow(tracker, lambda t: [box(400), box(50)], np.arange(1, 4, 0.1), scores=[0.2, 0.2])
    assert (tracks[18].ids.tolist(), tracks[18].detection_indices.tolist()) == ([1], [1])
    assert tracks[-1].ids.tolist() == [1, 2]


def test_each_class_can_have_its_own_filter():
    def run(classes, **parameters):
        random = np.random.default_rng(0)
        boxes = np.array([box(50), box(500), box(900)])
        tracker = Tracker(error_floor=0, **parameters)
        return follow(
            tracker,
            lambda t: boxes + random.normal(0, 1, (3, 4)),
            np.arange(0, 3, 0.1),
            classes=classes,
        )[-1]

    mixed = run(["person", "car", "person"], class_filters=["car=kf"])
    fixed = run(["person", "car", "person"], filter="kf")
    assert mixed.covariances[1, 2:] == pytest.approx(fixed.covariances[1, 2:], rel=1e-3)
    assert mixed.covariances[0, 2:] != pytest.approx(fixed.covariances[0, 2:], rel=1e-3)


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


@pytest.mark.parametrize("rate", [15, 30])
def test_a_ball_that_moves_further_than_its_size_in_a_frame_is_tracked(rate):
    tracks = follow(
        Tracker(), lambda t: [box(40 * rate * t, 300 - 10 * rate * t, 20)], np.arange(20) / rate
    )
    assert tracks[-1].velocities[-1] == pytest.approx([40 * rate, -10 * rate], rel=0.02)
    assert len({int(frame.ids[frame.detection_indices == 0][0]) for frame in tracks[3:]}) == 1


def test_a_steady_detection_of_modest_score_beside_a_strong_one_becomes_a_track():
    tracks = follow(
        Tracker(), lambda t: [box(50), box(400)], np.arange(0, 1.5, 0.05), scores=[0.95, 0.55]
    )
    assert (len(tracks[5]), len(tracks[-1])) == (1, 2)


def test_a_crowd_keeps_its_ids_and_classes_apart():
    """Enough boxes for the sparse path. Each person has a dog in the very same place."""
    random = np.random.default_rng(0)
    starts = np.array([box(150 * (k % 20), 250 * (k // 20)) for k in range(200)] * 2)
    tracks = follow(
        Tracker(strict_classes=True),
        lambda t: starts + 30 * t + random.normal(0, 1, starts.shape),
        np.arange(0, 1, 0.05),
        classes=["person"] * 200 + ["dog"] * 200,
    )[-1]
    assert tracks.ids.tolist() == list(range(1, 401))
    assert tracks.detection_indices.tolist() == list(range(400))


def first_and_last_id(boxes_at, seconds, **options):
    tracks = follow(Tracker(), boxes_at, np.arange(0, seconds, 0.1), **options)
    return [frame.ids[frame.detection_indices == 0].item() for frame in (tracks[5], tracks[-1])]


@pytest.mark.parametrize(("width", "ids"), [(640, [1, 2]), (1280, [1, 1])])
def test_who_shows_where_someone_has_left_the_image_is_another(width, ids):
    """The same boxes, at the border of a narrow image and in the middle of a wide one."""

    def boxes(t):
        return [box(520 + 50 * t)] if t < 1.95 else [box(615, height=110)] * bool(t > 2.45)

    assert first_and_last_id(boxes, 3.5, image=np.zeros((480, width), np.uint8)) == ids


@pytest.mark.parametrize("rate", [15, 30, 60])
def test_a_box_around_two_who_pass_does_not_hand_the_ids_over(rate):
    random = np.random.default_rng(0)

    def passing(t):
        both = np.array([box(60 * t), box(360 - 60 * t, 98)])
        if abs(t - 3) < 0.25:
            both = np.hstack((both[:, :2].min(axis=0), both[:, 2:].max(axis=0)))[None]
        return both + random.normal(0, 1, both.shape)

    assert follow(Tracker(), passing, np.arange(0, 5, 1 / rate))[-1].detection_indices.tolist() == [
        0,
        1,
    ]


@pytest.mark.parametrize("rate", [2, 5, 10, 30, 100])
@pytest.mark.parametrize("score", [0.3, 0.4])
def test_a_steady_weak_object_is_tracked_at_any_rate(rate, score):
    stamps, scores = np.arange(0, 5, 1 / rate), [0.92, score]
    tracks = follow(Tracker(), lambda t: [box(50), box(400)], stamps, scores=scores)
    assert {tuple(frame.ids) for frame in tracks[3 * rate :]} == {(1, 2)}


@pytest.mark.parametrize("name", ["auto", "cmn_ufir"])
def test_a_box_keeps_the_width_of_limbs_that_swing(name):
    stamps = np.arange(0, 6, 0.05)

    def swinging(t):
        return [np.add(box(200), np.sin(6 * t) * np.array([-10, 0, 10, 0]))]

    tracks = follow(Tracker(filter=name), swinging, stamps)[-20:]
    widths = [frame.boxes[0, 2] - frame.boxes[0, 0] for frame in tracks]
    assert widths == pytest.approx(40 + 20 * np.sin(6 * stamps[-20:]), abs=2)

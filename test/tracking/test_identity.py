"""Looks, the camera's motion, and detectors with awkward habits."""

import numpy as np
import pytest

from test.shirts import BLUE, GREEN, RED, WALL, box, picture
from vot_tracking import InputError, ParameterError, Tracker
from vot_tracking.tracking.camera_motion import CameraMotion, moved
from vot_tracking.tracking.looks import Embedding


def show(tracker, people, stamp, **options):
    """The id of each person."""
    tracks = tracker.update([p[0] for p in people], stamp=stamp, image=picture(people, **options))
    ids = dict(zip(tracks.detection_indices.tolist(), tracks.ids.tolist(), strict=True))
    return [ids.get(row) for row in range(len(people))]


def after_absence(before, after, seconds=6.0, gain=1.0, **parameters):
    tracker = Tracker(**parameters)
    for stamp in np.arange(0, 2, 0.1):
        first = show(tracker, before, stamp)
    for stamp in np.arange(2, 2 + seconds, 0.1):
        show(tracker, [], stamp)
    for stamp in np.arange(2 + seconds, 3 + seconds, 0.1):
        last = show(tracker, after, stamp + 0.05, gain=gain)
    return first, last


@pytest.mark.parametrize("gain", [1.0, 0.6, 1.2])
def test_two_who_come_back_in_each_others_place_get_their_ids_in_any_light(gain):
    before, after = [(box(100), RED), (box(400), BLUE)], [(box(420), RED), (box(90), BLUE)]
    first, last = after_absence(before, after, gain=gain)
    assert first == last


@pytest.mark.parametrize(
    ("before", "after", "options"),
    [
        ([(box(100), RED)], [(box(100), GREEN)], {}),
        ([(box(100), RED), (box(400), RED)], [(box(250), RED)], {}),
        ([(box(100), RED)], [(box(100), RED)], {"memory_time": 4.0}),
        ([(box(100), RED)], [(box(100), RED)], {"use_image": False}),
    ],
    ids=["a stranger", "one of two alike", "forgotten", "switched off"],
)
def test_who_gets_a_new_id(before, after, options):
    first, last = after_absence(before, after, **options)
    assert last[0] > max(first)


def test_two_who_meet_unseen_and_turn_back_keep_their_ids():
    tracker, seen = Tracker(), []
    for stamp in np.arange(0, 5, 0.1):
        gap = 90 * abs(2.5 - stamp)
        people = [(box(295 - gap), RED), (box(295 + gap), BLUE)]
        seen.append(show(tracker, people if gap > 30 else [], stamp))
    assert seen[5] == seen[-1] == [1, 2]


def test_a_jerky_pan_loses_nobody():
    tracker, pans = Tracker(), np.cumsum([0] * 5 + [55, 0, -50, 60, -55] * 4) + 300
    for frame, pan in enumerate(pans.tolist()):
        people = [(box(left - pan, width=30), RED) for left in (500, 560, 620)]
        ids = show(tracker, people, frame / 10, pan=pan)
    assert ids == [1, 2, 3]


def test_someone_who_fills_the_view_is_not_taken_for_the_cameras_motion():
    motion, coat = CameraMotion(), WALL[::-1, 1000:1420]
    for left in (60, 80):
        image = WALL[:, :640].copy()
        image[:, left : left + 420] = coat
        found = motion.follow(image, np.array([[left, 0, left + 420, 480.0]]))
    corners = np.array([box(100.0)])
    assert found is None or moved(corners, found) == pytest.approx(corners, abs=1)


def test_grey_images_do_no_harm():
    tracker = Tracker()
    for frame in range(30):
        people = [(box(50 + 9 * frame), RED), (box(400 - 9 * frame, 170), BLUE)]
        grey = picture(people)[..., 1]
        tracks = tracker.update([p[0] for p in people], stamp=frame / 10, image=grey)
    assert tracks.ids[tracks.detection_indices.argsort()].tolist() == [1, 2]


def test_a_model_gets_normalised_rgb_crops_and_its_looks_give_ids_back(tmp_path):
    onnx = pytest.importorskip("onnx", reason="the onnx package builds the test model")
    value, path = onnx.helper.make_tensor_value_info, str(tmp_path / "mean_colour.onnx")
    graph = onnx.helper.make_graph(
        [onnx.helper.make_node("GlobalAveragePool", ["crop"], ["look"])],
        "mean colour",
        [value("crop", onnx.TensorProto.FLOAT, [1, 3, 32, 16])],
        [value("look", onnx.TensorProto.FLOAT, [1, 3, 1, 1])],
    )
    versions = {"opset_imports": [onnx.helper.make_opsetid("", 11)], "ir_version": 7}
    onnx.save(onnx.helper.make_model(graph, **versions), path)

    look = Embedding(path).describe(picture([(box(100), RED)]), np.array([[105.0, 155, 145, 200]]))
    expected = (np.array(RED[::-1]) / 255 - (0.485, 0.456, 0.406)) / (0.229, 0.224, 0.225)
    assert look[0] == pytest.approx(expected / np.linalg.norm(expected), abs=1e-4)
    before, after = [(box(100), RED), (box(400), BLUE)], [(box(420), RED), (box(90), BLUE)]
    assert after_absence(before, after, reid_model=path) == ([1, 2], [1, 2])


def test_a_bad_image_or_model_is_named(tmp_path):
    with pytest.raises(InputError, match="float64"):
        Tracker().update([], stamp=0, image=np.zeros((48, 64, 3)))
    with pytest.raises(ParameterError, match="reid_model"):
        Tracker(reid_model=str(tmp_path / "missing.onnx"))


def last_of(frames, **parameters):
    tracker = Tracker(**parameters)
    for number, (boxes, scores, classes) in enumerate(frames):
        tracks = tracker.update(boxes, scores, stamp=number / 30, classes=classes)
    return sorted(zip(tracks.ids.tolist(), tracks.classes.tolist(), strict=True))


def test_a_flickering_class_gives_one_track_with_the_usual_one():
    frames = [([box(100)], [0.9], ["truck" if k % 4 == 3 else "car"]) for k in range(60)]
    assert last_of(frames) == [(1, "car")]


@pytest.mark.parametrize(
    ("classes", "strict", "count"),
    [(["car", "truck"], False, 1), (["car", "truck"], True, 2), (["person", "bicycle"], False, 2)],
)
def test_two_classes_in_one_place(classes, strict, count):
    frames = [([box(100), box(101)], [0.9, 0.8], classes)] * 60
    assert len(last_of(frames, strict_classes=strict)) == count


def test_a_steady_weak_detection_is_tracked_beside_a_strong_one():
    assert len(last_of([([box(100), box(400)], [0.95, 0.35], None)] * 120)) == 2


@pytest.mark.parametrize("stride", [2, 5, 10])
def test_a_detector_that_runs_on_every_nth_frame(stride):
    frames = [([box(100 + k)] * (k % stride == 0), None, None) for k in range(61)]
    assert last_of(frames) == [(1, "")]

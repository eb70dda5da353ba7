import numpy as np
import pytest

from test.robot import Robot, make_stage, person, step
from vot_tracking import ParameterError
from vot_tracking.boxes import Detections

TRUE = Robot().detect([person(4, 1)])


def last(boxes, name, **parameters):
    stage = make_stage(Robot(), **parameters)
    found = Detections(boxes, TRUE.scores, np.array([name], dtype=object))
    return stage, [step(stage, Robot(), found, k / 10) for k in range(12)][-1]


@pytest.mark.parametrize(
    ("boxes", "size", "fit"),
    [
        (TRUE.boxes * [2 / 3, 8 / 9, 2 / 3, 8 / 9], "640x640", "stretch"),
        (TRUE.boxes * 2 / 3 + [0, 80, 0, 80], "640x640", "letterbox"),
        (TRUE.boxes / [960, 720, 960, 720], "1x1", "stretch"),
    ],
)
def test_boxes_in_the_networks_pixels(boxes, size, fit):
    stage, result = last(boxes, "person", **{"detections.size": size, "detections.fit": fit})
    assert result.tracks.boxes == pytest.approx(TRUE.boxes)
    assert result.world.positions[0, :2] == pytest.approx([4, 1], abs=0.15)
    assert not stage.warnings()


@pytest.mark.parametrize(("names", "number"), [("coco", "0"), ("VOC", "15"), ("cone, person", "1")])
def test_numeric_classes_get_names(names, number):
    stage, result = last(TRUE.boxes, number, **{"detections.class_names": names})
    assert result.tracks.classes.tolist() == ["person"]
    assert not stage.warnings()


def test_numbers_without_names_and_a_followed_class_that_never_occurs_are_pointed_out():
    numbers, followed = last(TRUE.boxes, "0", **{"target.class_name": "person"})[0].warnings()
    assert "set detections.class_names" in numbers
    assert "only '0' has occurred" in followed


def test_a_malformed_size_is_refused():
    with pytest.raises(ParameterError, match="like 640x640"):
        make_stage(Robot(), **{"detections.size": "640"})

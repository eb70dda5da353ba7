import pytest

from vot_tracking import ParameterError, Tracker
from vot_tracking.detection.registry import DetectorParameters
from vot_tracking.io.params_file import parse_option


def test_dotted_names_reach_into_groups_and_whole_numbers_become_floats():
    parameters = DetectorParameters().updated({"background.threshold": 12})
    assert repr(parameters.background.threshold) == "12.0"


@pytest.mark.parametrize(
    ("values", "reason"),
    [
        ({"min_score": 2}, "min_score must be a number from 0 to 1, not 2"),
        ({"min_score": float("nan")}, "must be a number"),
        ({"min_score": True}, "must be a number"),
        ({"filter": "kalman"}, "filter must be one of"),
        ({"filtre": "kf"}, "did you mean 'filter'"),
        ({"class_filters": ["car"]}, "entries like 'car=kf'"),
        ({"class_filters": "car=kalman"}, "the filter of car must be one of"),
    ],
)
def test_a_bad_parameter_is_refused_with_the_reason(values, reason):
    with pytest.raises(ParameterError, match=reason):
        Tracker(**values)


@pytest.mark.parametrize(
    ("option", "value"),
    [
        ("filter:=KF", "kf"),
        ("class_sizes:=*=1.75x0.45x0.55", ("*=1.75x0.45x0.55",)),
        ("onnx.classes:=[]", ()),
    ],
)
def test_options_as_people_type_them(option, value):
    assert parse_option(option)[1] == value

"""The filters by name."""

import dataclasses
from typing import Any

from vot_tracking.errors import ParameterError
from vot_tracking.filters.akf_als import AlsKalmanFilter
from vot_tracking.filters.auto import AutoFilter
from vot_tracking.filters.cmn_kalman import ColouredKalmanFilter
from vot_tracking.filters.filter import Filter
from vot_tracking.filters.kalman import KalmanFilter
from vot_tracking.filters.models import Model
from vot_tracking.filters.score_adaptive import MotionFilter, ScoreFilter, ScoreMotionFilter
from vot_tracking.filters.settings import FilterSettings
from vot_tracking.filters.ufir import ColouredUfirFilter, UfirFilter

FILTERS: dict[str, type[Filter]] = {
    "auto": AutoFilter,
    "kf": KalmanFilter,
    "akf_als": AlsKalmanFilter,
    "cmn_kf": ColouredKalmanFilter,
    "ufir": UfirFilter,
    "cmn_ufir": ColouredUfirFilter,
    "akf_f": MotionFilter,
    "akf_qr": ScoreFilter,
    "akf_fqr": ScoreMotionFilter,
}


def build_filter(name: str, model: Model, **settings: Any) -> Filter:
    """The named filter, with no targets. The keywords are the fields of `FilterSettings`."""
    if name not in FILTERS:
        raise ParameterError(f"filter must be one of {', '.join(FILTERS)}, not {name!r}")
    known = [field.name for field in dataclasses.fields(FilterSettings)]
    for key in settings:
        if key not in known:
            raise ParameterError(f"unknown setting {key!r}; there are {', '.join(known)}")
    return FILTERS[name](model, FilterSettings(**settings))

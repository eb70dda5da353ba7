"""Camera in, tracks out: identity, position, velocity and a covariance that is true."""

import importlib
from typing import TYPE_CHECKING, Any

from vot_tracking.errors import InputError, ParameterError, VotError

if TYPE_CHECKING:
    from vot_tracking.stage.metric_tracker import MetricTracker, MetricTracks
    from vot_tracking.tracking.tracker import Tracker
    from vot_tracking.tracking.tracks import Tracks

__all__ = [
    "InputError",
    "MetricTracker",
    "MetricTracks",
    "ParameterError",
    "Tracker",
    "Tracks",
    "VotError",
]
_MODULES = {
    "MetricTracker": "stage.metric_tracker",
    "MetricTracks": "stage.metric_tracker",
    "Tracker": "tracking.tracker",
    "Tracks": "tracking.tracks",
}


def __getattr__(name: str) -> Any:
    """Import NumPy only on first use, so that the nodes can limit its threads before it loads."""
    if name in _MODULES:
        return getattr(importlib.import_module(f"{__name__}.{_MODULES[name]}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__

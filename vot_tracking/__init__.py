"""Camera in, tracks out: identity, position, velocity and a covariance that is true."""

from vot_tracking.errors import InputError, ParameterError, VotError
from vot_tracking.tracking.tracker import Tracker
from vot_tracking.tracking.tracks import Tracks

__all__ = ["InputError", "ParameterError", "Tracker", "Tracks", "VotError"]

"""State estimators and noise estimation for linear models. They know nothing of boxes."""

from vot_tracking.filters.als import NoiseEstimate, estimate_noise
from vot_tracking.filters.bank import Bank, make_filter
from vot_tracking.filters.models import ConstantVelocity, LinearModel

__all__ = [
    "Bank",
    "ConstantVelocity",
    "LinearModel",
    "NoiseEstimate",
    "estimate_noise",
    "make_filter",
]

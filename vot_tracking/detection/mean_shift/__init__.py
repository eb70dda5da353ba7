"""`mean_shift`: follows one chosen target by its histogram, also from a moving camera."""

from vot_tracking.detection.mean_shift.detector import MeanShiftDetector
from vot_tracking.detection.mean_shift.parameters import MeanShiftParameters

__all__ = ["MeanShiftDetector", "MeanShiftParameters"]

"""`background`: subtraction, morphology and connected components, for a fixed camera."""

from vot_tracking.detection.background.detector import BackgroundDetector
from vot_tracking.detection.background.parameters import BackgroundParameters

__all__ = ["BackgroundDetector", "BackgroundParameters"]

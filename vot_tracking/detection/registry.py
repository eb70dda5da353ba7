"""The detectors by name, and their parameters."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from vot_tracking.detection.background import BackgroundDetector, BackgroundParameters
from vot_tracking.detection.detector import Detector
from vot_tracking.detection.mean_shift import MeanShiftDetector, MeanShiftParameters
from vot_tracking.detection.onnx import OnnxDetector, OnnxParameters
from vot_tracking.parameters import Parameters, parameter

DETECTORS: dict[str, Callable[[Any], Detector]] = {
    "background": BackgroundDetector,
    "mean_shift": MeanShiftDetector,
    "onnx": OnnxDetector,
}


@dataclass(frozen=True)
class DetectorParameters(Parameters):
    """The choice of detector, and a group of parameters named after each."""

    detector: str = parameter("background", "How boxes are found.", choices=DETECTORS)
    background: BackgroundParameters = field(default_factory=BackgroundParameters)
    mean_shift: MeanShiftParameters = field(default_factory=MeanShiftParameters)
    onnx: OnnxParameters = field(default_factory=OnnxParameters)

    @property
    def chosen(self) -> Parameters:
        """The group of the chosen detector."""
        group: Parameters = getattr(self, self.detector)
        return group


def make_detector(parameters: DetectorParameters) -> Detector:
    """A new detector of the chosen kind."""
    return DETECTORS[parameters.detector](parameters.chosen)

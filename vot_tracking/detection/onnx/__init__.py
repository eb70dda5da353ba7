"""Detection with a neural network in an ONNX file."""

from vot_tracking.detection.onnx.detector import OnnxDetector
from vot_tracking.detection.onnx.parameters import OnnxParameters

__all__ = ["OnnxDetector", "OnnxParameters"]

"""Other detectors' habits: numbers for classes, and boxes in the network's pixels."""

import re
from dataclasses import dataclass

import numpy as np

from vot_tracking.arrays import Array
from vot_tracking.boxes import Detections
from vot_tracking.class_names import spelt_out
from vot_tracking.errors import ParameterError
from vot_tracking.parameters import Parameters, parameter


@dataclass(frozen=True)
class ForeignParameters(Parameters):
    """The `detections` group."""

    class_names: tuple[str, ...] = parameter((), "Names for numeric classes: coco, voc or a list.")
    size: str = parameter(
        "", "The network's input as WIDTHxHEIGHT, if the boxes are in its pixels; 1x1 for shares."
    )
    fit: str = parameter(
        "stretch",
        "How the image was fitted to that; letterbox centres it.",
        choices=("stretch", "letterbox"),
    )

    def __post_init__(self) -> None:
        """Also check the form of `size`."""
        super().__post_init__()
        if self.size and not re.fullmatch(r"[1-9]\d{0,4} *[xX×] *[1-9]\d{0,4}", self.size):
            raise ParameterError(f"detections.size must be like 640x640, not {self.size!r}")

    @property
    def network_size(self) -> Array:
        """The width and the height."""
        return np.array(re.findall(r"\d+", self.size), dtype=float)


def named(classes: Array, parameters: ForeignParameters) -> Array:
    """With names in place of numbers, where `class_names` gives them."""
    if not parameters.class_names:
        return classes
    names = {str(k): name for k, name in enumerate(spelt_out(parameters.class_names))}
    return np.array([names.get(name, name) for name in classes], dtype=object)


def adapted(
    detections: Detections, image_size: tuple[int, ...] | None, parameters: ForeignParameters
) -> Detections:
    """With class names, and in the pixels of an image of this width and height."""
    boxes, classes = detections.boxes, detections.classes
    if parameters.size and image_size:
        size, network = np.array(image_size), parameters.network_size
        scale = network / size if parameters.fit == "stretch" else min(network / size)
        corners = (boxes.reshape(-1, 2, 2) - (network - scale * size) / 2) / scale
        boxes = corners.clip(0, size).reshape(-1, 4)
    return Detections(
        boxes, detections.scores, None if classes is None else named(classes, parameters)
    )

"""Other detectors' habits: class numbers, the network's pixels, and boxes on the robot."""

import re
from dataclasses import dataclass

import numpy as np

from vot_tracking.arrays import Array
from vot_tracking.boxes import Detections, areas, shared_areas
from vot_tracking.class_names import spelt_out
from vot_tracking.errors import ParameterError
from vot_tracking.parameters import Parameters, parameter

INSIDE = 0.9
"""Assumed: the share of a box that must lie in an ignored region for the box to be dropped."""
_REGION = re.compile(r"(?:([\w/]+) *= *)?" + "[ ,]+".join([r"(-?\d+\.?\d*)"] * 4))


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
    ignore: tuple[str, ...] = parameter(
        (),
        "Regions whose boxes are dropped, such as the robot's own body: each as X1,Y1,X2,Y2, or "
        "as CAMERA=X1,Y1,X2,Y2 for one of several.",
        unit="px",
    )

    def __post_init__(self) -> None:
        """Also check the forms of `size` and `ignore`."""
        super().__post_init__()
        self.ignored_regions()
        if self.size and not re.fullmatch(r"[1-9]\d{0,4} *[xX×] *[1-9]\d{0,4}", self.size):
            raise ParameterError(f"detections.size must be like 640x640, not {self.size!r}")

    def ignored_regions(self) -> list[tuple[str, Array]]:
        """Return each entry of `ignore`: its camera's name, which may be empty, and its corners."""
        text, regions = ",".join(self.ignore), []
        for name, *numbers in _REGION.findall(text):
            regions.append((name.strip("/"), np.array(numbers, dtype=float)))
        empty = any((corners[:2] >= corners[2:]).any() for _, corners in regions)
        if empty or _REGION.sub("", text).strip(",;[] "):
            raise ParameterError(
                "detections.ignore takes the upper left and lower right corner of each region, "
                f"like 0,400,640,480 or front=0,400,640,480, not {text!r}"
            )
        return regions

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


def without_ignored(
    detections: Detections, camera: str, parameters: ForeignParameters
) -> Detections:
    """Return the detections of `camera` that lie in none of its ignored regions."""
    regions = [box for name, box in parameters.ignored_regions() if name in ("", camera.strip("/"))]
    if not regions:
        return detections
    boxes, classes = detections.boxes, detections.classes
    with np.errstate(invalid="ignore"):
        covered = shared_areas(boxes[:, None], np.array(regions)).max(axis=1)
        kept = ~(covered > INSIDE * np.abs(areas(boxes)))
    return Detections(
        boxes[kept], detections.scores[kept], None if classes is None else classes[kept]
    )

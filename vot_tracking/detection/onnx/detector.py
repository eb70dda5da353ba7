"""`onnx`: the user's YOLOX or YOLOv8/11 export, for cameras that move."""

from pathlib import Path

import cv2
import numpy as np

from vot_tracking.arrays import Array
from vot_tracking.boxes import Detections
from vot_tracking.detection.detector import Detector
from vot_tracking.detection.onnx.class_names import class_names
from vot_tracking.detection.onnx.decoding import decode, output_family, suppress
from vot_tracking.detection.onnx.network import load_network
from vot_tracking.detection.onnx.parameters import OnnxParameters
from vot_tracking.errors import InputError, ParameterError

PADDING = 114


class OnnxDetector(Detector):
    """Letterboxes the image, runs the network, and decodes and thins out its boxes."""

    remembers = False

    def __init__(self, parameters: OnnxParameters) -> None:
        """Load the model and run it once, so that a bad one fails now."""
        if not parameters.model:
            raise ParameterError("the onnx detector needs onnx.model, the path of an ONNX file")
        self._parameters = parameters
        try:
            self._network = load_network(
                Path(parameters.model).expanduser(), parameters.runtime, parameters.threads
            )
            self._size = self._network.size or (parameters.input_size,) * 2
            shape = self._network.run(np.zeros((1, 3, *self._size[::-1]), np.float32)).shape
            self._family = output_family(shape, self._size)
        except InputError as error:
            raise ParameterError(
                f"onnx.model {parameters.model}: {' '.join(str(error).split())}"
            ) from error
        count = shape[2] - 5 if self._family == "yolox" else shape[1] - 4
        names = class_names(count, parameters.class_names, self._network.metadata)
        self._names = np.array(names, dtype=object)
        self._wanted = np.full(count, not parameters.classes)
        indices = {str(index): index for index in range(count)} | {
            name: index for index, name in enumerate(names)
        }
        for name in parameters.classes:
            if name not in indices:
                raise ParameterError(
                    f"onnx.classes: the model has no {name!r}, only {', '.join(names)}"
                )
            self._wanted[indices[name]] = True

    def detect(self, image: Array, stamp: float) -> Detections:  # noqa: ARG002
        """Search one image."""
        parameters, extent = self._parameters, np.array(image.shape[1::-1])
        scaled = np.maximum((extent * min(self._size / extent)).round(), 1).astype(int)
        # Each family is fed as it was trained: YOLOX BGR from 0 to 255 in the top left corner,
        # YOLOv8 RGB from 0 to 1 in the middle.
        v8 = self._family == "yolov8"
        left, top = corner = (self._size - scaled) // 2 * v8
        canvas = np.full((*self._size[::-1], 3), PADDING, np.uint8)
        resized = cv2.resize(image, tuple(scaled.tolist()))
        canvas[top : top + scaled[1], left : left + scaled[0]] = np.atleast_3d(resized)
        output = self._network.run(cv2.dnn.blobFromImage(canvas, 1 / 255 if v8 else 1.0, swapRB=v8))

        boxes, scores, classes = decode(
            output, self._family, self._size, wanted=self._wanted, min_score=parameters.min_score
        )
        boxes = (
            ((boxes.reshape(-1, 2, 2) - corner) * extent / scaled).clip(0, extent).reshape(-1, 4)
        )
        kept = suppress(boxes, scores, classes, parameters.max_overlap)
        kept = kept[(boxes[kept, 2:] > boxes[kept, :2]).all(axis=1)]
        return Detections(boxes[kept], scores[kept], self._names[classes[kept]])

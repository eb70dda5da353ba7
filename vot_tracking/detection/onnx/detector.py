"""`onnx`: a YOLO network, for cameras that move."""

import cv2
import numpy as np

from vot_tracking.arrays import Array
from vot_tracking.boxes import Detections
from vot_tracking.detection.detector import Detector
from vot_tracking.detection.onnx.classes import class_names, wanted_classes
from vot_tracking.detection.onnx.decoding import class_count, decode, output_family, suppress
from vot_tracking.detection.onnx.models import DEFAULT_MODEL, find_model
from vot_tracking.detection.onnx.network import load_network
from vot_tracking.detection.onnx.parameters import OnnxParameters
from vot_tracking.errors import InputError, ParameterError

PADDING = 114


class OnnxDetector(Detector):
    """Letterboxes the image, runs the network, and decodes and thins out its boxes."""

    remembers, concurrent = False, True

    def __init__(self, parameters: OnnxParameters) -> None:
        """Load the model and run it once, so that a bad one fails now."""
        self._parameters = parameters
        try:
            path = find_model(parameters.model)
            self._network = load_network(
                path, parameters.runtime, parameters.threads, parameters.provider
            )
            self._size = self._network.size or (parameters.input_size,) * 2
            output = self._network.run(np.full((1, 3, *self._size[::-1]), 0.5, np.float32))
            self._family = output_family(output, self._size, parameters.family)
        except InputError as error:
            reason = " ".join(str(error).split())
            raise ParameterError(
                f"onnx.model {parameters.model or DEFAULT_MODEL}: {reason}"
            ) from error
        count = class_count(output.shape, self._family)
        names = class_names(count, parameters.class_names, self._network.metadata)
        self._names, self._wanted = (
            np.array(names, dtype=object),
            wanted_classes(names, parameters.classes),
        )

    def figures(self) -> dict[str, str]:
        """The family, and what runs the model."""
        return {"model family": self._family, "provider": self._network.provider}

    def detect(self, image: Array, stamp: float) -> Detections:  # noqa: ARG002
        """Search one image."""
        parameters, extent = self._parameters, np.array(image.shape[1::-1])
        scaled = np.maximum((extent * min(self._size / extent)).round(), 1).astype(int)
        # Each family is fed as it was trained: YOLOX BGR from 0 to 255 in the top left corner,
        # the others RGB from 0 to 1 in the middle.
        rgb = self._family != "yolox"
        left, top = corner = (self._size - scaled) // 2 * rgb
        canvas = np.full((*self._size[::-1], 3), PADDING, np.uint8)
        resized = cv2.resize(image, tuple(scaled.tolist()))
        canvas[top : top + scaled[1], left : left + scaled[0]] = np.atleast_3d(resized)
        output = self._network.run(
            cv2.dnn.blobFromImage(canvas, 1 / 255 if rgb else 1.0, swapRB=rgb)
        )

        boxes, scores, classes = decode(
            output, self._family, self._size, wanted=self._wanted, min_score=parameters.min_score
        )
        boxes = (
            ((boxes.reshape(-1, 2, 2) - corner) * extent / scaled).clip(0, extent).reshape(-1, 4)
        )
        kept = suppress(boxes, scores, classes, parameters.max_overlap)
        kept = kept[(boxes[kept, 2:] > boxes[kept, :2]).all(axis=1)]
        return Detections(boxes[kept], scores[kept], self._names[classes[kept]])

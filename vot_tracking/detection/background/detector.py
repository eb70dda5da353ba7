"""The steps from an image to boxes (Li et al. 2024, §3.1), and what a real scene adds to them."""

from pathlib import Path

import cv2
import numpy as np

from vot_tracking.arrays import TIME_SLACK, Array
from vot_tracking.boxes import Detections
from vot_tracking.detection.background.blobs import (
    blobs,
    bounding_boxes,
    cleaned,
    is_ghost,
    is_light,
    shadow_of,
)
from vot_tracking.detection.background.grouping import Grouper
from vot_tracking.detection.background.parameters import BackgroundParameters
from vot_tracking.detection.background.scene_model import SceneModel, difference
from vot_tracking.detection.background.steadying import Steadier
from vot_tracking.detection.detector import Detector
from vot_tracking.errors import ParameterError

WORKING_PIXELS = 160_000
"""The learning model halves an image until it is this small, which also averages noise away."""
NOISE_MARGIN = 3.5
"""The threshold is at least this many times the difference that two thirds of the pixels exceed."""
SETTLING_TIME = 0.7
"""Seconds that the camera must have stood still before detections resume."""
MAX_BLOBS = 150
CAMERA_MOVES = (
    "the camera is moving, which background subtraction cannot handle; use the onnx detector"
)
TOO_MANY = (
    f"the foreground has over {MAX_BLOBS} blobs; raise background.threshold or background.min_area"
)


class BackgroundDetector(Detector):
    """A box for each object that differs from the background."""

    def __init__(self, parameters: BackgroundParameters) -> None:
        """The first image becomes the background, and so does the first of any new size."""
        self._parameters = parameters
        self._region = _read_mask(parameters.mask) if parameters.mask else None
        self._shape: tuple[int, ...] = ()
        self._mask: Array | None = None
        self._moved_at = -np.inf

    def detect(self, image: Array, stamp: float) -> Detections:
        """Find the objects, then let the background learn."""
        plain = self._parameters.model == "first_frame"
        shape, scale = image.shape, 1
        while (
            not plain
            and image.shape[0] * image.shape[1] > WORKING_PIXELS
            and min(image.shape[:2]) > 1
        ):
            height, width = (side // 2 for side in image.shape[:2])
            image = cv2.resize(
                image[: 2 * height, : 2 * width], (width, height), interpolation=cv2.INTER_AREA
            )
            scale *= 2
        if shape != self._shape:
            self._shape, self._scale = shape, scale
            self._start(image, stamp)
        min_area = self._parameters.min_area / scale**2
        if not plain:
            found = self._detect_with_learning(image, stamp, min_area)
            return Detections(
                self._steadier.restored(found.boxes).clip(0, image.shape[1::-1] * 2) * scale,
                found.scores,
            )
        self._mask = cleaned(self._foreground(difference(image, self._scene.image)), scale)
        boxes = bounding_boxes(self._mask)
        boxes = boxes[(boxes[:, 2:] - boxes[:, :2]).prod(axis=1) >= min_area]
        return Detections(boxes, np.ones(len(boxes)))

    def mask(self) -> Array | None:
        """The foreground, at the image's size."""
        if self._mask is None:
            return None
        return cv2.resize(self._mask, self._shape[1::-1], interpolation=cv2.INTER_NEAREST)

    def _start(self, image: Array, stamp: float) -> None:
        self._scene, self._grouper = SceneModel(image, stamp), Grouper()
        self._steadier, self._allowed = Steadier(stamp), None
        if self._region is not None:
            self._allowed = cv2.resize(
                self._region, image.shape[1::-1], interpolation=cv2.INTER_NEAREST
            )

    def _detect_with_learning(self, taken: Array, stamp: float, min_area: float) -> Detections:
        scene, parameters = self._scene, self._parameters
        image = self._steadier.steadied(taken, scene.image)
        scene.match_exposure(image)
        change, landmarks = difference(image, scene.image), scene.landmarks
        # A new exposure changes the landmarks too, but leaves them where they are.
        # A camera that has moved must come to rest first: in its new background people stand too.
        in_place = (
            stamp - self._moved_at > 2 * SETTLING_TIME
            and landmarks.are_uneasy(change)
            and self._steadier.follow(taken, scene.image, landmarks.points, stamp)
        )
        if in_place:
            image = self._steadier.steadied(taken, scene.image)
            change = difference(image, scene.image)
        sample = np.sort(change[scene.grid], axis=None)
        noise = min(NOISE_MARGIN * float(sample[len(sample) // 3]), 2 * parameters.threshold)
        changed = self._foreground(change, noise)
        if landmarks.have_moved(change, changed, noise, in_place=in_place):
            self._moved_at = stamp
            self._start(taken, stamp)
        if stamp - self._moved_at < SETTLING_TIME - TIME_SLACK:
            self.warning, self._mask = CAMERA_MOVES, np.zeros_like(changed)
            return Detections()

        changed = cleaned(changed, self._scale)
        self._mask = self._sift(changed, change, image, min_area / 6)
        scene.learn(image, changed, stamp, parameters.absorb_time)
        parts = bounding_boxes(self._mask)
        parts = parts[(parts[:, 2:] - parts[:, :2]).prod(axis=1) >= min_area / 6]
        self.warning = TOO_MANY if len(parts) > MAX_BLOBS else ""
        return self._grouper.group(
            parts[: 0 if self.warning else None], self._mask, stamp, min_area
        )

    def _sift(self, changed: Array, change: Array, image: Array, min_area: float) -> Array:
        """The foreground without shadows, and without ghosts and light, which become background."""
        mask, background = changed.copy(), self._scene.image
        for blob in blobs(changed, min_area):
            if is_light(blob, change, self._parameters.threshold):
                mask[blob.window][blob.mask > 0] = changed[blob.window][blob.mask > 0] = 0
            elif is_ghost(blob, image, background):
                around = cv2.dilate(blob.mask, np.ones((5, 5), np.uint8)) > 0
                self._scene.absorb(image, blob.window, around)
                mask[blob.window][blob.mask > 0] = 0
            elif (
                self._parameters.remove_shadows
                and (shadow := shadow_of(blob, image, background)) is not None
            ):
                rest = cleaned(np.where(shadow, np.uint8(0), blob.mask), 1)
                mask[blob.window] &= rest | ~blob.mask
        return mask

    def _foreground(self, change: Array, least: float = 0.0) -> Array:
        parameters = self._parameters
        threshold = parameters.threshold
        if parameters.threshold_mode == "otsu":
            # In an empty scene Otsu's method would split the sensor noise in two.
            threshold = max(cv2.threshold(change, 0, 255, cv2.THRESH_OTSU)[0], threshold / 2)
        elif parameters.threshold_mode == "adaptive":
            adapted = parameters.alpha * self.process_noise + threshold  # (15)
            threshold = min(max(adapted, threshold / 2), 2 * threshold, 254)
        mask = cv2.threshold(change, max(threshold, least), 255, cv2.THRESH_BINARY)[1]
        return mask if self._allowed is None else mask & self._allowed


def _read_mask(name: str) -> Array:
    path = Path(name).expanduser()
    image = cv2.imread(str(path), cv2.IMREAD_GRAYSCALE) if path.is_file() else None
    if image is None:
        raise ParameterError(f"background.mask: {name} is not a readable image")
    return cv2.threshold(image, int(image.max()) // 2, 255, cv2.THRESH_BINARY)[1]

"""What a box looks like, as a unit vector: by its colours, or by a re-identification model."""

from typing import Protocol

import cv2
import numpy as np

from vot_tracking.arrays import Array
from vot_tracking.detection.onnx.models import find_model
from vot_tracking.detection.onnx.network import load_network
from vot_tracking.errors import InputError, ParameterError
from vot_tracking.timeline import Shared


class Describer(Protocol):
    """Turns boxes into looks, whose dot product is their similarity."""

    same: float
    different: float
    """The usual similarity of two looks of one person, and of two people."""
    refresh_time: float
    """Seconds after which a track's look is renewed even if nothing is in doubt."""

    def describe(self, image: Array, corners: Array) -> Array:
        """(N, length) for corner boxes in a BGR or grey image."""


STRIPES, ROWS, COLUMNS = 3, 36, 12
_ACROSS = np.linspace(0.15, 0.85, COLUMNS)
_DOWN = (np.arange(ROWS) + 0.5) / ROWS
_CENTRALITY = np.tile(np.exp(-np.square((_ACROSS - 0.5) / 0.22) / 2), ROWS)
"""The background shows at the sides."""
LEVELS = (6, 5, 5)
"""Of lightness, and of the two axes of colour."""
_EDGES = ([35, 70, 105, 145, 190], [116, 125, 132, 141], [114, 124, 133, 143])
_BINS = np.stack(
    [
        np.searchsorted(edges, np.arange(256)) * stride
        for edges, stride in zip(_EDGES, (LEVELS[1] * LEVELS[2], LEVELS[2], 1), strict=True)
    ],
    axis=-1,
).astype(np.uint8)[None]
_STRIPE_BINS = int(np.prod(LEVELS))
_STRIPE_OF = np.arange(ROWS * COLUMNS) * STRIPES // (ROWS * COLUMNS) * _STRIPE_BINS
USUAL_BRIGHTNESS = 120.0


class Colours(Shared):
    """The square roots of a Lab histogram for each of three stripes: head, trunk and legs."""

    same, different, refresh_time = 0.93, 0.7, 0.0

    def describe(self, image: Array, corners: Array) -> Array:
        """The exposure is evened out first, so that a change of light changes little."""
        height, width = image.shape[:2]
        left, top, right, bottom = corners.clip(0, (width - 1, height - 1) * 2).T[..., None]
        xs, ys = left + _ACROSS * (right - left), top + _DOWN * (bottom - top)
        places = np.empty((len(corners), ROWS, COLUMNS, 2), np.int16)
        places[..., 0], places[..., 1] = xs[:, None], ys[..., None]
        samples = cv2.remap(image, places.reshape(len(corners), -1, 2), None, cv2.INTER_NEAREST)
        if samples.ndim == 2:
            samples = cv2.cvtColor(samples, cv2.COLOR_GRAY2BGR)
        brightness = float(image[:: max(height // 24, 1), :: max(width // 32, 1)].mean())
        even = cv2.convertScaleAbs(samples, alpha=USUAL_BRIGHTNESS / max(brightness, 15.0))
        bins = cv2.LUT(cv2.cvtColor(even, cv2.COLOR_BGR2Lab), _BINS)
        length = STRIPES * _STRIPE_BINS
        bins = (
            bins[..., 0]
            + bins[..., 1]
            + bins[..., 2]
            + _STRIPE_OF
            + length * np.arange(len(corners))[:, None]
        )
        counts = np.bincount(
            bins.ravel(), np.tile(_CENTRALITY, len(corners)), length * len(corners)
        )
        return np.sqrt(counts / _CENTRALITY.sum()).reshape(-1, length)


_MEAN, _DEVIATION = np.array([[0.485, 0.456, 0.406], [0.229, 0.224, 0.225]], np.float32)[
    ..., None, None
]
DEFAULT_INPUT = (128, 256)


class Embedding(Shared):
    """A model such as OSNet, which takes RGB with ImageNet's normalisation."""

    same, different, refresh_time = 0.85, 0.55, 0.5

    def __init__(self, model: str) -> None:
        """Load it and run it once, so that a bad one fails now."""
        try:
            self._network = load_network(find_model(model), "auto", threads=1)
            self._size = self._network.size or DEFAULT_INPUT
            shape = self._network.run(np.zeros((1, 3, *self._size[::-1]), np.float32)).shape
        except InputError as error:
            raise ParameterError(f"reid_model {model}: {' '.join(str(error).split())}") from error
        if np.prod(shape) != max(shape) or max(shape) < 2:
            raise ParameterError(f"reid_model {model}: it gives {shape}, and not one vector")

    def describe(self, image: Array, corners: Array) -> Array:
        """One box at a time, since many exports take no more."""
        looks, (height, width) = [], image.shape[:2]
        for x1, y1, x2, y2 in corners.clip(0, (width - 1, height - 1) * 2).astype(int).tolist():
            crop = np.atleast_3d(image[y1 : y2 + 1, x1 : x2 + 1])
            crop = np.ascontiguousarray(np.broadcast_to(crop, (*crop.shape[:2], 3)))
            blob = cv2.dnn.blobFromImage(crop, 1 / 255, self._size, swapRB=True)
            looks.append(self._network.run((blob - _MEAN) / _DEVIATION).ravel())
        vectors = np.nan_to_num(np.array(looks, dtype=float))
        return vectors / np.maximum(np.linalg.norm(vectors, axis=1, keepdims=True), 1e-12)


def make_describer(reid_model: str) -> Describer:
    """The one that the parameter asks for."""
    return Embedding(reid_model) if reid_model else Colours()

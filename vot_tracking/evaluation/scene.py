"""A generated scene with known truth: people who cross each other and pass behind a pillar."""

from collections.abc import Iterator
from typing import NamedTuple

import cv2
import numpy as np

from vot_tracking.arrays import Array
from vot_tracking.geometry.camera import Calibration
from vot_tracking.geometry.transforms import Transform
from vot_tracking.io.source import Frame, Source

WIDTH, HEIGHT = 640, 360
PILLAR = (296, 40, 344, 262)
CALIBRATION = Calibration(
    WIDTH, HEIGHT, (500.0, 0, WIDTH / 2, 0, 500.0, -100 / 3, 0, 0, 1), frame_id="optical"
)
POSE = Transform("odom", "optical", (0.0, 0.0, 1.75 / 0.3), (-0.5, 0.5, -0.5, 0.5))
"""A level camera whose horizon lies above the image, and to which the walkers are 1.75 m tall."""


class Walker(NamedTuple):
    """Someone who walks across the image in a straight line."""

    enters: float
    """Seconds."""
    start: tuple[float, float]
    """Of the feet, in pixels."""
    velocity: tuple[float, float]
    colour: tuple[int, int, int]

    def box(self, stamp: float) -> Array:
        """Corners at this time. People look taller lower in the image."""
        x, y = np.add(self.start, np.multiply(self.velocity, stamp - self.enters))
        height = 0.3 * y + 10
        return np.array([x - 0.18 * height, y - height, x + 0.18 * height, y])


WALKERS = (
    Walker(0.3, (-20, 235), (72, 0), (40, 40, 190)),
    Walker(0.8, (665, 345), (-80, -4), (170, 70, 20)),
    Walker(2.6, (660, 170), (-62, 3), (30, 110, 20)),
    Walker(4.4, (-25, 290), (88, 7), (130, 30, 120)),
)


class DemoScene(Source):
    """The scene of the demo and the tests, with sensor noise."""

    def __init__(self, duration: float = 12.0, rate: float = 20.0, *, metric: bool = False) -> None:
        """`duration` is in seconds. The same arguments give the same images."""
        super().__init__()
        self.rate, self.length = rate, round(duration * rate)
        self.has_calibration = self.has_transforms = metric

    def frames(self) -> Iterator[Frame]:
        """Render each frame."""
        random = np.random.default_rng(0)
        backdrop = _backdrop(random)
        grain = random.normal(0, 2.5, (HEIGHT + 64, WIDTH, 3)).round().astype(np.int16)
        for index in range(self.length or 0):
            stamp = index / self.rate
            image = backdrop.copy()
            layers = [(walker.box(stamp)[3], walker) for walker in WALKERS]
            for _, walker in sorted([*layers, (PILLAR[3], None)], key=lambda layer: layer[0]):
                if walker is None:
                    cv2.rectangle(image, PILLAR[:2], PILLAR[2:], (112, 122, 134), -1)
                else:
                    _draw_person(image, walker, stamp)
            noisy = image + grain[random.integers(64) :][:HEIGHT]
            context = (CALIBRATION, POSE) * self.has_calibration
            yield Frame(index + 1, stamp, noisy.clip(0, 255).astype(np.uint8), context=context)


def _backdrop(random: np.random.Generator) -> Array:
    image = np.full((HEIGHT, WIDTH, 3), (176.0, 182.0, 186.0))
    image[:100] = (205, 196, 184)
    image += cv2.resize(random.normal(0, 5, (18, 32)), (WIDTH, HEIGHT))[..., None]
    for y in (100, 130, 170, 222, 288):
        cv2.line(image, (0, y), (WIDTH, y), (150, 156, 160))
    for x in range(-640, 1281, 128):
        cv2.line(image, (320 + (x - 320) // 3, 100), (x, HEIGHT), (150, 156, 160))
    return image.astype(np.uint8)


def _draw_person(image: Array, walker: Walker, stamp: float) -> None:
    left, top, right, bottom = walker.box(stamp)
    width, height = right - left, bottom - top

    def at(across: float, down: float) -> tuple[int, int]:
        return round(left + across * width), round(top + down * height)

    stride = 0.27 * np.sin(6 * stamp + walker.enters)
    for side in (-1, 1):
        foot = at(0.5 + side * stride, 0.95)
        cv2.line(image, at(0.5, 0.55), foot, (60, 50, 45), round(0.33 * width), cv2.LINE_AA)
    torso = (round(0.5 * width), round(0.25 * height))
    cv2.ellipse(image, at(0.5, 0.39), torso, 0, 0, 360, walker.colour, -1, cv2.LINE_AA)
    cv2.circle(image, at(0.5, 0.09), round(0.09 * height), (70, 100, 150), -1, cv2.LINE_AA)

"""A basketball, filmed at 640×480 and 60 Hz by a still camera that sees 6.4 by 4.8 m."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from vot_tracking.arrays import Array

WIDTH, HEIGHT, FRAMES, RATE = 640, 480, 100, 60.0
PIXELS_PER_METRE = 100.0
RADIUS = 12.0
"""Pixels."""
FLOOR = 440.0
"""The row of the ball's centre when it lies on the floor."""
GRAVITY = 9.81


class Light(NamedTuple):
    """In grey levels: the ball against the wall, and the sensor noise's standard deviation."""

    contrast: float
    noise: float


LIGHTS = {"bright": Light(100.0, 4.0), "dim": Light(45.0, 10.0)}


def _projectile(time: Array) -> tuple[Array, Array]:
    """Thrown from 0.5 m at 3.3 m/s forward and 8 m/s up."""
    return 0.4 + 3.3 * time, 0.5 + 8.0 * time - GRAVITY * time**2 / 2


def _bouncing(time: Array) -> tuple[Array, Array]:
    """Dropped from 1.8 m while drifting at 1 m/s; each bounce keeps 75 % of the speed."""
    speed = np.sqrt(2 * GRAVITY * 1.8)
    start, height = -speed / GRAVITY, np.zeros_like(time)
    while start < time[-1]:
        flight = time - start
        height = np.maximum(height, speed * flight - GRAVITY * flight**2 / 2)
        start, speed = start + 2 * speed / GRAVITY, 0.75 * speed
    return 2.4 + time, height


def _back_and_forth(time: Array) -> tuple[Array, Array]:
    """Rolling at 2.9 m/s, and reversing at once after each 1.5 m."""
    return 4.0 - np.abs(2.9 * time % 3.0 - 1.5), np.zeros_like(time)


MOTIONS = {"projectile": _projectile, "bouncing": _bouncing, "back and forth": _back_and_forth}


def path(motion: str) -> Array:
    """(frames, 2): the ball's centre in pixels."""
    forward, height = MOTIONS[motion](np.arange(FRAMES) / RATE)
    return np.column_stack((PIXELS_PER_METRE * forward, FLOOR - PIXELS_PER_METRE * height))


def film(centres: Array, light: Light, seed: int) -> Iterator[Array]:
    """Grey images: the empty scene, then one for each centre."""
    random = np.random.default_rng(seed)
    rows, columns = np.mgrid[:HEIGHT, :WIDTH].astype(np.float32) + 0.5
    wall = 90 + 5 * np.sin(columns / 23) * np.cos(rows / 17)

    def exposed(scene: Array) -> Array:
        noise = light.noise * random.standard_normal(scene.shape, dtype=np.float32)
        return np.rint(scene + noise).clip(0, 255).astype(np.uint8)

    yield exposed(wall)
    for x, y in centres:
        near = tuple(slice(int(middle - RADIUS) - 1, int(middle + RADIUS) + 2) for middle in (y, x))
        cover = (RADIUS + 0.5 - np.hypot(columns[near] - x, rows[near] - y)).clip(0, 1)
        scene = wall.copy()
        scene[near] += cover * (90 + light.contrast - wall[near])
        yield exposed(scene)

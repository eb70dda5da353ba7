"""Where the ground, the robot and a calibrated camera are at one instant."""

import functools
import math
from dataclasses import dataclass, replace

import numpy as np

from vot_tracking.arrays import Array
from vot_tracking.geometry.camera import Camera
from vot_tracking.geometry.transforms import Pose

SAMPLES = np.stack(np.meshgrid(np.linspace(0.08, 0.92, 12), np.linspace(0.1, 0.8, 7)), -1).reshape(
    -1, 2
)
"""Where in a box depth is read. Below that, the floor shows at about the thing's own depth."""
STEEP, STRAIGHT_DOWN = math.sin(math.radians(50)), math.sin(math.radians(87))
"""Assumed: the sines of the pitches from which a camera counts as steep, and as vertical."""


@dataclass(frozen=True, eq=False)
class Ground:
    """A plane in the fixed frame."""

    frame_id: str
    """The fixed frame."""
    robot: Array
    """(3,): the point on it where the robot stands, or else the one below the sensor."""
    up: Array
    """Its unit normal."""
    base: tuple[str, Pose] | None = None
    """A frame that rides on the robot, with its pose."""

    def lifted(self, metres: float) -> "Ground":
        """The parallel plane that is so much higher."""
        return replace(self, robot=self.robot + metres * self.up) if metres else self

    def level(self, places: Array) -> Array:
        """Its z at places (..., 2)."""
        slope = self.up / self.up[2]
        return self.robot @ slope - places @ slope[:2]


@dataclass(frozen=True, eq=False)
class Station:
    """Where a sensor is."""

    pose: Pose
    """In the fixed frame. A camera's is of its optical frame, at the centre of projection."""
    ground: Ground
    eye: Array
    """(2,): the place from which it looks."""


@dataclass(frozen=True, eq=False)
class View(Station):
    """A camera at a place."""

    camera: Camera
    height: float
    """Of the camera above the ground."""
    mobile: bool
    """Whether the camera rides on something that can move."""
    depth: Array | None = None
    """Metres along the optical axis, NaN where unknown, covering the image at any resolution."""
    depth_camera: tuple[Camera, Pose] | None = None
    """Where the depth is another camera's: that, and this one's pose in its optical frame."""

    def depths_in(self, boxes: Array) -> Array:
        """(N, samples): the depth at the `SAMPLES` of each corner box."""
        if self.depth is None:
            return np.full((len(boxes), len(SAMPLES)), np.nan)
        pixels = boxes[:, None, :2] + SAMPLES * (boxes[:, 2:] - boxes[:, :2])[:, None]
        if self.depth_camera and len(boxes):
            return _seen_from_aside(self.depth, *self.depth_camera, self.camera.rays(pixels))
        return _sampled(self.depth, pixels / self.camera.size)

    @property
    def is_steep(self) -> bool:
        """Whether it looks so far down that a box's lower edge need not be the thing's foot."""
        return bool(self.pose.rotation[:, 2] @ self.ground.up < -STEEP)

    @functools.cached_property
    def level_axes(self) -> Array:
        """(3, 3) whose rows point ahead of the camera along the ground, to its left, and up.

        Ahead of a camera that looks straight down is the top of its image.
        """
        up, axis = self.ground.up, self.pose.rotation[:, 2]
        if axis @ up < -STRAIGHT_DOWN:
            axis = -self.pose.rotation[:, 1]
        ahead = axis - (axis @ up) * up
        ahead /= np.linalg.norm(ahead)
        x, y, z = up.tolist()
        return np.array([ahead, [[0, -z, y], [z, 0, -x], [-y, x, 0]] @ ahead, up])


def _sampled(image: Array, shares: Array) -> Array:
    shape = np.array(image.shape[::-1])
    pixels = (shares * shape).clip(0, shape - 1).astype(int)
    return image[pixels[..., 1], pixels[..., 0]].astype(float)


def _seen_from_aside(depth: Array, camera: Camera, pose: Pose, rays: Array) -> Array:
    """The depth along rays (..., 3) that start at `pose` in the frame of the depth's `camera`.

    Which pixel shows a ray's end depends on how far that is, so it is sought from near by.
    """
    directions, found = rays @ pose.rotation.T, np.ones(rays.shape[:-1])
    for _ in range(3):
        tried = np.nan_to_num(found, nan=3.0)
        points = pose.translation + tried[..., None] * directions
        points[..., 2] = np.maximum(points[..., 2], 0.01)
        shares = camera.pixels(points) / camera.size
        found = (_sampled(depth, shares) - pose.translation[2]) / directions[..., 2].clip(0.01)
        found[(np.abs(shares - 0.5) > 0.5).any(axis=-1)] = np.nan
    return np.where(np.abs(found - tried) < 0.1 * found, found, np.nan)

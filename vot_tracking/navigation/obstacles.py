"""Tracks as points that stock Nav2 can use, which reads neither velocity nor covariance."""

import math

import cv2
import numpy as np

from vot_tracking.arrays import TIME_SLACK, Array
from vot_tracking.navigation.parameters import ObstacleParameters
from vot_tracking.world.tracks import WorldTracks

_ANGLES = np.arange(24) * math.pi / 12
_DIRECTIONS = np.column_stack((np.cos(_ANGLES), np.sin(_ANGLES)))
_CORNERS = np.array([[1, 1], [1, -1], [-1, -1], [-1, 1]]) / 2
_SUBPIXEL_BITS = 4


class ObstacleGrid:
    """Marks cells of a grid in the fixed frame, and remembers them so that they can be cleared.

    A cell is a complex number, column + row·j, which NumPy sorts and compares as one value.
    """

    def __init__(self) -> None:
        """Start with nothing marked."""
        self._places = np.zeros(0, dtype=complex)
        self._ages = np.zeros(0)
        self._stamp = -math.inf

    def update(
        self, world: WorldTracks, stamp: float, parameters: ObstacleParameters
    ) -> tuple[Array, Array]:
        """The points (N, 3) to mark, and those that were marked lately and are free now."""
        eye, resolution = world.view.pose.translation[:2], parameters.resolution
        wanted = np.hypot(*(world.positions[:, :2] - eye).T) <= parameters.max_range
        wanted &= world.unseen <= parameters.max_hidden_time + TIME_SLACK
        patches = [
            _cells(_outline(world, row, parameters) / resolution) for row in wanted.nonzero()[0]
        ]
        marked = (
            np.unique(np.concatenate([self._places[:0], *patches])) + (0.5 + 0.5j)
        ) * resolution

        # The costmap sees only the newest cloud, so a cell ages only while clouds go out.
        ages = self._ages + min(max(stamp - self._stamp, 0.0), parameters.clearing_time / 4)
        freed = (ages <= parameters.clearing_time) & ~np.isin(self._places, marked)
        cleared = self._places[freed]
        self._places = np.concatenate((marked, cleared))
        self._ages, self._stamp = np.concatenate((np.zeros(len(marked)), ages[freed])), stamp

        def points(places: Array) -> Array:
            flat = np.column_stack((places.real, places.imag))
            return np.column_stack((flat, world.view.ground_level(flat) + parameters.height))

        return points(marked), points(cleared)


def _outline(world: WorldTracks, row: int, parameters: ObstacleParameters) -> Array:
    """Points whose hull is the footprint, grown by its uncertainty and swept along its path."""
    length, width, _ = np.minimum(world.sizes[row], parameters.max_range)
    heading, P = world.headings[row], world.covariances[row]
    if world.heading_variances[row] < 0.1 and length > 1.5 * width:
        cos, sin = math.cos(heading), math.sin(heading)
        footprint = _CORNERS * (length, width) @ [[cos, sin], [-sin, cos]]
    else:
        footprint = _DIRECTIONS * max(length, width) / 2
    path = world.velocities[row] * parameters.horizon
    path *= min(1.0, parameters.max_range / max(math.hypot(*path), 1e-9))
    values, vectors = np.linalg.eigh(P[:2, :2])
    growth = (
        _DIRECTIONS
        * np.minimum(parameters.sigmas * np.sqrt(values.clip(0)), parameters.max_growth)
        @ vectors.T
    )
    grown = (footprint[:, None] + growth).reshape(-1, 2) + world.positions[row, :2]
    return np.concatenate((grown, grown + path))


def _cells(outline: Array) -> Array:
    """The cells that the convex hull of `outline`, in cell units, covers."""
    origin = np.floor(outline.min(axis=0)) - 1
    width, height = (np.ceil(outline.max(axis=0)) - origin + 1).astype(int)
    hull = cv2.convexHull(((outline - origin - 0.5) * 2**_SUBPIXEL_BITS).round().astype(np.int32))
    rows, columns = cv2.fillConvexPoly(
        np.zeros((height, width), np.uint8), hull, 1, shift=_SUBPIXEL_BITS
    ).nonzero()
    return (columns + origin[0]) + 1j * (rows + origin[1])

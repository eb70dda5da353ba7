"""Boxes as angles over the ground: what each edge says, whatever the lens and mounting."""

from dataclasses import dataclass

import numpy as np

from vot_tracking.arrays import Array
from vot_tracking.boxes import cut_edges
from vot_tracking.geometry.view import View

_MIDPOINTS = (
    np.array(
        [
            [2, 0, 0, 0],
            [0, 1, 0, 1],
            [1, 0, 1, 0],
            [0, 2, 0, 0],
            [0, 0, 2, 0],
            [0, 1, 0, 1],
            [1, 0, 1, 0],
            [0, 0, 0, 2],
        ]
    )
    / 2
)
_SAMPLES = np.linspace(-0.2, 0.2, 7)


def edge_midpoints(boxes: Array) -> Array:
    """(N, 4, 2): the middle of the left, top, right and bottom edge of corner boxes."""
    return (boxes @ _MIDPOINTS.T).reshape(-1, 4, 2)


@dataclass(frozen=True, eq=False)
class Sighting:
    """N boxes. Slopes are height gained for each metre along the ground."""

    foot: Array
    head: Array
    """Slopes to the lower and the upper edge."""
    breadth: Array
    """The width for each metre along the ground."""
    direction: Array
    """(N, 3): the unit vector along the ground towards the box."""
    off_axis: Array
    """The angle from the camera's heading to `direction`, counter-clockwise."""
    cut: Array
    """(4, N): whether the image border cuts the left, upper, right and lower edge."""
    depth: Array
    """The distance along the ground to the visible surface, NaN without a depth image."""
    depth_spread: Array


def sight(boxes: Array, view: View) -> Sighting:
    """Describe corner boxes (N, 4) as seen from `view`."""
    size, up, rotation = view.camera.size, view.up, view.pose.rotation
    # A camera may be mounted on its side or upside down: the foot is the edge that gravity picks.
    x, y, _ = up @ rotation
    order = (np.arange(4) + np.argmax([x, y, -x, -y]) + 1) % 4
    rays = view.camera.rays(edge_midpoints(boxes))[:, order] @ rotation.T
    rises = rays @ up
    flat = rays - rises[..., None] * up
    runs = np.maximum(np.linalg.norm(flat, axis=-1), 1e-6)
    left, _, right, _ = (flat / runs[..., None]).swapaxes(0, 1)
    direction = _unit(left + right)
    heading = _unit(rotation[:, 2] - (rotation[:, 2] @ up) * up)
    depth, spread = _sample_depth(boxes, view)
    along = (runs[:, 0] + runs[:, 2]) / 2
    return Sighting(
        foot=rises[:, 3] / runs[:, 3],
        head=rises[:, 1] / runs[:, 1],
        breadth=2
        * np.linalg.norm(left - right, axis=1)
        / np.maximum(np.linalg.norm(left + right, axis=1), 0.1),
        direction=direction,
        off_axis=np.arctan2(direction @ np.cross(up, heading), direction @ heading),
        cut=cut_edges(boxes, size)[:, order].T,
        depth=depth * along,
        depth_spread=spread * along,
    )


def _unit(vectors: Array) -> Array:
    return vectors / np.maximum(np.linalg.norm(vectors, axis=-1, keepdims=True), 1e-9)


def _sample_depth(boxes: Array, view: View) -> tuple[Array, Array]:
    """A near quantile of the middle of each box, since background shows around the limbs."""
    depths, spreads = np.full((2, len(boxes)), np.nan)
    if view.depth is None:
        return depths, spreads
    resolution = np.array(view.depth.shape[::-1])
    centres, sizes = (boxes[:, :2] + boxes[:, 2:]) / 2, boxes[:, 2:] - boxes[:, :2]
    places = (centres[:, None] + _SAMPLES[:, None] * sizes[:, None]) * resolution / view.camera.size
    columns, rows = np.moveaxis(places.clip(0, resolution - 1).astype(int), -1, 0)
    samples = np.sort(
        view.depth[rows[:, :, None], columns[:, None]].reshape(len(boxes), len(_SAMPLES) ** 2)
    )
    counts = np.isfinite(samples).sum(axis=1)
    nearest, typical, middle = (
        samples[np.arange(len(boxes)), (share * counts).astype(int)] for share in (0.15, 0.35, 0.5)
    )
    return np.where(counts >= 8, typical, np.nan), middle - nearest

"""The measurement model of a camera that looks steeply down, as from a ceiling, a mast or a drone.

There a box's lower edge may be a head, a shoulder or a foot. But each edge spans a plane through
the camera, with an outward unit normal n, and the thing touches that plane from inside:

    n · (centre - camera) + extent(n) = 0

The extent blends the half height a and the radius r, between an ellipsoid's (p = 2) and a
cylinder's (p = 1):

    extent(n) = ((a |n_up|)^p + (r |n_level|)^p)^(1/p)
"""

import numpy as np

from vot_tracking.arrays import Array
from vot_tracking.boxes import CENTRE, SIZE, centred
from vot_tracking.geometry.view import View
from vot_tracking.limits import TRIED
from vot_tracking.tracking.assignment import pairs_within
from vot_tracking.world.live_tracks import LiveTracks
from vot_tracking.world.model.fit import Residual
from vot_tracking.world.model.shapes import Shapes
from vot_tracking.world.model.state import BASE, BREADTH, INSET, PLACE, SIDE, TILT, TOP, X, Y
from vot_tracking.world.plane import lengths
from vot_tracking.world.sensors.camera.edges import MISALIGNMENT, NOISE, NOISE_TIME, Optics
from vot_tracking.world.sensors.camera.visibility import expected_boxes
from vot_tracking.world.sensors.observation import GATE

ROUNDNESS = 1.4
"""Assumed: the p of the extent. People and vehicles taper towards the top."""
LEAST_EXTENT = 0.01
"""Assumed: metres. It keeps the extent's derivatives finite."""
_ENDS = np.array([[(0, 3), (0, 1)], [(0, 1), (2, 1)], [(2, 1), (2, 3)], [(2, 3), (0, 3)]])
"""The columns of a corner box that give the two ends of its left, upper, right and lower edge."""


def residuals(
    x: Array, shapes: Shapes, boxes: Array, short: Array, optics: Optics
) -> list[Residual]:
    """Return the four edges of corner boxes (N, 4) against states (N, 2, SIZE).

    Each counts outwards and in box sizes. `short` (N, 4) is the probability that it is a bound.
    """
    view = optics.view
    ends = view.camera.rays(boxes[:, _ENDS]) @ view.pose.rotation.T
    normals = np.cross(ends[:, :, 1], ends[:, :, 0])
    normals /= np.linalg.norm(normals, axis=-1, keepdims=True)
    size = centred(boxes)[:, SIZE].max(axis=1, keepdims=True) / view.camera.focal_length
    variance = NOISE**2 * max(NOISE_TIME / optics.interval, 1.0)
    variance = variance + np.square(1 / view.camera.focal_length / size)
    tilt = np.hypot(np.hypot(optics.pitch, optics.floor * size), shapes.slopes[:, None])
    skew = np.hypot(MISALIGNMENT, optics.floor * size)

    east, north = x[..., X] - view.eye[0], x[..., Y] - view.eye[1]
    middle = view.ground.level(x[..., PLACE]) + (x[..., BASE] + x[..., TOP]) / 2
    rise = middle - view.pose.translation[2]
    distance = np.sqrt(east**2 + north**2 + rise**2).clip(0.1)
    half_height = ((x[..., TOP] - x[..., BASE]) / 2).clip(LEAST_EXTENT)

    def edge(index: int) -> Residual:
        n_east, n_north, n_up = normals[:, index].T[..., None]
        is_side, outwards = index % 2 == 0, 1 if index < 2 else -1
        width_state, share = (BREADTH, 0.5) if is_side else (INSET, 1.0)
        bias_state, bias = (SIDE, outwards * skew) if is_side else (TILT, outwards * tilt)
        n_level = np.hypot(n_east, n_north)
        vertical = half_height * np.abs(n_up)
        radius = (share * x[..., width_state]).clip(LEAST_EXTENT)
        level = radius * n_level
        extent = (vertical**ROUNDNESS + level**ROUNDNESS) ** (1 / ROUNDNESS)
        by_height = (vertical / extent) ** (ROUNDNESS - 1) * np.abs(n_up) / 2
        by_width = (level / extent) ** (ROUNDNESS - 1) * n_level * share * (radius > LEAST_EXTENT)

        # The angle by which the thing reaches beyond the plane, and its derivatives.
        beyond = (n_east * east + n_north * north + n_up * rise + extent) / distance
        by_rise = (n_up - beyond * rise / distance) / 2
        slopes = {
            X: n_east - beyond * east / distance,
            Y: n_north - beyond * north / distance,
            BASE: by_rise - by_height,
            TOP: by_rise + by_height,
            width_state: by_width,
        }
        gradient = {state: slope / distance / size for state, slope in slopes.items()}
        gradient[bias_state] = bias / size
        value = -(beyond + bias * x[..., bias_state]) / size
        return Residual(value, gradient, variance, short[:, index, None])

    return [edge(index) for index in range(4)]


def first_guess(shapes: Shapes, boxes: Array, view: View) -> Array:
    """Return the positions (N, 2) at which each box's centre is half way up its shape."""
    rays = view.camera.rays(centred(boxes)[:, CENTRE]) @ view.pose.rotation.T
    drops = (view.height - shapes.means[:, :2].mean(axis=1)).clip(0.2)
    return view.eye + rays[:, :2] * (drops / (-rays @ view.ground.up).clip(0.05))[:, None]


def nearby_pairs(tracks: LiveTracks, boxes: Array, view: View) -> tuple[Array, Array]:
    """Return the rows of the tracks and of the corner boxes that lie within each other's gate."""
    expected, depths = expected_boxes(tracks, view)
    rows, expected = depths.nonzero()[0], centred(expected)
    deviations = lengths(np.sqrt(tracks.P[rows][:, (X, Y), (X, Y)]))
    gates = GATE * deviations * view.camera.focal_length / depths[rows]
    reach = expected[rows, SIZE].max(axis=1, keepdims=True) + gates[:, None] * np.ones(2)
    own, columns = pairs_within(expected[rows, CENTRE], reach, centred(boxes)[:, CENTRE], TRIED)
    return rows[own], columns

"""The numeric columns of a track, shared by the CSV and the `states` cloud."""

import numpy as np

from vot_tracking.arrays import Array
from vot_tracking.boxes import centred
from vot_tracking.stage import Result

PIXEL_STATE = ("cx", "cy", "vcx", "vcy")
WORLD_STATE = ("x", "y", "vx", "vy")


def _covariance_columns(names: tuple[str, ...], covariances: Array) -> dict[str, Array]:
    return {
        f"cov_{names[i]}_{names[j]}": covariances[:, i, j]
        for i in range(len(names))
        for j in range(i, len(names))
    }


def pixel_columns(result: Result) -> dict[str, Array]:
    """Identity, box, velocity and covariance, each (N,), by column name."""
    tracks = result.tracks
    return {
        "id": tracks.ids,
        "score": tracks.scores,
        "coasting": tracks.coasting.astype(int),
        **dict(zip(("cx", "cy", "w", "h"), centred(tracks.boxes).T, strict=True)),
        **dict(zip(("vcx", "vcy"), tracks.velocities.T, strict=True)),
        **_covariance_columns(PIXEL_STATE, tracks.covariances),
    }


def world_columns(result: Result) -> dict[str, Array]:
    """Position, velocity and covariance in metres for the same rows; NaN where unknown."""
    count, world = len(result.tracks), result.world
    values, covariances = np.full((count, 5), np.nan), np.full((count, 4, 4), np.nan)
    if world is not None:
        _, rows, known = np.intersect1d(result.tracks.ids, world.ids, return_indices=True)
        values[rows] = np.hstack((world.positions, world.velocities))[known]
        covariances[rows] = world.covariances[known]
    state = dict(zip(("x", "y", "z", "vx", "vy"), values.T, strict=True))
    return state | _covariance_columns(WORLD_STATE, covariances)

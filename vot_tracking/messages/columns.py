"""The columns of a result, shared by the CSV and the `states` cloud."""

import numpy as np

from vot_tracking.arrays import Array, rows_of
from vot_tracking.boxes import centred
from vot_tracking.stage import Result
from vot_tracking.tracking.tracks import Tracks
from vot_tracking.world.tracks import WorldTracks

PIXEL_STATE = ("cx", "cy", "vcx", "vcy")
WORLD_STATE = ("x", "y", "vx", "vy")


def table(result: Result, *, metric: bool) -> tuple[Array, dict[str, Array]]:
    """The classes, and the numbers (N,) by column name, with NaN where unknown.

    With one camera the rows are its tracks. With more sensors they are the world's present ones.
    """
    tracks, world = result.tracks, result.world
    if result.joint and world is not None:
        rows = world.present
        ids, classes, scores = world.ids[rows], world.classes[rows], world.scores[rows]
        coasting = world.unseen[rows] > 0
    else:
        ids, classes, scores, coasting = tracks.ids, tracks.classes, tracks.scores, tracks.coasting
    columns = {"id": ids, "score": scores, "coasting": coasting.astype(int)}
    return classes, columns | _pixels(tracks, ids) | (_metres(world, ids) if metric else {})


def _pixels(tracks: Tracks, ids: Array) -> dict[str, Array]:
    rows = rows_of(tracks.ids, ids)
    values = _picked(np.hstack((centred(tracks.boxes), tracks.velocities)), rows)
    state = dict(zip(("cx", "cy", "w", "h", "vcx", "vcy"), values.T, strict=True))
    return state | _covariance_columns(PIXEL_STATE, _picked(tracks.covariances, rows))


def _metres(world: WorldTracks | None, ids: Array) -> dict[str, Array]:
    values, covariances = np.full((len(ids), 6), np.nan), np.full((len(ids), 4, 4), np.nan)
    if world is not None:
        rows = rows_of(world.ids, ids)
        values = _picked(
            np.column_stack((world.positions, world.velocities, world.existence)), rows
        )
        covariances = _picked(world.covariances, rows)
    state = dict(zip(("x", "y", "z", "vx", "vy"), values.T[:5], strict=True))
    return state | _covariance_columns(WORLD_STATE, covariances) | {"existence": values[:, 5]}


def _picked(values: Array, rows: Array) -> Array:
    """With NaN at -1."""
    return np.concatenate((values, np.full((1, *values.shape[1:]), np.nan)))[rows]


def _covariance_columns(names: tuple[str, ...], covariances: Array) -> dict[str, Array]:
    return {
        f"cov_{names[i]}_{names[j]}": covariances[:, i, j]
        for i in range(len(names))
        for j in range(i, len(names))
    }

"""The numeric columns of a track, shared by the CSV and the `states` cloud."""

from vot_tracking.arrays import Array
from vot_tracking.boxes import centred
from vot_tracking.tracking.stage import Result

PIXEL_STATE = ("cx", "cy", "vcx", "vcy")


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

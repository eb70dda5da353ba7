"""What the metric tracker keeps of each track beside its filter state."""

import numpy as np

from vot_tracking.arrays import Array
from vot_tracking.geometry.view import View
from vot_tracking.world.ranging import Fixes

RECORD = np.dtype(
    [
        ("serial", int),
        ("axes", float, (2, 2)),  # rows: the first line of sight, and its normal
        ("place", float, 2),  # of the first fix
        ("noise", float, 2),  # the variances of the passing error along the axes
        ("bias", float, (2, 2)),  # the covariance of the lasting error
        ("drift", float),  # the variance of the relative error in range
        ("sizes", float, 3),
        ("z", float),
        ("inset", float),  # how far the centre lies behind the near face
        ("heading", float),
        ("pace", float),  # the unit of length of its motion
        ("fixes", int),
    ]
)


def describe(fixes: Fixes, view: View, serials: Array, class_lengths: Array) -> Array:
    """The records that tracks would have if these were their first fixes."""
    records = np.zeros(len(serials), dtype=RECORD)
    distances = np.hypot(*(fixes.centres - view.pose.translation)[:, :2].T)
    records["serial"], records["sizes"] = serials, fixes.sizes
    records["axes"] = np.stack((fixes.direction, fixes.direction[:, ::-1] * [-1, 1]), axis=1)
    records["place"], records["z"] = fixes.centres[:, :2], fixes.centres[:, 2]
    records["noise"] = np.square(fixes.noise)
    records["bias"] = covariance(records["axes"], fixes.bias)
    records["drift"] = np.square(fixes.bias[:, 0] / np.maximum(distances, 0.5)).clip(0, 1)
    records["inset"] = distances - fixes.distances
    records["heading"] = np.arctan2(fixes.direction[:, 1], fixes.direction[:, 0])
    # Cars are faster than people.
    records["pace"] = np.maximum(class_lengths, 1.0)
    return records


def covariance(axes: Array, deviations: Array) -> Array:
    """(N, 2, 2) from the deviations (N, 2) along the rows of `axes`."""
    return np.einsum("nai,na,naj->nij", axes, np.square(deviations), axes)


def along(axes: Array, covariances: Array) -> Array:
    """The variances along the rows of `axes`."""
    return np.einsum("nai,nij,naj->na", axes, covariances, axes)

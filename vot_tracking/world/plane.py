"""Vectors (N, 2) and covariances (N, 2, 2) on the ground."""

import numpy as np

from vot_tracking.arrays import Array

_TINY_X = np.array([1e-100, 0])
_QUARTER_TURN = np.array([[0.0, 1], [-1, 0]])


def lengths(vectors: Array) -> Array:
    """The length of each."""
    return np.hypot(vectors[..., 0], vectors[..., 1])


def units(vectors: Array) -> Array:
    """The same directions at length 1, with x for a vector that has none."""
    nudged = vectors + _TINY_X
    return nudged / lengths(nudged)[..., None]


def leftwards(vectors: Array) -> Array:
    """Each turned counter-clockwise by 90°."""
    return vectors @ _QUARTER_TURN


def axes_along(directions: Array) -> Array:
    """(N, 2, 2) whose rows are each unit direction and its left normal."""
    return np.concatenate((directions, leftwards(directions)), axis=1).reshape(-1, 2, 2)


def variances_along(axes: Array, covariances: Array) -> Array:
    """(N, k): the variances along the rows of `axes` (N, k, 2)."""
    terms = (axes @ covariances) * axes
    return terms[..., 0] + terms[..., 1]


def shortened(vectors: Array, most: Array | float) -> Array:
    """(N, 2), each no longer than `most`."""
    return vectors * np.minimum(1.0, most / np.maximum(lengths(vectors), 1e-9))[:, None]

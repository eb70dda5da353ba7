"""The position and velocity model that the three papers share."""

import numpy as np

from vot_tracking.arrays import Array
from vot_tracking.evaluation.simulation import run_filter
from vot_tracking.filters import LinearModel, make_filter


def two_state(step: float) -> LinearModel:
    """One coordinate, pushed by an acceleration of variance Q that is held over each step."""
    return LinearModel([[1, step], [0, 1]], [[1, 0]], B=[step**2 / 2, step], step=step)


def filtered(name: str, model: LinearModel, z: Array, **settings: object) -> Array:
    """Filter each coordinate of `z`, (steps, ...), as a target of one bank; give the positions."""
    bank = make_filter(name, model, **settings)
    states, _ = run_filter(bank, z.reshape(len(z), -1, 1), model.step)
    return states[..., 0].reshape(z.shape)


def rms_length(vectors: Array) -> float:
    """The root mean square length of the vectors along the last axis, leaving out NaN."""
    return float(np.sqrt(np.nanmean(np.square(vectors).sum(axis=-1))))

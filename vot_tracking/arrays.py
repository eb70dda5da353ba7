"""Names for the array types used throughout."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

# Shapes and units are stated in docstrings.
Array: TypeAlias = NDArray[Any]

TIME_SLACK = 0.0025
"""Seconds added to time thresholds, so that rounded stamps fall on the same side of them."""


def no_indices() -> Array:
    """An empty index array."""
    return np.zeros(0, dtype=np.intp)

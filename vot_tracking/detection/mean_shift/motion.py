"""Where the next search starts."""

import numpy as np

from vot_tracking.arrays import Array
from vot_tracking.filters.bank import make_filter
from vot_tracking.filters.models import ConstantVelocity

ACCELERATION = 4.0
"""Q, in box sizes² / s³."""
ERROR = 0.05
"""The standard deviation of a measured centre, in box sizes."""
FIRST_SPEED = 2.0
"""The standard deviation of a new target's velocity, in box sizes a second."""


class Motion:
    """Predicts the centre with the named filter, or with none as the latest centre seen."""

    def __init__(self, name: str | None, box: Array) -> None:
        """Start at rest at the centred `box`."""
        self._centre = box[:2]
        self._filter = None
        if name:
            model = ConstantVelocity(2)
            self._filter = make_filter(name, model, Q=ACCELERATION, R=ERROR**2, P0=FIRST_SPEED**2)
            self._filter.add(box[:2], scale=np.sqrt(box[2] * box[3]))

    def predict(self, dt: float) -> Array:
        """The centre `dt` seconds on."""
        if self._filter is None:
            return self._centre
        self._filter.predict(dt)
        return self._filter.state[0, :2]

    def update(self, box: Array, score: float) -> None:
        """Correct with a measured box."""
        self._centre = box[:2]
        if self._filter is not None:
            self._filter.update(box[:2], scores=[score], scale=np.sqrt(box[2] * box[3]))

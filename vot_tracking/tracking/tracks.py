"""What the tracker returns."""

from dataclasses import dataclass, field

import numpy as np

from vot_tracking.arrays import Array, no_indices


@dataclass(frozen=True, eq=False, kw_only=True)
class Tracks:
    """The reported tracks at one instant, one row each, in pixels and seconds."""

    stamp: float
    ids: Array = field(default_factory=no_indices)
    """(N,) from 1, never reused."""
    boxes: Array = field(default_factory=lambda: np.zeros((0, 4)))
    """(N, 4): x1, y1, x2, y2."""
    velocities: Array = field(default_factory=lambda: np.zeros((0, 2)))
    """(N, 2): of the centre."""
    covariances: Array = field(default_factory=lambda: np.zeros((0, 4, 4)))
    """(N, 4, 4): over cx, cy, vcx, vcy."""
    scores: Array = field(default_factory=lambda: np.zeros(0))
    """(N,): of the latest detection."""
    classes: Array = field(default_factory=lambda: np.zeros(0, dtype=object))
    """(N,) names; empty where the detections had none."""
    detection_indices: Array = field(default_factory=no_indices)
    """(N,): the row of the detection that was matched, or -1."""

    def __len__(self) -> int:
        """The number of tracks."""
        return len(self.ids)

    @property
    def centres(self) -> Array:
        """(N, 2): cx, cy."""
        return (self.boxes[:, :2] + self.boxes[:, 2:]) / 2

    @property
    def coasting(self) -> Array:
        """(N,): true where the track is a prediction, with no detection at this instant."""
        return self.detection_indices < 0

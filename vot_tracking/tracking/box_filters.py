"""The filters of the tracks' boxes, behind arrays that have one row a track."""

import math

import numpy as np

from vot_tracking.arrays import Array
from vot_tracking.boxes import CENTRE, HEIGHT, MIN_SIZE, SIZE
from vot_tracking.filters.filter import Filter, Measurements
from vot_tracking.filters.models import ConstantVelocity
from vot_tracking.filters.registry import build_filter
from vot_tracking.tracking.class_filters import ClassFilters
from vot_tracking.tracking.parameters import TrackerParameters

# For cx, cy, w and h, in box heights and seconds.
TYPICAL_Q = np.square([0.3, 0.1, 0.1, 0.1])
TYPICAL_R = np.square([0.03, 0.03, 0.05, 0.05])
NEW_TRACK_SPEED = 1.0
SIZE_DECAY_TIME = 0.4
"""Seconds over which a hidden target returns to its usual size, and stops growing."""
FULL_CONFIDENCE, DISTRUST = 0.9, 4.0
"""Assumed: below this confidence, a detection's innovation variance grows at this rate."""
BLEND_TIME = 0.3
"""Assumed: seconds for which a box errs alike that another track overlaps wholly."""


class BoxFilters(ClassFilters):
    """Constant velocity in cx, cy, w and h, with noise in proportion to the box's height."""

    def __init__(self, parameters: TrackerParameters) -> None:
        """Start with no tracks."""
        by_class = parameters.filter_by_class

        def make(group: str) -> Filter:
            return build_filter(
                by_class.get(group, parameters.filter),
                ConstantVelocity(4),
                P0=NEW_TRACK_SPEED**2,
                typical_q=TYPICAL_Q,
                typical_r=TYPICAL_R,
                **parameters.noise_settings,
                **parameters.time_settings,
            )

        super().__init__(lambda name: name.lower() if name.lower() in by_class else "", make)

    def start(self, classes: Array, boxes: Array, rates: Array, heights: Array) -> None:
        """Add tracks at centred `boxes` (k, 4) that change at `rates` (k, 4)."""
        state, scale = np.stack((boxes.T, rates.T)), _scale(heights)
        self.add(classes, state[:1], state, scale, scale)

    def relax_sizes(self, hidden: Array, usual_sizes: Array, dt: float) -> None:
        """Let the `hidden` boxes return towards their usual size, which occlusion has cut."""
        if np.count_nonzero(hidden):
            excess = self.estimate()[0]
            excess[0, SIZE] -= usual_sizes.T
            excess[:, CENTRE] = 0.0
            self.shift(excess * np.where(hidden, math.expm1(-dt / SIZE_DECAY_TIME), 0.0))

    def next_boxes(self) -> tuple[Array, Array]:
        """The mean and the variance of each track's next centred box, both (N, 4)."""
        mean, S = self.expected()
        mean[0, SIZE] = np.maximum(mean[0, SIZE], MIN_SIZE)
        return mean[0].T, S[0, 0].T

    def correct(self, boxes: Array, trust: Array, scores: Array, expected: Array) -> None:
        """Update the tracks with their `boxes`, as far as each has `trust`."""
        scale = _scale(expected[:, HEIGHT])
        self.update(Measurements(boxes.T[None], trust, scores), scale, scale)


def trust(confidence: Array, crowding: Array, dt: float) -> Array:
    """From 0 to 1: how much detections count that come `dt` seconds after the last.

    A box around two people lies between them for a while. Believing it anew in every frame would
    pull the track from the one to the other.
    """
    inflation = 1 + DISTRUST * np.maximum(FULL_CONFIDENCE - confidence, 0.0)
    return 1 / (inflation * np.maximum(crowding * (BLEND_TIME / dt), 1.0))


def _scale(heights: Array) -> Array:
    """(4, N): what takes a variance in box heights to one in pixels."""
    return np.square(heights)[None].repeat(4, axis=0)

"""What a camera has learnt of each track's size: which `Shapes` column is the true one."""

from dataclasses import dataclass

import numpy as np

from vot_tracking.arrays import Array, Rows
from vot_tracking.boxes import LEFT, RIGHT
from vot_tracking.world.angles import BoxAngles
from vot_tracking.world.parallax import Anchors, bearing_slip, growth_slip, log_odds
from vot_tracking.world.ranging import LEVEL, Hypotheses
from vot_tracking.world.shapes import COUNT, Shapes

AVERAGING_TIME = 1.0
"""Seconds."""
CHANGE = 0.005
"""The chance that a thing has changed its shape since the last frame, as by sitting down."""
LEAST_EVIDENCE = -12.0
"""No shape is ever ruled out beyond this log likelihood, so that it can come back."""


@dataclass
class SizeBeliefs(Rows):
    """A row a track.

    The same pitch error spoils every frame, so the frames' evidence is averaged and not summed:
    a thousand frames of a standing person are worth one good look.
    """

    ids: Array
    evidence: Array
    """(N, shapes): the log likelihood of the whole boxes so far, up to a constant."""
    looks: Array
    """How many those were."""
    bearings: Anchors
    growths: Anchors
    """For `parallax`."""
    hidden: Array
    """The chance that its lower part was hidden in the last whole boxes."""
    aspects: Array
    """Width over height, from the whole boxes; 0 before the first."""
    usual_heights: Array
    """Of the class that all this was learnt for."""

    @classmethod
    def blank(cls, ids: Array) -> "SizeBeliefs":
        """Of tracks that were never seen."""
        count = len(ids)
        return cls(
            ids=ids.copy(),
            evidence=np.zeros((count, COUNT)),
            looks=np.zeros(count),
            bearings=Anchors.blank(count),
            growths=Anchors.blank(count),
            hidden=np.zeros(count),
            aspects=np.zeros(count),
            usual_heights=np.zeros(count),
        )

    def parallax(
        self,
        hypotheses: Hypotheses,
        angles: BoxAngles,
        shapes: Shapes,
        directions: Array,
        eye: Array,
        whole: Array,
    ) -> Array:
        """The log odds that the camera's motion gives to each hypothesis."""
        across = bearing_slip(self.bearings, eye, directions)
        along = growth_slip(self.growths, eye, directions, angles.span)
        ranges = hypotheses.ranges[:, LEVEL, COUNT // 2]
        both_sides = ~(angles.cut[:, LEFT] | angles.cut[:, RIGHT])
        known = (
            self.bearings.follow(eye, directions, ranges, both_sides),
            self.growths.follow(eye, directions / angles.span[:, None], ranges, whole),
        )
        return log_odds(hypotheses, across, along, np.column_stack(known), shapes.girths)

    def learn(self, evidence: Array, log_priors: Array, clarity: Array, dt: float) -> Array:
        """Average in a frame's `evidence`; `clarity` (N,) is 0 where an edge is not the thing's.

        Returns the chance that each thing has changed its shape, in which case it starts anew.
        """
        evidence = np.maximum(evidence - evidence.max(axis=1, keepdims=True), LEAST_EVIDENCE)
        likelihood = np.exp(evidence)
        believed = normalised(log_priors + self.evidence)
        changed = CHANGE * (np.exp(log_priors) * likelihood).sum(axis=1)
        changed /= changed + (believed * likelihood).sum(axis=1)
        self.looks += clarity
        usual = np.maximum(1 / np.maximum(self.looks, 1.0), min(dt / AVERAGING_TIME, 0.5))
        share = clarity * np.maximum(usual, changed)
        self.evidence += share[:, None] * (evidence - self.evidence)
        return changed


def normalised(log_weights: Array) -> Array:
    """Probabilities that sum to 1 over all but the first axis."""
    axes = tuple(range(1, log_weights.ndim))
    weights = np.exp(log_weights - log_weights.max(axis=axes, keepdims=True))
    return weights / weights.sum(axis=axes, keepdims=True)

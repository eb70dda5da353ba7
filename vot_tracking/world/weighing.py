"""How probable each hypothesis about a box is, given all that its track has shown."""

from dataclasses import dataclass

import numpy as np

from vot_tracking.arrays import Array, Rows
from vot_tracking.geometry.view import View
from vot_tracking.world.angles import BoxAngles
from vot_tracking.world.parallax import bearing_slip, growth_slip, log_odds
from vot_tracking.world.ranging import ALOFT, FOOTING_PRIORS, HIDDEN, LEVEL, Hypotheses
from vot_tracking.world.shapes import COUNT, Shapes
from vot_tracking.world.size_belief import SizeBeliefs, normalised

HIDDEN_DOUBT, BEHIND_DOUBT = 0.8, 0.97
"""How much less a box teaches if its foot seems hidden, and if it ends at a nearer box."""
SLENDER = 1.0
"""Metres. The box of anything wider changes as one passes it, which spoils the parallax."""


@dataclass
class Evidence(Rows):
    """The boxes of a frame, with everything that may explain them."""

    angles: BoxAngles
    shapes: Shapes
    hypotheses: Hypotheses
    behind: Array
    """Whether the lower edge lies behind a nearer box."""
    classes: Array
    scores: Array


def weigh(evidence: Evidence, beliefs: SizeBeliefs, view: View, dt: float) -> tuple[Array, Array]:
    """Let each box teach its track's size.

    Returns the hypotheses' probabilities, and how far the lesson has moved their mean range.
    """
    whole, log_priors = evidence.angles.whole, evidence.shapes.log_priors
    log_likelihood = evidence.hypotheses.log_likelihood.copy()
    if view.mobile:
        log_likelihood += _parallax(evidence, beliefs, view.pose.translation[:2])
    # What stood behind a desk while it was whole in view is probably still there.
    odds = beliefs.hidden / (1.02 - beliefs.hidden) / np.exp(FOOTING_PRIORS[0, HIDDEN])
    log_likelihood[:, HIDDEN] += np.log(np.maximum(odds * ~whole, 1.0))[:, None]

    best = log_likelihood.max(axis=1)
    footings = np.exp(log_likelihood - best[:, None])
    total = footings.sum(axis=1)
    footings /= total[:, None]
    by_shape = best + np.log(total)

    # A cut box says too little to be averaged with whole ones, so it counts for this frame only.
    basis = log_priors + by_shape * ~whole[:, None]
    before = normalised(basis + beliefs.evidence)
    hidden = np.einsum("nk,nfk->n", before, footings[:, HIDDEN:ALOFT])
    doubt = np.maximum(HIDDEN_DOUBT * hidden, BEHIND_DOUBT * evidence.behind) * (beliefs.looks > 0)
    clear = whole & ~evidence.behind
    shrinking = beliefs.note_statures(evidence.angles.span, evidence.angles.foot, clear, dt)
    changed = beliefs.learn(by_shape, log_priors, whole * (1 - doubt), shrinking, dt)
    beliefs.note_hiding(hidden, whole, dt)
    after = normalised(basis + beliefs.evidence)
    revision = np.einsum("nk,nfk,nfk->n", after - before, footings, evidence.hypotheses.ranges)
    return footings * after[:, None], revision * (1 - changed)


def _parallax(evidence: Evidence, beliefs: SizeBeliefs, eye: Array) -> Array:
    """The log odds that the camera's motion gives to each hypothesis."""
    angles, hypotheses = evidence.angles, evidence.hypotheses
    across = bearing_slip(beliefs.bearings, eye, angles.direction)
    along = growth_slip(beliefs.growths, eye, angles.direction, angles.span)
    ranges, rays = hypotheses.ranges[:, LEVEL, COUNT // 2], angles.direction / angles.span[:, None]
    known = (
        beliefs.bearings.follow(eye, angles.direction, ranges, ~angles.cut_side),
        beliefs.growths.follow(eye, rays, ranges, angles.whole & ~evidence.behind),
    )
    slender = evidence.shapes.girths[:, COUNT // 2, None] < SLENDER
    return log_odds(hypotheses, across, along, np.column_stack(known) & slender)

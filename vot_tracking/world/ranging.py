"""Every range that a box allows: the box that a thing would give against the one that came.

A box alone cannot tell a child from a farther adult, or feet from the edge of a desk. So each
`Shapes` column is tried on each footing, and each such hypothesis gets a range and a likelihood.
With h the camera's height, every edge is linear in the inverse range ρ of the thing's near face:

    foot slope = (lift - h) · ρ + pitch error
    head slope = (height - h) · ρ + pitch error
    breadth    = width · ρ

An edge on the border is only a bound: the thing reaches at least that far.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import log_ndtr

from vot_tracking.arrays import Array, Rows
from vot_tracking.boxes import BOTTOM, TOP
from vot_tracking.world.angles import BoxAngles
from vot_tracking.world.shapes import Shapes

LEVEL, SLOPING, HIDDEN, BURIED, ALOFT = range(5)
"""The footings: on the ground as we know it, on a slope, with its lower part hidden, with all but
its top hidden, and off the ground."""
FOOTING_PRIORS = np.log(
    [
        [0.85, 0.08, 0.06, 0.008, 0.002],  # in the open
        [0.70, 0.07, 0.18, 0.048, 0.002],  # cut at a side, so that an arm may be all that shows
        [0.45, 0.05, 0.35, 0.148, 0.002],  # with the lower edge behind a nearer target
    ]
)[..., None]
LIFT = np.array([0, 0, 0.44, 0.8, 0])[:, None]
LIFT_ERROR = np.array([0, 0, 0.11, 0.08, 0])[:, None]
"""The share of a thing's height that is hidden from below."""
NARROWING = np.array([1, 1, 1, 0.55, 1])[:, None]
"""The share of its girth that shows."""
PITCH_FACTORS = np.array([1, 3, 1, 1, 0])[:, None]
"""The pitch error on the ground, as a multiple of the usual one."""
ALOFT_PITCH = 0.3
"""Radians: so much that only the size tells the range."""
PARTIAL_HEIGHT, PARTIAL_BREADTH = 0.12, 0.45
"""Relative errors of a cut box: what is left in the image need not be the highest or widest."""
EDGE_NOISE = 0.05
"""Box heights: an edge's error that changes from frame to frame. The filter refines it."""
GROUND_ROUGHNESS = 0.03
"""Metres."""
NEAREST, FARTHEST = 0.1, 300.0
IGNORED = 1e4
"""The variance of an edge that says nothing."""


@dataclass
class Hypotheses(Rows):
    """Gaussians over ρ, each field (boxes, footings, shapes)."""

    rho: Array
    variance: Array
    noise: Array
    """The part of `variance` that changes from frame to frame."""
    log_likelihood: Array
    """Of the box and the footing, given the shape."""

    @property
    def ranges(self) -> Array:
        """Metres along the ground to the near face."""
        return 1 / np.minimum(np.maximum(self.rho, 1 / FARTHEST), 1 / NEAREST)

    def given_equal(self, a: Array, y: Array, lasting: Array, noise: Array) -> "Hypotheses":
        """The Kalman update for y = a·ρ, with an error of these two variances."""
        S = a * a * self.variance + lasting + noise
        gain, innovation = a * self.variance / S, y - a * self.rho
        kept = 1 - gain * a
        return Hypotheses(
            self.rho + gain * innovation,
            kept * self.variance,
            kept * kept * self.noise + gain * gain * noise,
            self.log_likelihood - (innovation * innovation / S + np.log(S)) / 2,
        )

    def given_at_least(self, a: Array, y: Array, variance: Array) -> "Hypotheses":
        """What is left where a·ρ ≥ y. A bound that is clearly met changes nothing."""
        deviation = np.sqrt(a * a * self.variance + variance)
        margin = np.maximum((a * self.rho - y) / deviation, -30.0)
        log_share = log_ndtr(margin)
        hazard = np.exp(-margin * margin / 2 - log_share) / math.sqrt(2 * math.pi)
        step = a * self.variance / deviation
        return Hypotheses(
            self.rho + step * hazard,
            self.variance - step * step * hazard * (hazard + margin),
            self.noise,
            self.log_likelihood + log_share,
        )


class Optics(NamedTuple):
    """What the ranges depend on beside the boxes."""

    camera_height: float
    pitch_error: float
    """Radians."""
    error_floor: float
    """Box heights: an edge's error that lasts."""


def explain(angles: BoxAngles, shapes: Shapes, behind: Array, optics: Optics) -> Hypotheses:
    """`behind` (N, 2) marks the boxes whose foot, and whose side, ends at a nearer one."""
    foot, head, span, breadth = (
        values[:, None, None] for values in (angles.foot, angles.head, angles.span, angles.breadth)
    )
    cut = angles.cut[:, :, None, None]
    cut_foot, cut_head, cut_side = cut[:, BOTTOM], cut[:, TOP], angles.cut_side[:, None, None]
    heights, girths, eye = shapes.heights[:, None], shapes.girths[:, None], optics.camera_height
    # From above, the upper edge of the box is the far edge of the thing.
    overhang = girths * np.maximum(-head, 0.0)
    top, lift = heights + overhang, LIFT * heights
    breadths = NARROWING * shapes.breadths[:, None]

    # The errors depend on the range, so they need a first guess: the farthest that the box allows.
    by_size = span / (top - lift)
    by_ground = -foot / eye * (cut_foot | cut_head)
    by_breadth = (cut_foot | (cut_head & (LIFT > 0))) / (
        breadths * np.maximum(1 / breadth - 0.5, 0.3)
    )
    guess = np.maximum(by_size, np.maximum(by_ground, by_breadth))
    squared = guess * guess

    pitch = np.square(np.where(PITCH_FACTORS, PITCH_FACTORS * optics.pitch_error, ALOFT_PITCH))
    noise, floor = np.square(EDGE_NOISE * span), np.square(optics.error_floor * span)
    relative = np.square(shapes.height_errors[:, None]) + PARTIAL_HEIGHT**2 * cut_side
    stature = relative * np.square(heights) + np.square(0.3 * overhang)
    foot_error = floor + (GROUND_ROUGHNESS**2 + np.square(LIFT_ERROR * heights)) * squared
    head_error = floor + (GROUND_ROUGHNESS**2 + stature) * squared
    found = _from_foot_and_head(
        _Edge(lift - eye, foot, foot_error + noise + IGNORED * cut_foot),
        _Edge(top - eye, head, head_error + noise + IGNORED * cut_head),
        guess,
        pitch,
        noise,
    )
    found.log_likelihood += FOOTING_PRIORS[np.maximum(2 * behind[:, 0], angles.cut_side)]
    found.log_likelihood[:, HIDDEN:ALOFT] += shapes.log_hiding[:, None, None]

    # Breadth is seen at the centre, which lies half a girth behind the near face.
    narrowed = cut_side | behind[:, 1, None, None]
    partial = PARTIAL_BREADTH * (1 - by_size / guess)
    breadths = breadths * (1 - partial / 2) / (1 + girths * guess / 2)
    relative = np.square(shapes.breadth_errors[:, None]) + partial * partial
    breadth_error = relative * breadth * breadths * guess
    found = found.given_equal(
        breadths, breadth, breadth_error + IGNORED * narrowed, np.square(0.08 * breadth)
    )

    bounds: tuple[tuple[Array, ...], ...] = (
        (cut_foot, np.array(eye), -foot, floor + pitch * _tilt(foot) ** 2),
        (cut_head, top - eye, head, head_error + pitch * _tilt(head) ** 2),
        (narrowed, breadths, breadth, breadth_error),
    )
    for applies, *terms in bounds:
        if len(rows := applies.nonzero()[0]):
            own = (np.broadcast_to(term, guess.shape)[rows] for term in terms)
            found[rows] = found[rows].given_at_least(*own)
    return found


@dataclass
class _Edge:
    """slope = a·ρ + tilt·(pitch error), with an error of its own that has this variance."""

    a: Array
    slope: Array
    variance: Array


def _tilt(slope: Array) -> Array:
    """How much a slope changes for each radian of pitch."""
    return 1 + slope * slope


def _from_foot_and_head(
    foot: _Edge, head: _Edge, guess: Array, pitch: Array, noise: Array
) -> Hypotheses:
    """One Kalman update for both edges, from ρ = guess ± guess, since they share the pitch error.

    That leaves their difference, the thing's height, free of it.
    """
    P = guess * guess
    foot_tilt, head_tilt = _tilt(foot.slope), _tilt(head.slope)
    S_ff = P * (foot.a * foot.a) + pitch * (foot_tilt * foot_tilt) + foot.variance
    S_hh = P * (head.a * head.a) + pitch * (head_tilt * head_tilt) + head.variance
    S_fh = P * (foot.a * head.a) + pitch * (foot_tilt * head_tilt)
    determinant = S_ff * S_hh - S_fh * S_fh
    K_f = P * (foot.a * S_hh - head.a * S_fh) / determinant
    K_h = P * (head.a * S_ff - foot.a * S_fh) / determinant
    y_f, y_h = foot.slope - foot.a * guess, head.slope - head.a * guess
    distance = (y_f * (S_hh * y_f - 2 * S_fh * y_h) + S_ff * y_h * y_h) / determinant
    return Hypotheses(
        rho=guess + K_f * y_f + K_h * y_h,
        variance=P * np.maximum(1 - K_f * foot.a - K_h * head.a, 1e-9),
        noise=(K_f * K_f + K_h * K_h) * noise,
        log_likelihood=-(distance + np.log(determinant)) / 2,
    )

"""From all the hypotheses about a box to one place, with what is unsure about it."""

from dataclasses import dataclass

import numpy as np

from vot_tracking.arrays import Array, Rows, row_sums
from vot_tracking.boxes import BOTTOM, LEFT, RIGHT, TOP
from vot_tracking.geometry.view import View
from vot_tracking.world.angles import BoxAngles, directions
from vot_tracking.world.measurements import Measurements
from vot_tracking.world.plane import axes_along, out_of
from vot_tracking.world.ranging import ALOFT, BURIED, EDGE_NOISE, FOOTING_PRIORS, HIDDEN, Hypotheses
from vot_tracking.world.shapes import Shapes
from vot_tracking.world.size_belief import AVERAGING_TIME, SizeBeliefs, normalised

IMPLAUSIBLE = 0.04
"""The share of all hypotheses that may lie nearer than the nearest plausible one."""
NEAR_MARGIN = 1.5
"""Standard deviations by which each of them may itself be nearer."""
CORE, TAIL = 0.2, 0.04
"""The shares of the hypotheses at either end that do not move the mean, and the variance."""
_HEADINGS = np.arange(12) * np.pi / 12
_COS, _SIN = np.abs(np.cos(_HEADINGS)), np.abs(np.sin(_HEADINGS))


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


def place(
    evidence: Evidence, beliefs: SizeBeliefs, view: View, dt: float, error_floor: float
) -> Measurements:
    """Let each box teach its track's size, and then say where the track is."""
    angles, shapes, hypotheses = evidence.angles, evidence.shapes, evidence.hypotheses
    ranges, direction = hypotheses.ranges, directions(angles.bearing, view)
    weights, revision = _weigh(evidence, ranges, direction, beliefs, view, dt)

    def mean(values: Array) -> Array:
        return np.einsum("nfk,nfk->n", weights, values)

    # A few unlikely hypotheses lie very far off. They must not set the mean or the variance.
    least, low, high, most = _quantiles(ranges, weights, [TAIL, CORE, 1 - CORE, 1 - TAIL])
    core, typical = (
        np.minimum(np.maximum(ranges, low), high),
        np.minimum(np.maximum(ranges, least), most),
    )
    distance = mean(core)
    noise = mean(np.minimum(ranges * ranges * hypotheses.noise, 1 / 16)) * distance * distance
    spread = np.sqrt(np.maximum(hypotheses.variance - hypotheses.noise, 0.0)) * ranges
    lasting = mean(
        np.square(typical - distance[:, None, None]) + np.square(np.minimum(spread, 0.6) * typical)
    )
    nearest = _quantiles(ranges / (1 + NEAR_MARGIN * spread), weights, [IMPLAUSIBLE]).ravel()

    hidden = weights[:, HIDDEN:ALOFT].sum(axis=(1, 2))
    by_shape = weights.sum(axis=1)
    length, width, height = (
        np.einsum("nk,nk->n", by_shape, side)
        for side in (shapes.lengths, shapes.widths, shapes.heights)
    )
    unknown = np.isnan(shapes.usual_heights)
    visible = angles.breadth * (distance + ~unknown * width / 2)
    inset, inset_error, full_width = _behind_the_face(angles, length, width, visible)
    _remember_width(beliefs, angles, visible / height, 1 - hidden, dt)
    full_width = np.maximum(
        np.where(beliefs.aspects > 0, beliefs.aspects * height, full_width), visible
    )
    # The part beyond the border is missing from the box; the track's width says how much.
    cut_left, cut_right = angles.cut[:, LEFT], angles.cut[:, RIGHT]
    cut_side = cut_left | cut_right
    missing = np.maximum(full_width - visible, 0.0) * cut_side
    sideways = missing / 2 * (1.0 * cut_left - cut_right)
    across = np.hypot(
        error_floor * height,
        0.04 * full_width + 0.15 * inset_error + 0.15 * missing + 0.03 * cut_side,
    )
    # A thing of unknown class is as wide as it looks. Its depth is unknown, so it is placed at
    # its foot, which errs on the near and safe side.
    inset_error = np.where(unknown, np.hypot(0.25 * visible, inset_error), inset_error)
    breadth = np.maximum(full_width, 0.05)
    length, width = np.where(unknown, breadth, length), np.where(unknown, breadth, width)
    aloft = weights[:, ALOFT].sum(axis=1) * np.maximum(view.height + angles.foot * distance, 0.0)

    axes = axes_along(direction)
    offsets = np.column_stack((distance + inset * ~unknown, sideways))
    return Measurements(
        ids=beliefs.ids,
        classes=evidence.classes,
        scores=evidence.scores,
        places=view.pose.translation[:2] + out_of(axes, offsets),
        axes=axes,
        noise=np.column_stack((noise + 1e-6, np.square(EDGE_NOISE * height / 1.5))),
        lasting=np.column_stack((lasting + np.square(inset_error), np.square(across))),
        reach=np.minimum(nearest - distance, 0.0)[:, None] * direction,
        revision=revision[:, None] * direction,
        cut=np.column_stack(
            (cut_side | angles.cut[:, BOTTOM] | (angles.cut[:, TOP] & (hidden > 0.3)), cut_side)
        ),
        footprints=axes
        * np.column_stack((np.where(unknown, breadth / 2, inset), breadth / 2))[..., None],
        elevations=aloft + height / 2,
        sizes=np.column_stack((length, width, height)),
    )


def _weigh(
    evidence: Evidence,
    ranges: Array,
    direction: Array,
    beliefs: SizeBeliefs,
    view: View,
    dt: float,
) -> tuple[Array, Array]:
    """The hypotheses' probabilities, and how far what was just learnt has moved their mean."""
    cut, shapes, eye = evidence.angles.cut, evidence.shapes, view.pose.translation[:2]
    whole = row_sums(cut) == 0
    parallax = (
        beliefs.parallax(
            evidence.hypotheses, evidence.angles, shapes, direction, eye, whole & ~evidence.behind
        )
        if view.mobile
        else 0.0
    )
    log_likelihood = evidence.hypotheses.log_likelihood + parallax
    # What stood behind a desk while it was whole in view is probably still there.
    odds = beliefs.hidden / (1.02 - beliefs.hidden) / np.exp(FOOTING_PRIORS[0, HIDDEN])
    log_likelihood[:, HIDDEN] += np.log(np.maximum(odds * ~whole, 1.0))[:, None]
    best = log_likelihood.max(axis=1)
    footings = np.exp(log_likelihood - best[:, None])
    total = footings.sum(axis=1)
    footings /= total[:, None]
    frame = best + np.log(total)

    # A cut box says too little to be averaged with whole ones, so it counts for this frame only.
    basis = shapes.log_priors + frame * ~whole[:, None]
    before = normalised(basis + beliefs.evidence)
    hidden = np.einsum("nk,nk->n", before, footings[:, HIDDEN] + footings[:, BURIED])
    doubt = np.maximum(0.8 * hidden, 0.97 * evidence.behind) * (beliefs.looks > 0)
    changed = beliefs.learn(frame, shapes.log_priors, whole * (1 - doubt), dt)
    beliefs.hidden += whole * min(dt / AVERAGING_TIME * 3, 1.0) * (hidden - beliefs.hidden)
    after = normalised(basis + beliefs.evidence)
    revision = np.einsum("nk,nfk,nfk->n", after - before, footings, ranges) * (1 - changed)
    return footings * after[:, None], revision


def _quantiles(values: Array, weights: Array, shares: list[float]) -> Array:
    """(shares, N, 1, 1): each box's least value with more than a share of the weight up to it."""
    count, size = len(values), values.shape[1] * values.shape[2]
    starts = size * np.arange(count)
    order = values.reshape(count, size).argsort(axis=1) + starts[:, None]
    # Each box's weights sum to 1, so one running sum serves them all.
    ranks = weights.take(order).cumsum().searchsorted(np.add.outer(shares, np.arange(count)))
    return values.take(order.take(ranks))[..., None, None]


def _behind_the_face(
    angles: BoxAngles, length: Array, width: Array, visible: Array
) -> tuple[Array, Array, Array]:
    """How far the centre lies behind the near face, that distance's error, and the full width.

    They depend on the thing's heading, of which the box's width tells something. The lower edge
    of a box is the point nearest along the camera's axis, not along the line of sight.
    """
    length, width, bearing = length[:, None], width[:, None], angles.bearing[:, None]
    # Of a footprint that is about as long as wide, the corners are round.
    roundness = np.square(np.minimum(length, width) / np.maximum(length, width))
    turned = _HEADINGS - bearing
    depths = (length * _COS + width * _SIN) / 2 / np.maximum(np.cos(bearing), 0.6)
    widths = length * np.abs(np.sin(turned)) + width * np.abs(np.cos(turned))
    widths *= 0.85 - 0.1 * roundness
    both_sides = ~(angles.cut[:, LEFT] | angles.cut[:, RIGHT])
    misfit = np.log(np.maximum(visible, 1e-3)[:, None] / widths) * (both_sides / 0.2)[:, None]
    weights = 1 / np.square(1 + misfit * misfit / 3)
    weights /= weights.sum(axis=1, keepdims=True)
    inset = (0.85 - 0.1 * roundness[:, 0]) * (weights * depths).sum(axis=1)
    error = np.sqrt((weights * np.square(depths - inset[:, None])).sum(axis=1))
    return inset, error, (weights * widths).sum(axis=1)


def _remember_width(
    beliefs: SizeBeliefs, angles: BoxAngles, aspects: Array, clarity: Array, dt: float
) -> None:
    """Average in the `aspects` of the whole boxes."""
    share = np.where(beliefs.aspects > 0, min(3 * dt / AVERAGING_TIME, 1.0), 1.0)
    share *= ~angles.cut.any(axis=1) & (clarity > 0.7)
    beliefs.aspects += share * (aspects - beliefs.aspects)

"""From all the hypotheses about a box to one place, with what is unsure about it."""

import dataclasses
from typing import NamedTuple

import numpy as np

from vot_tracking.arrays import Array
from vot_tracking.boxes import BOTTOM, LEFT, RIGHT, TOP
from vot_tracking.geometry.view import View
from vot_tracking.world.footprint import footprint
from vot_tracking.world.measurements import Measurements
from vot_tracking.world.plane import axes_along, into, lengths, out_of
from vot_tracking.world.ranging import ALOFT, HIDDEN, LEVEL, Hypotheses
from vot_tracking.world.size_belief import SizeBeliefs, normalised
from vot_tracking.world.weighing import Evidence, weigh

CORE, TAIL = 0.2, 0.04
"""The shares of the hypotheses at either end that do not move the mean, and the variance."""
IMPLAUSIBLE = 0.025
"""The share of them that may lie nearer than the nearest plausible one."""
NEAR_MARGIN = 1.5
"""Standard deviations by which each of them may itself be nearer."""
MOST_NOISE, MOST_SPREAD = 0.25, 0.6
"""Relative errors of one hypothesis beyond which its linearisation means nothing."""
PROBABLY_HIDDEN = 0.3
OVERHANG, PERHAPS_SEATED = 0.4, 0.2
"""Metres by which the back or the knees of someone who sits may be nearer than all that their
box allows, and the share of short hypotheses from which that counts in full."""
SIDEWAYS_NOISE = 0.033
"""Box heights: the error of a box's centre that changes from frame to frame."""
OFF_CENTRE, GUESSED, CUT_ERROR = 0.04, 0.15, 0.03
"""Its lasting error: shares of the width and of whatever had to be guessed, and metres if cut."""
INSET_ERROR = 0.3
"""Of the way from a thing's near face to its centre."""
UNKNOWN_DEPTH = 0.25
"""Widths: the error of taking a thing of unknown class to be at its foot."""


class _Range(NamedTuple):
    """Of each near face: metres along the ground, and two variances."""

    mean: Array
    nearest: Array
    noise: Array
    lasting: Array


def place(
    evidence: Evidence, beliefs: SizeBeliefs, view: View, dt: float, error_floor: float
) -> Measurements:
    """Let each box teach its track's size, and then say where the track is."""
    angles, shapes = evidence.angles, evidence.shapes
    weights, revision = weigh(evidence, beliefs, view, dt)
    face, by_footing = _summarise(evidence.hypotheses, weights), weights.sum(axis=2)
    hidden = by_footing[:, HIDDEN:ALOFT].sum(axis=1) > PROBABLY_HIDDEN
    sides = np.array([shapes.lengths, shapes.widths, shapes.heights])
    by_shape = weights.sum(axis=1)
    length, width, height = np.einsum("nk,snk->sn", by_shape, sides)

    known = ~np.isnan(shapes.usual_heights)
    visible = angles.breadth * (face.mean + known * width / 2)
    inset, inset_error, breadth = footprint(angles, length, width, visible)
    beliefs.note_aspects(visible / height, angles.whole & ~hidden, dt)
    breadth = np.maximum(np.where(beliefs.aspects > 0, beliefs.aspects * height, breadth), visible)
    # The part beyond the border is missing from the box; the track's width says how much.
    cut, cut_side = angles.cut, angles.cut_side
    missing = (breadth - visible) * cut_side
    sideways = missing / 2 * (1.0 * cut[:, LEFT] - cut[:, RIGHT])
    across = OFF_CENTRE * breadth + GUESSED * (inset_error + missing) + CUT_ERROR * cut_side

    # A thing of unknown class is as wide as it looks. Its depth is unknown, so it is placed at
    # its foot, which errs on the near and safe side.
    breadth = np.maximum(breadth, 0.05)
    length, width, depth = np.where(known, (length, width, 2 * inset), breadth)
    along = face.lasting + np.square(inset_error) + np.square(UNKNOWN_DEPTH * visible * ~known)

    # Only so near that the head is cut do a few hand's breadths matter.
    short = (by_shape * (shapes.heights < 0.9 * shapes.usual_heights[:, None])).sum(axis=1)
    nearest = face.nearest - OVERHANG * np.minimum(short / PERHAPS_SEATED, 1.0) * cut[:, TOP]

    axes = axes_along(angles.direction)
    lift = by_footing[:, ALOFT] * np.maximum(view.height + angles.foot * face.mean, 0.0)
    return Measurements(
        ids=beliefs.ids,
        headings=np.full(len(beliefs), np.nan),
        classes=evidence.classes,
        scores=evidence.scores,
        places=view.pose.translation[:2]
        + out_of(axes, _columns(face.mean + inset * known, sideways)),
        axes=axes,
        noise=_columns(face.noise + 1e-6, np.square(SIDEWAYS_NOISE * height)),
        lasting=_columns(along, np.square(across) + np.square(error_floor * height)),
        reach=np.minimum(nearest - face.mean, 0.0)[:, None] * angles.direction,
        revision=revision[:, None] * angles.direction,
        mistakes=0 * angles.direction,
        cut=_columns(cut_side | cut[:, BOTTOM] | (cut[:, TOP] & hidden), cut_side),
        footprints=axes * _columns(depth, breadth)[..., None] / 2,
        elevations=lift + height / 2,
        sizes=_columns(length, width, height),
    )


def on_the_ground(evidence: Evidence, measured: Measurements, view: View) -> Measurements:
    """The same boxes, were their lower edges feet on level ground.

    The nearest plausible places stay, since that may yet be wrong.
    """
    hypotheses, shapes = evidence.hypotheses, evidence.shapes
    level = Hypotheses(*(values[:, LEVEL, None] for values in vars(hypotheses).values()))
    face = _summarise(level, normalised(level.log_likelihood + shapes.log_priors[:, None]))
    inset = lengths(measured.footprints[:, 0]) * ~np.isnan(shapes.usual_heights)
    offsets = into(measured.axes, measured.places - view.eye)
    offsets[:, 0] = face.mean + inset
    places = view.eye + out_of(measured.axes, offsets)
    nearest = into(measured.axes, measured.places + measured.reach - places)[:, :1]
    return dataclasses.replace(
        measured,
        places=places,
        noise=_columns(face.noise + 1e-6, measured.noise[:, 1]),
        lasting=_columns(face.lasting + np.square(INSET_ERROR * inset), measured.lasting[:, 1]),
        reach=np.minimum(nearest, 0.0) * measured.axes[:, 0],
        revision=0 * measured.revision,
    )


def _summarise(hypotheses: Hypotheses, weights: Array) -> _Range:
    """A few unlikely hypotheses lie very far off. They must not set the mean or the variance."""

    def mean(values: Array) -> Array:
        return np.einsum("nfk,nfk->n", weights, values)

    ranges = hypotheses.ranges
    least, low, high, most = _quantiles(ranges, weights, [TAIL, CORE, 1 - CORE, 1 - TAIL])
    distance = mean(np.minimum(np.maximum(ranges, low), high))
    typical = np.minimum(np.maximum(ranges, least), most)
    spread = np.sqrt(np.maximum(hypotheses.variance - hypotheses.noise, 0.0)) * ranges
    within = np.square(np.minimum(spread, MOST_SPREAD) * typical)
    return _Range(
        mean=distance,
        nearest=_quantiles(ranges / (1 + NEAR_MARGIN * spread), weights, [IMPLAUSIBLE]).ravel(),
        noise=mean(np.minimum(ranges * ranges * hypotheses.noise, MOST_NOISE**2)) * distance**2,
        lasting=mean(np.square(typical - distance[:, None, None]) + within),
    )


def _quantiles(values: Array, weights: Array, shares: list[float]) -> Array:
    """(shares, N, 1, 1): each box's least value with more than a share of the weight up to it."""
    count, size = len(values), values.shape[1] * values.shape[2]
    starts = size * np.arange(count)
    order = values.reshape(count, size).argsort(axis=1) + starts[:, None]
    # Each box's weights sum to 1, so one running sum serves them all.
    ranks = weights.take(order).cumsum().searchsorted(np.add.outer(shares, np.arange(count)))
    return values.take(order.take(ranks))[..., None, None]


def _columns(*values: Array) -> Array:
    return np.array(values).T

"""From a `Sighting` to a place, with its uncertainty.

Each cue is linear in the inverse range ρ of the object's near face:

    foot slope    = -camera height · ρ
    head slope    = (object height - camera height) · ρ
    breadth       = object width · ρ
    1 / depth     = ρ

They are fused by generalised least squares. Their errors are correlated: a pitch error moves
foot and head together, so their difference, the known height, is free of it. In ρ a foot on or
above the horizon is no special case, and a cut edge is a cue with a huge variance.
"""

from dataclasses import dataclass

import numpy as np

from vot_tracking.arrays import Array
from vot_tracking.geometry.view import View
from vot_tracking.world.sighting import Sighting

FOOT, HEAD, BREADTH, DEPTH = range(4)
EDGE_NOISE = 0.03
"""Box heights: an edge's error that changes from frame to frame. The filter refines it."""
GROUND_ROUGHNESS = 0.02
"""Metres."""
BREADTH_DOUBT = 0.35
"""Relative: limbs swing, and things turn."""
RANGES = (0.1, 300.0)
STRETCH_SHARE = 0.35
"""The foot's share of an error in a box's height."""
IGNORED = 1e4
"""The variance of a cue that says nothing."""
_HEADINGS = np.arange(12) * np.pi / 12


@dataclass(frozen=True, eq=False)
class Fixes:
    """Where N objects are, from one image. Deviations are (N, 2): along `direction` and across."""

    centres: Array
    """(N, 3) in the fixed frame."""
    direction: Array
    """(N, 2): the line of sight."""
    noise: Array
    """The error that changes from frame to frame, and that filtering reduces."""
    bias: Array
    """The error that lasts: pitch, the object's true size, a cut edge."""
    sizes: Array
    """(N, 3): length, width and height."""
    distances: Array
    """Along the ground, to the near face."""


def locate(
    seen: Sighting,
    view: View,
    sizes: Array,
    usual_heights: Array,
    *,
    pitch_error: float,
    error_floor: float,
) -> Fixes:
    """`sizes` (N, 4) are rows of `Size`; the errors are in radians and in box heights.

    `usual_heights` are those that each object has shown so far, or NaN.
    """
    _, length, width, doubt = sizes.T
    rho, noise, bias, leverage = _inverse_range(seen, view, sizes, pitch_error, error_floor)
    distance = 1 / rho
    cut_left, cut_top, cut_right, cut_bottom = seen.cut
    cut_side, whole = cut_left | cut_right, ~(cut_top | cut_bottom)
    visible = seen.breadth * distance
    offset, offset_error, full_width = _centre_offset(seen, length, width, visible)
    # The part beyond the border is missing from the box; the class's width says how much.
    missing = np.maximum(full_width - visible, 0.0) * cut_side
    sideways = missing / 2 * (1.0 * cut_left - cut_right)
    # A thing of unknown class is as wide as it looks. Its depth is unknown, so it is placed at
    # its foot, which errs on the near and safe side.
    unknown = doubt > 0.4
    height = np.where(
        whole, (seen.head - seen.foot) * distance + length * np.minimum(seen.head, 0), sizes[:, 0]
    )
    height = np.maximum(height, 0.05 * sizes[:, 0])
    # An object keeps its height, so a box that is too tall has an edge out of place.
    stretch = np.nan_to_num(height / usual_heights - 1).clip(-0.5, 0.5) * whole
    along = distance * np.exp(leverage * stretch) + offset * ~unknown
    lift = np.where(whole, seen.foot * distance, -view.height) + height / 2
    centres = (
        view.pose.translation
        + along[:, None] * seen.direction
        + sideways[:, None] * np.cross(view.up, seen.direction)
        + lift[:, None] * view.up
    )
    footprint = np.where(unknown, np.maximum(visible + missing, 0.05), [length, width])
    offset_error = np.where(unknown, np.hypot(0.25 * visible, offset_error), offset_error)
    across = np.hypot(error_floor * height, 0.06 * full_width + 0.3 * missing + 0.1 * cut_side)
    flat = seen.direction[:, :2]
    return Fixes(
        centres=centres,
        direction=flat / np.maximum(np.hypot(*flat.T), 1e-9)[:, None],
        noise=np.column_stack((noise * distance + 1e-3, EDGE_NOISE * height)),
        bias=np.column_stack((np.hypot(bias * distance, offset_error + 0.5 * missing), across)),
        sizes=np.column_stack((*footprint, height)),
        distances=distance,
    )


def pitch_evidence(seen: Sighting, view: View, sizes: Array) -> tuple[Array, Array]:
    """The pitch error that each whole box of a well-known height implies, and its variance."""
    height, length, _, doubt = sizes.T
    span = seen.head - seen.foot
    drop = view.height * span / (height - length * np.minimum(seen.head, 0))
    variance = (
        np.square(doubt * np.maximum(drop, -seen.foot))
        + np.square(EDGE_NOISE * np.hypot(span, 1.4 * drop))
        + 1e-12
    )
    whole = ~seen.cut.any(axis=0) & (doubt < 0.2)
    return (seen.foot + drop)[whole] / (1 + np.square(seen.foot[whole])), variance[whole]


def _inverse_range(
    seen: Sighting, view: View, sizes: Array, pitch_error: float, error_floor: float
) -> tuple[Array, Array, Array, Array]:
    """ρ, its relative passing and lasting errors, and how it grows with the box's height."""
    height, length, width, doubt = sizes.T
    # From above, the upper edge of the box is the far edge of the object.
    top = height - length * np.minimum(seen.head, 0)
    has_depth = np.isfinite(seen.depth)
    inverse_depth = np.where(has_depth, 1 / np.maximum(seen.depth, RANGES[0]), 0.0)
    cues = np.column_stack((seen.foot, seen.head, seen.breadth, inverse_depth))
    ones = np.ones(len(cues))
    slopes = np.column_stack((-view.height * ones, top - view.height, (length + width) / 2, ones))
    span = np.maximum(seen.head - seen.foot, 1e-6)
    cut_left, cut_top, cut_right, cut_bottom = seen.cut
    ignored = np.column_stack((cut_bottom, cut_top, cut_left | cut_right, ~has_depth))
    passing = np.column_stack(
        (EDGE_NOISE * span, EDGE_NOISE * span, 0.1 * seen.breadth, 0.002 + 0.01 * inverse_depth)
    )
    # What is clearly above the horizon is not on the ground: only its size counts.
    afloat = (seen.foot > 3 * pitch_error) & ~cut_bottom
    tilt = np.where(afloat, 10.0, pitch_error)[:, None] * (1 + np.square(cues)) * [1, 1, 0, 0]

    rho = np.where(has_depth, inverse_depth, np.maximum(span / top, -seen.foot / view.height))
    for _ in range(3):
        spread = np.nan_to_num(seen.depth_spread) + 0.1 * length + 0.01 / rho
        own = np.column_stack(
            (
                error_floor * span,
                np.hypot(error_floor * span, doubt * height * rho),
                np.hypot(BREADTH_DOUBT, 2 * doubt) * slopes[:, BREADTH] * rho,
                spread * rho**2,
            )
        )
        level = GROUND_ROUGHNESS * rho[:, None] * [1, 1, 0, 0]
        lasting = (
            _outer(tilt) + _outer(level) + np.eye(4) * (np.square(own) + IGNORED * ignored)[:, None]
        )
        precision = np.linalg.inv(lasting + np.eye(4) * (np.square(passing) + 1e-12)[:, None])
        weights = np.einsum("nij,nj->ni", precision, slopes)
        weights /= (weights * slopes).sum(axis=1, keepdims=True)
        fitted = (weights * cues).sum(axis=1)
        # A cut box is smaller than its object, and a cut foot lies below the image.
        least = np.maximum(
            -seen.foot / view.height * cut_bottom,
            0.7 * span / top * (cut_top | cut_bottom) * (doubt < 0.4),
        )
        rho = np.clip(np.maximum(fitted, least), 1 / RANGES[1], 1 / RANGES[0])

    # Cues at odds with each other, as for a child or hidden feet, widen the error.
    residuals = cues - slopes * rho[:, None]
    discord = np.maximum(np.einsum("ni,nij,nj->n", residuals, precision, residuals) / 3, 1.0)
    bias = np.sqrt(np.einsum("ni,nij,nj->n", weights, lasting, weights).clip(0) * discord) / rho
    noise = np.linalg.norm(weights * passing, axis=1) / rho
    leverage = (STRETCH_SHARE * -weights[:, FOOT] * span / rho).clip(0, 1)
    # 1/ρ errs further outwards than a linear estimate says.
    return rho, np.minimum(noise, 1.0), np.minimum(bias * (1 + np.square(2 * bias)), 1.0), leverage


def _outer(vectors: Array) -> Array:
    return vectors[:, :, None] * vectors[:, None]


def _centre_offset(
    seen: Sighting, length: Array, width: Array, visible: Array
) -> tuple[Array, Array, Array]:
    """How far the centre lies behind the near face, that distance's error, and the full width.

    They depend on the object's heading, of which the box's width tells something. The lower edge
    of a box is the point nearest along the camera's axis, not along the line of sight.
    """
    length, width, off_axis = length[:, None], width[:, None], seen.off_axis[:, None]
    extents = length * np.abs(np.cos(_HEADINGS)) + width * np.abs(np.sin(_HEADINGS))
    offsets = extents / 2 / np.maximum(np.cos(off_axis), 0.6)
    widths = length * np.abs(np.sin(_HEADINGS - off_axis)) + width * np.abs(
        np.cos(_HEADINGS - off_axis)
    )
    misfit = np.log(np.maximum(visible, 1e-3)[:, None] / (0.85 * widths)) / 0.2
    weights = 1 / np.square(1 + np.square(misfit * ~(seen.cut[0] | seen.cut[2])[:, None]) / 3)
    weights /= weights.sum(axis=1, keepdims=True)
    offset = 0.85 * (weights * offsets).sum(axis=1)
    error = np.sqrt((weights * np.square(offsets - offset[:, None])).sum(axis=1))
    return offset, error, (weights * widths).sum(axis=1)

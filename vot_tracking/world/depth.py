"""A depth image as a sensor: which of the surfaces in a box is the thing's own."""

import math
import statistics
from collections import deque

import numpy as np

from vot_tracking.arrays import Array
from vot_tracking.geometry.view import View
from vot_tracking.world.size_belief import normalised
from vot_tracking.world.weighing import Evidence

_ACROSS, _DOWN = np.linspace(0.08, 0.92, 12), np.linspace(0.1, 0.8, 7)
"""Where a box is sampled. Below that, the floor shows at about the thing's own depth."""
CANDIDATES = np.array([0.06, 0.18, 0.32, 0.5, 0.7, 0.9])
"""The quantiles of the samples that are tried as the thing's surface."""
FEWEST_SAMPLES = 8
THICKNESS, RELATIVE_THICKNESS = 0.2, 0.03
"""Samples within so many metres, and this share of the range, belong to one surface."""
LEAST_SUPPORT = 0.12
"""The share of a box that the thing fills at least: two legs do."""
LEAST_FIT = 0.004
"""How well a surface must agree with the box's own ranges, where the best would have 1."""
NEARER_WINS = 0.2
"""A surface that explains this share as much as the best one is preferred if it is nearer."""
WRONG_UNIT = 1.8
"""The factor between depth and boxes from which, for most boxes, the depth is not believed."""


class DepthSensor:
    """Sharpens the hypotheses about each box, and notices depth that cannot be right."""

    def __init__(self) -> None:
        """Start by believing the depth."""
        self.problem = ""
        self._misfits: deque[float] = deque(maxlen=30)

    def refine(self, evidence: Evidence, boxes: Array, view: View) -> None:
        """Take the depth into the hypotheses, wherever a surface in the box fits them.

        The wall between someone's legs, or a post in front, does not.
        """
        samples = sample(boxes, view) * evidence.angles.axial[:, None]
        counts = np.isfinite(samples).sum(axis=1)
        rows = (counts >= FEWEST_SAMPLES).nonzero()[0]
        if not len(rows):
            return
        samples, counts, own = samples[rows], counts[rows, None], evidence[rows]
        surfaces = np.take_along_axis(samples, (CANDIDATES * counts).astype(int), axis=1)
        reach = THICKNESS + RELATIVE_THICKNESS * surfaces
        members = np.abs(samples[:, None] - surfaces[..., None]) <= reach[..., None]
        support = members.sum(axis=2) / counts

        weights = normalised(own.hypotheses.log_likelihood + own.shapes.log_priors[:, None])
        fit = _fit(own, weights, surfaces) * (support >= LEAST_SUPPORT)
        merit = support * np.sqrt(fit) * (fit >= LEAST_FIT)
        chosen = (merit >= NEARER_WINS * merit.max(axis=1, keepdims=True)).argmax(axis=1)
        usable = merit.max(axis=1) > 0
        expected = (weights * own.hypotheses.ranges).sum(axis=(1, 2))
        self._check_unit(
            np.where(usable, surfaces[np.arange(len(rows)), chosen], surfaces[:, 2]) / expected,
            usable,
        )
        if self.problem or not usable.any():
            return

        surface = np.where(members[np.arange(len(rows)), chosen], samples, np.inf).min(axis=1)
        surface = (surface + surfaces[np.arange(len(rows)), chosen]) / 2
        rho = 1 / surface[usable, None, None]
        lasting = np.square((0.03 + 0.08 * own.shapes.girths[usable, None] + 0.01 / rho) * rho**2)
        noise = np.square(0.002 + 0.01 * rho)
        refined = own.hypotheses[usable].given_equal(np.ones(1), rho, lasting, noise)
        evidence.hypotheses[rows[usable]] = refined

    def _check_unit(self, ratios: Array, usable: Array) -> None:
        """Depth in another unit is off by one factor for every box, frame after frame."""
        self._misfits.append(float(np.median(np.log(ratios) * ~usable)))
        factor = math.exp(statistics.median(self._misfits))
        self.problem = ""
        if max(factor, 1 / factor) > WRONG_UNIT:
            self.problem = (
                f"the depth image is ignored: it gives {factor:.3g} times the range that the boxes "
                "do; is its unit millimetres for 16UC1, or metres for 32FC1?"
            )


def sample(boxes: Array, view: View) -> Array:
    """(N, samples): depths within each corner box, rising, with NaN last."""
    if view.depth is None:
        return np.full((len(boxes), 1), np.nan)
    height, width = view.depth.shape
    left, top, right, bottom = (boxes * np.tile((width, height) / view.camera.size, 2)).T[..., None]
    columns = (left + _ACROSS * (right - left)).clip(0, width - 1).astype(int)
    rows = (top + _DOWN * (bottom - top)).clip(0, height - 1).astype(int)
    grid = view.depth[rows[:, :, None], columns[:, None]]
    return np.sort(grid.reshape(len(boxes), len(_ACROSS) * len(_DOWN)))


def _fit(evidence: Evidence, weights: Array, surfaces: Array) -> Array:
    """(N, candidates): the share of the hypotheses that each surface agrees with."""
    hypotheses = evidence.hypotheses
    rho = 1 / surfaces[:, :, None, None]
    variance = hypotheses.variance[:, None] + np.square(rho * np.minimum(0.05 + 0.1 * rho, 0.2))
    agreement = np.exp(-np.square(rho - hypotheses.rho[:, None]) / variance / 2)
    return np.einsum("nfk,ncfk->nc", weights, agreement)

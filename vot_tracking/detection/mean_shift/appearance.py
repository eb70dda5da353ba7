"""The target's histograms, and how well a box matches them.

Mean shift is that of Comaniciu, Ramesh and Meer (2003); the corrected background weights
(CBWH) are those of Ning et al. (2012).
"""

from typing import NamedTuple

import numpy as np

from vot_tracking.arrays import Array
from vot_tracking.detection.mean_shift.kernels import Kernels
from vot_tracking.detection.mean_shift.view import EDGE_BINS, View

PARTS = 16
WHOLE_LEVELS, PART_LEVELS = 16, 8
"""Bins a colour channel. A part has too few pixels to fill the paper's 16 × 16 × 16."""
RESOLUTION = 40.0
"""The side of a square target in a view."""
SURROUND = 2.0
"""The background is what lies between the box and one this many times as wide and high."""
FIRST_SHARE = 0.3
"""The share of the model that stays the first image's, which pulls a drifting box back."""

_SQUARE = (np.indices((48, 48)).reshape(2, -1) + 0.5) / 48 * SURROUND - SURROUND / 2
_RING = _SQUARE[:, None, np.abs(_SQUARE).max(axis=0) > 0.5].astype(np.float32)


class Match(NamedTuple):
    """A candidate box, compared with the model."""

    box: Array
    """(cx, cy, w, h)."""
    score: float
    """The Bhattacharyya coefficient."""
    shift: Array
    """(2,): the mean-shift vector in pixels."""
    histograms: Array


def background_weights(histogram: Array) -> Array:
    """CBWH's min(o* / o, 1), where o* is the least entry of the background's o above zero."""
    least = histogram[histogram > 0].min()
    return least / np.maximum(histogram, least)


class Appearance:
    """One histogram for each part and feature, laid end to end in a flat array.

    Colour and edges count as independent, so a part's coefficient is the product of theirs.
    """

    def __init__(self, image: Array, box: Array, *, parts: bool, weighted: bool) -> None:
        """Learn from the centred `box`. `weighted` plays down the colours around it."""
        self.kernels = Kernels(box[2:], PARTS if parts else 1)
        self._parts, self._weighted = parts, weighted
        self._levels = PART_LEVELS if parts else WHOLE_LEVELS
        self._bins = self._levels**3 + EDGE_BINS
        self._starts = np.arange(self.kernels.count)[:, None] * self._bins
        self._profile = np.tile(self.kernels.profile, self.kernels.count * (2 if parts else 1))
        view = self.view(image, box, SURROUND * box[2:])
        self._first = self.histograms = self._count(view, box)[1]
        self._weights = self._weigh(view, box)

    def view(self, image: Array, box: Array, extent: Array, coarseness: float = 1.0) -> View:
        """The features within `extent` (w, h) around `box`."""
        zoom = RESOLUTION / np.sqrt(box[2] * box[3]) / coarseness
        region = np.concatenate((box[:2], extent))
        return View(image, region, zoom, self._levels, edges=self._parts)

    def match(self, view: View, box: Array) -> Match:
        """Compare `box` with the model."""
        bins, p = self._count(view, box)
        w = np.sqrt(self.histograms.take(bins) / p.take(bins))
        # Σ √(p q) over the bins is Σ k √(q / p) over the pixels.
        coefficients = w.dot(self.kernels.profile)
        w *= self._weights.take(bins)
        if self._parts:
            w *= coefficients[::-1, :, None]  # the product rule
        pull = w.sum(axis=(0, 1))
        shift = self.kernels.offsets.dot(pull) / (pull.sum() + 1e-12) * box[2:]
        score = coefficients.prod(axis=0).sum() / self.kernels.count
        return Match(box, min(float(score), 1.0), shift, p)

    def learn(self, view: View, match: Match, share: float) -> None:
        """Move the model by `share` towards what `match` saw."""
        goal = FIRST_SHARE * self._first + (1 - FIRST_SHARE) * match.histograms
        self.histograms = self.histograms + share * (goal - self.histograms)
        self._weights += share * (self._weigh(view, match.box) - self._weights)

    def likelihoods(self, view: View) -> Array:
        """(parts, h, w): how much more often each pixel's colour is in a part than in the view."""
        colours = view.bins[0]
        common = np.bincount(colours.ravel(), minlength=self._bins) / colours.size
        q = self.histograms.reshape(-1, self._bins)
        return (q / (q + common + 1e-9)).astype(np.float32).take(colours, axis=1)

    def _count(self, view: View, box: Array) -> tuple[Array, Array]:
        bins = view.sample(box, self.kernels.points) + self._starts
        return bins, np.bincount(bins.ravel(), self._profile, self.kernels.count * self._bins)

    def _weigh(self, view: View, box: Array) -> Array:
        """CBWH's factor on each bin's mean-shift weight: it turns q into v q / Σ v q."""
        factors = np.ones((self.kernels.count, self._bins))
        if self._weighted:
            colours = self._levels**3
            around = np.bincount(view.sample(box, _RING)[0].ravel(), minlength=colours)
            v, q = background_weights(around), self.histograms.reshape(factors.shape)[:, :colours]
            factors[:, :colours] = np.sqrt(v / q.dot(v)[:, None])
        return factors.ravel()

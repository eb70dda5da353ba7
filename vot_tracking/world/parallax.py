"""What the camera's own motion tells of a range.

Under a wrong range, something that stands still seems to slide along with the camera. Someone who
walks fits no range, and so tells nothing.
"""

from dataclasses import dataclass

import numpy as np

from vot_tracking.arrays import Array, Rows
from vot_tracking.world.plane import leftwards, lengths, units
from vot_tracking.world.ranging import Hypotheses

ODDS = 1000.0
"""The most that standing still can speak for a range. Someone may walk in just the wrong way."""
BASELINE = 1.0
"""The camera's travel over which the anchors are averaged, as a share of the range."""
SWAY = 0.05
"""Metres by which a thing that stands seems to move."""
RANGE_NOISE, BEARING_NOISE = 0.025, 0.007
"""And more, as shares of its range."""


@dataclass
class Anchors(Rows):
    """Where each thing was seen from, and in which direction, averaged along the camera's path."""

    eyes: Array
    rays: Array
    """(N, 2): zero until there is one."""
    last_eyes: Array

    @classmethod
    def blank(cls, count: int) -> "Anchors":
        """Of things that were never seen."""
        return cls(*np.zeros((3, count, 2)))

    def follow(self, eye: Array, rays: Array, ranges: Array, usable: Array) -> Array:
        """Take in the `usable` rays, and return which of them had an anchor before."""
        known = (lengths(self.rays) > 0) & usable
        travel = lengths(eye - self.last_eyes) / (BASELINE * ranges)
        share = np.where(known, np.minimum(travel, 0.3), usable)[:, None]
        self.eyes += share * (eye - self.eyes)
        self.rays += share * (rays - self.rays)
        self.last_eyes[usable] = eye
        return known


def bearing_slip(anchors: Anchors, eye: Array, directions: Array) -> tuple[Array, Array]:
    """At range r, a thing lies a + b·r beside the line along which it was seen before."""
    across = leftwards(units(anchors.rays))
    return _dot(eye - anchors.eyes, across), _dot(directions, across)


def growth_slip(
    anchors: Anchors, eye: Array, directions: Array, spans: Array
) -> tuple[Array, Array]:
    """At range r, a thing lies a + b·r beyond where its box's earlier span puts it.

    The anchors' rays are directions over spans, which a thing's height turns into offsets.
    """
    return _dot(eye - anchors.eyes, directions), 1 - spans * _dot(anchors.rays, directions)


def log_odds(
    hypotheses: Hypotheses,
    across: tuple[Array, Array],
    along: tuple[Array, Array],
    known: Array,
) -> Array:
    """For each hypothesis, that the thing stands still, by the slips that are `known` (N, 2)."""
    ranges = hypotheses.ranges
    variance = np.minimum(hypotheses.variance * ranges * ranges, 0.25) * ranges * ranges
    # Σ (a + b·r)² / tolerance is a parabola in r, which is integrated over each hypothesis.
    level = slope = curvature = np.zeros(1)
    for slip, noise, usable in zip(
        (across, along), (BEARING_NOISE, RANGE_NOISE), known.T, strict=True
    ):
        a, b = (usable * np.array(slip))[..., None, None]
        weight, misfit = 1 / np.square(SWAY + noise * ranges), a + b * ranges
        level = level + weight * misfit * misfit
        slope, curvature = slope + weight * misfit * b, curvature + weight * b * b
    widening = 1 + curvature * variance
    distance = level - slope * slope * variance / widening
    return np.log1p(ODDS * np.exp(-np.minimum(distance, 50) / 2) / np.sqrt(widening))


def _dot(first: Array, second: Array) -> Array:
    return first[:, 0] * second[:, 0] + first[:, 1] * second[:, 1]

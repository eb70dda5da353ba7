"""What a track looks like, in an image and in RViz."""

import colorsys
import math

import numpy as np

from vot_tracking.arrays import Array

CHI2_95 = 5.991
"""The squared Mahalanobis radius of a two-dimensional 95 % ellipse."""


def track_colour(track: int) -> tuple[float, float, float]:
    """Red, green and blue from 0 to 1. Golden-ratio hues keep neighbouring ids apart."""
    return colorsys.hsv_to_rgb(track * 0.618034 % 1, 0.75, 1.0)


def ellipse_95(covariance: Array) -> tuple[float, float, float]:
    """The major and minor half axes of the 95 % ellipse, and the major one's angle in radians."""
    values, vectors = np.linalg.eigh(covariance[:2, :2])
    minor, major = np.sqrt(CHI2_95 * values.clip(0))
    return float(major), float(minor), math.atan2(vectors[1, 1], vectors[0, 1])

"""Which way each track faces: as a 3D detector has measured it, or else as it moves."""

import math

import numpy as np

from vot_tracking.arrays import Array
from vot_tracking.world.live_tracks import LiveTracks
from vot_tracking.world.model.state import VELOCITY
from vot_tracking.world.plane import axes_along, lengths, units, variances_along

UNKNOWN = math.pi**2 / 3
"""Physical: the variance of a heading that may be any."""
ERROR, TURNING = 0.3, 0.8
"""Assumed, for a thing a metre long: a measurement's deviation in radians, and the variance that a
second adds. A longer one is measured better and turns more slowly."""
MOST_VOTES = 10.0
"""Assumed: so many reversed boxes in a row turn any heading round."""


def correct_headings(tracks: LiveTracks, rows: Array, measured: Array, stamp: float) -> None:
    """A Kalman step on each box's axis. Detectors confuse front and back, so that goes by vote."""
    known = np.isfinite(measured)
    rows, measured, size = rows[known], measured[known], np.maximum(tracks.sizes[rows[known], 0], 1)
    gaps, tracks.heading_stamps[rows] = stamp - tracks.heading_stamps[rows], stamp
    turns = _wrapped(measured - tracks.headings[rows])
    backwards, first = np.abs(turns) > np.pi / 2, tracks.heading_votes[rows] == 0
    turns = _wrapped(turns + np.pi * backwards)
    doubt = np.where(first, 1e3, tracks.heading_variances[rows] + TURNING * gaps / size**2)
    gain = doubt / (doubt + np.square(ERROR / size))
    votes = np.minimum(tracks.heading_votes[rows] + np.where(backwards, -1.0, 1.0), MOST_VOTES)
    tracks.headings[rows] = _wrapped(tracks.headings[rows] + gain * turns + np.pi * (votes <= 0))
    tracks.heading_variances[rows], tracks.heading_votes[rows] = (1 - gain) * doubt, votes.clip(1)


def settle_headings(tracks: LiveTracks, velocity_covariances: Array) -> Array:
    """Let the headings that nobody measures follow a clear motion, and return all variances."""
    velocities, measured = tracks.x[:, VELOCITY], tracks.heading_votes > 0
    along, across = variances_along(axes_along(units(velocities)), velocity_covariances).T
    speeds = np.square(lengths(velocities))
    clear = (speeds > 4 * along) & (speeds > 0.04) & ~measured
    tracks.headings[clear] = np.arctan2(velocities[clear, 1], velocities[clear, 0])
    variances = np.where(clear, across / np.maximum(speeds, 1e-9), UNKNOWN)
    aged = tracks.heading_variances + TURNING * tracks.unseen
    return np.minimum(np.where(measured, aged, variances), UNKNOWN)


def _wrapped(angles: Array) -> Array:
    return (angles + np.pi) % (2 * np.pi) - np.pi

"""Which way each track faces: as a 3D detector has measured it, or else as it moves."""

import math

import numpy as np

from vot_tracking.arrays import Array
from vot_tracking.world.live_tracks import LiveWorldTracks
from vot_tracking.world.plane import axes_along, lengths, units, variances_along

UNKNOWN = math.pi**2 / 3
"""The variance of a heading that may be any."""
ERROR, TURNING = 0.3, 0.8
"""For a thing a metre long: a measurement's deviation in radians, and the variance that a second
adds. A longer one is measured better and turns more slowly."""
MOST_VOTES = 10.0


def correct_headings(tracks: LiveWorldTracks, rows: Array, measured: Array, gaps: Array) -> None:
    """A Kalman step on each box's axis. Detectors confuse front and back, so that goes by vote."""
    known = np.isfinite(measured)
    rows, measured, size = rows[known], measured[known], np.maximum(tracks.sizes[rows[known], 0], 1)
    turns = _wrapped(measured - tracks.headings[rows])
    backwards, first = np.abs(turns) > np.pi / 2, tracks.heading_votes[rows] == 0
    turns = _wrapped(turns + np.pi * backwards)
    doubt = np.where(first, 1e3, tracks.heading_doubt[rows] + TURNING * gaps[known] / size**2)
    gain = doubt / (doubt + np.square(ERROR / size))
    votes = np.minimum(tracks.heading_votes[rows] + np.where(backwards, -1.0, 1.0), MOST_VOTES)
    tracks.headings[rows] = _wrapped(tracks.headings[rows] + gain * turns + np.pi * (votes <= 0))
    tracks.heading_doubt[rows], tracks.heading_votes[rows] = (
        (1 - gain) * doubt,
        np.maximum(votes, 1),
    )


def settle_headings(tracks: LiveWorldTracks, velocity_covariances: Array) -> Array:
    """Let the headings that nobody measures follow a clear motion, and return all variances."""
    velocities, measured = tracks.velocities, tracks.heading_votes > 0
    along, across = variances_along(axes_along(units(velocities)), velocity_covariances).T
    speeds = np.square(lengths(velocities))
    clear = (speeds > 4 * along) & (speeds > 0.04) & ~measured
    tracks.headings[clear] = np.arctan2(velocities[clear, 1], velocities[clear, 0])
    variances = np.where(clear, across / np.maximum(speeds, 1e-9), UNKNOWN)
    aged = tracks.heading_doubt + TURNING * tracks.unseen
    return np.minimum(np.where(measured, aged, variances), UNKNOWN)


def _wrapped(angles: Array) -> Array:
    return (angles + np.pi) % (2 * np.pi) - np.pi

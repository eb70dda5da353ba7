"""Which beams of a scan have met a track, and so do not belong in a map."""

import numpy as np

from vot_tracking.arrays import Array
from vot_tracking.geometry.readings import Scan
from vot_tracking.geometry.transforms import Pose
from vot_tracking.navigation.prediction import places_at
from vot_tracking.world.plane import lengths, units, variances_along
from vot_tracking.world.sensors.laser.legs import STRIDE
from vot_tracking.world.tracks import WorldTracks

MOST_DOUBT = 0.2
"""Assumed: metres by which a doubtful place widens a track at most. Walls must stay in the scan."""


def beams_on_tracks(scan: Scan, pose: Pose, world: WorldTracks, ahead: float) -> Array:
    """A mask of the beams, for a laser at `pose` that scans `ahead` seconds after `world`."""
    hit, masked = np.isfinite(scan.ranges).nonzero()[0], np.zeros(len(scan.ranges), dtype=bool)
    points = pose.apply(scan.ranges[hit, None] * scan.beams()[hit])[:, :2]
    places, axes = places_at(world, np.array([ahead]))[:, 0], units(world.footprints)
    doubts = np.minimum(
        2 * np.sqrt(variances_along(axes, world.covariances[:, :2, :2])), MOST_DOUBT
    )
    strides = STRIDE / 4 * world.moving[:, None]
    for row in world.present.nonzero()[0]:
        reach = lengths(world.footprints[row]) + doubts[row] + strides[row]
        masked[hit] |= (np.abs((points - places[row]) @ axes[row].T) <= reach).all(axis=1)
    return masked

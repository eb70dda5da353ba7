"""`LaserScan` as arrays."""

from typing import Any

import numpy as np

from vot_tracking.errors import InputError
from vot_tracking.geometry.readings import Scan
from vot_tracking.limits import MAX_BEAMS, MAX_COORDINATE

SCAN = "sensor_msgs/msg/LaserScan"
LONGEST_SWEEP = 0.5
"""Seconds. A driver that states more has a wrong `time_increment`."""


def read_scan(message: Any) -> Scan:
    """Only infinity and `range_max` itself say that nothing is there. Filters mask with more."""
    ranges, step = np.array(message.ranges, dtype=float), float(message.angle_increment)
    if not 2 <= len(ranges) <= MAX_BEAMS:
        raise InputError(f"the scan has {len(ranges)} ranges, not 2 to {MAX_BEAMS}")
    if not (0 < abs(step) * (len(ranges) - 1) < 7 and np.isfinite(message.angle_min)):
        raise InputError(f"the scan's angles are no radians: {len(ranges)} steps of {step:g}")
    farthest = message.range_max if 0 < message.range_max < MAX_COORDINATE else MAX_COORDINATE
    ranges[(ranges > farthest) & (ranges < np.inf)] = np.nan
    ranges[ranges >= farthest] = np.inf
    ranges[(ranges <= 0) | (ranges < message.range_min)] = np.nan
    timed = 0 < message.time_increment * len(ranges) < LONGEST_SWEEP
    angles = message.angle_min + step * np.arange(len(ranges))
    return Scan(angles, ranges, float(message.time_increment) if timed else 0.0)

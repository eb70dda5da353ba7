"""The watches of all sensors of a robot, and what each is shown."""

import math
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from vot_tracking.arrays import Array
from vot_tracking.geometry.readings import Scan
from vot_tracking.geometry.view import SAMPLES, Station, View
from vot_tracking.watch.findings import Finding, of_sensor
from vot_tracking.watch.legs import LegWatch, posts, ranges_of
from vot_tracking.watch.own_body import OwnBodyWatch
from vot_tracking.watch.people import INSET, Figures, PeopleWatch, figures
from vot_tracking.watch.scans import ScanWatch
from vot_tracking.watch.turning import TurnWatch

INTERVAL, TOGETHER = 0.3, 0.11
"""Assumed: seconds between the looks at people, and those within which a scan shows the same."""
_TRUNK = (np.abs(SAMPLES - (0.5, 0.4)) < (0.15, 0.2)).all(axis=1)


class Sweep(NamedTuple):
    """A laser's latest."""

    scan: Scan
    station: Station
    stamp: float


class SensorWatches:
    """They only judge. Tracking goes on as it is told, but for the times of a laser's beams."""

    def __init__(self) -> None:
        """Start with no sensors."""
        self.sweeps: dict[str, Sweep] = {}
        self._turns = defaultdict[str, TurnWatch](TurnWatch)
        self._people = defaultdict[str, PeopleWatch](PeopleWatch)
        self._scans = defaultdict[str, ScanWatch](ScanWatch)
        self._legs = defaultdict[tuple[str, str], LegWatch](LegWatch)
        self._own_body = defaultdict[str, OwnBodyWatch](OwnBodyWatch)
        self._looked: dict[str, float] = {}

    def add_scan(self, laser: str, scan: Scan, station: Station, stamp: float) -> Scan:
        """As `ScanWatch.add`."""
        self.sweeps[laser] = Sweep(scan, station, stamp)
        return self._scans[laser].add(scan, station, stamp)

    def add_frame(
        self, camera: str, view: View, stamp: float, boxes: Array, image: Array | None
    ) -> bool:
        """As `TurnWatch.add`. Return whether it is time for `add_people`."""
        turns = self._turns[camera]
        if view.mobile:
            self._own_body[camera].add(view, stamp, boxes)
        # From above, a box shows neither a foot nor a bearing.
        if view.is_steep:
            return False
        if view.mobile:
            turns.add(view, stamp, boxes, image)
        return not 0 <= stamp - self._looked.get(camera, -math.inf) < INTERVAL

    def add_people(self, camera: str, view: View, stamp: float, boxes: Array, ids: Array) -> None:
        """Take the corner boxes of people, with their tracks' ids."""
        self._looked[camera] = stamp
        if not len(boxes) or not len((seen := figures(boxes, ids, view)).ids):
            return
        ranges = _by_depth(seen, view)
        for laser, (scan, station, scanned) in self.sweeps.items():
            if abs(scanned - stamp) <= TOGETHER:
                points = posts(scan, station)
                self._legs[camera, laser].add(seen, view, points, station)
                measured = ranges_of(seen, points + complex(*(station.eye - view.eye)))
                ranges = np.where(np.isnan(ranges), measured, ranges)
        self._people[camera].add(seen, ranges, view)

    def findings(self) -> list[Finding]:
        """As they stand."""
        found = []
        for camera, turns in self._turns.items():
            own = turns.findings(camera or "camera") + self._people[camera].findings()
            own += self._own_body[camera].findings(camera)
            for laser in self.sweeps:
                own += self._legs[camera, laser].findings(laser)
            found += of_sensor(camera, own)
        for laser, scans in self._scans.items():
            found += of_sensor(laser, scans.findings("scan"))
        return found


def _by_depth(seen: Figures, view: View) -> Array:
    """The metres ahead of each figure's toes, from the depth of its trunk."""
    if view.depth is None:
        return np.full(len(seen.ids), np.nan)
    depths = np.sort(view.depths_in(seen.boxes)[:, _TRUNK])[:, _TRUNK.sum() // 3]
    rays = view.camera.rays((seen.boxes[:, :2] + seen.boxes[:, 2:]) / 2)
    return depths * (rays @ (view.level_axes[0] @ view.pose.rotation)) - INSET

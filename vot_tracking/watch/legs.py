"""Whether a laser shows legs where a camera shows people."""

import math
from collections import OrderedDict

import numpy as np

from vot_tracking.arrays import Array
from vot_tracking.geometry.readings import Scan
from vot_tracking.geometry.view import Station, View
from vot_tracking.watch.findings import Finding, Level
from vot_tracking.watch.people import ADULT, Figures
from vot_tracking.watch.turning import wrong_focal_length

BESIDE, BEHIND = 0.5, 0.25
"""Physical: metres. This far beside a leg the beams reach so much farther."""
SCATTER = 0.1, math.radians(1)
"""Assumed: the metres and radians by which the middle of two legs is off that of their box."""
CELL, KEPT, FEWEST = 0.25, 60, 6
"""Assumed: sightings within so many metres are one, so many count, and so many are needed."""
MOST, LEAD = 0.55, 0.25
"""Assumed: the share of the sightings that another account must explain, and by how many more."""
TURNS = np.radians(np.arange(360))
GAINS = np.array([1, -1, 0.5, 0.57, 0.65, 0.73, 0.82, 1.22, 1.35, 1.5, 1.7, 2])
"""By how much a box may be farther off the axis than the calibration says; -1 in a mirror."""


def posts(scan: Scan, station: Station) -> Array:
    """The middles of what stands in front of its surroundings, complex, from the laser."""
    ranges, count = np.fmin(scan.ranges, 1e3), len(scan.ranges)
    reach = (BESIDE / abs(scan.angles[1] - scan.angles[0]) / ranges.clip(BESIDE)).astype(int) + 1
    sides = ranges[(np.arange(count) + reach * np.array([[-1], [1]])) % count]
    beams = (sides.min(axis=0) > ranges + BEHIND).nonzero()[0]
    x, y = (complex(*axis) for axis in station.pose.rotation[:2, :2].T)
    points = ranges[beams] * (x * np.cos(scan.angles[beams]) + y * np.sin(scan.angles[beams]))
    starts = (np.abs(np.diff(points, prepend=1e6)) > BESIDE).nonzero()[0]
    return np.add.reduceat(points, starts) / np.diff(starts, append=len(points))


def ranges_of(seen: Figures, points: Array) -> Array:
    """The metres ahead of the nearest point in each figure's direction, or NaN.

    The points are from the camera. What would make a figure less than a toddler is before it.
    """
    local = points / seen.sights[:, None]
    own = np.abs(np.angle(local)) < seen.widths[:, None] / 2
    own &= np.abs(local.real * seen.sizes[:, None] / ADULT - 1.1) < 0.7
    nearest = np.where(own, local.real, np.inf).min(axis=1, initial=np.inf)
    return np.where(nearest < np.inf, nearest, np.nan)


class LegWatch:
    """One camera and one laser. Furniture fits someone who stands, so each place counts once."""

    def __init__(self) -> None:
        """Start with nobody seen."""
        self._rows: OrderedDict[complex, Array] = OrderedDict()
        """By a person's place: how well legs fit at each of the `TURNS`, then of the `GAINS`."""
        self._focal = 0.0

    def add(self, seen: Figures, view: View, points: Array, station: Station) -> None:
        """`points` are the `posts` of a scan from `station`."""
        axis, apart = complex(*view.level_axes[0, :2]), complex(*(view.eye - station.eye))
        self._focal = view.camera.focal_length
        for way in (seen.sights * ADULT / seen.sizes).tolist():
            cell = complex(round(way.real / CELL), round(way.imag / CELL))
            if cell in self._rows or abs(way) > 8:
                continue
            local = way / axis
            gained = axis * (local.real / np.abs(GAINS) + 1j * local.imag * np.sign(GAINS))
            places = np.append((way + apart) * np.exp(1j * TURNS), gained + apart)
            ratios = points / places[:, None]
            misses = np.angle(ratios) / (SCATTER[0] / np.abs(places[:, None]) + SCATTER[1])
            fits = np.exp(-np.square(misses) / 2) * (np.abs(np.abs(ratios) - 0.9) < 0.3)
            self._rows[cell] = fits.max(axis=1, initial=0.0)
            if len(self._rows) > KEPT:
                self._rows.popitem(last=False)

    def findings(self, laser: str) -> list[Finding]:
        """`laser` is its name."""
        if len(self._rows) < FEWEST:
            return [Finding("legs", Level.UNCHECKED, f"its yaw to {laser}, for want of people")]
        shares = np.mean(list(self._rows.values()), axis=0)
        seen = f"the camera saw people at {len(self._rows)} places"
        evidence = f"{seen}; {laser} shows legs at {shares[0]:.0%} of them"
        if (most := shares.max()) >= max(MOST, shares[0] + LEAD):
            best = int(shares.argmax())
            return [self._blame(f"{evidence}, and at {most:.0%}", best)]
        if shares[0] < MOST - LEAD:
            return [Finding("legs", Level.UNCHECKED, f"its yaw to {laser}, which shows few legs")]
        gained = shares[len(TURNS) :]
        mirror, lens = gained[GAINS < 0].max(), gained[np.abs(GAINS - 1) > 0.25][1:].max()
        rivals = {"sides": ("mirroring", mirror), "spread": ("focal length", lens)}
        return [Finding("legs", Level.OK, evidence)] + [
            Finding(kind, Level.OK, f"legs rule out a fault of {what}")
            if share < shares[0] - LEAD
            else Finding(kind, Level.UNCHECKED, f"{what} by legs, for want of people to the sides")
            for kind, (what, share) in rivals.items()
        ]

    def _blame(self, evidence: str, best: int) -> Finding:
        if best < len(TURNS):
            yaw = -math.remainder(TURNS[best], math.tau)
            evidence += f" if it is turned by {math.degrees(yaw):.0f}°"
            cause = (
                "the laser is mounted backwards" if abs(yaw) > 2.6 else "one of the two is askew"
            )
            remedy = f"add {yaw:.2f} rad to the laser's yaw in TF, or take it off the camera's"
            return Finding("laser yaw", Level.ERROR, evidence, cause, remedy, {"yaw": yaw})
        if (gain := float(GAINS[best - len(TURNS)])) > 0:
            return wrong_focal_length(f"{evidence} with another focal length", self._focal / gain)
        cause = "the image is mirrored, or the laser is upside down"
        remedy = "switch off the driver's flip, or roll the laser's transform by 180°"
        return Finding("mirrored image", Level.ERROR, f"{evidence} in a mirror", cause, remedy)

"""People as a yardstick: their feet, their heights and their ranges against the mounting."""

import math
from collections import deque
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from vot_tracking.arrays import Array
from vot_tracking.geometry.view import View
from vot_tracking.watch.findings import Finding, Level
from vot_tracking.watch.turning import wrong_focal_length

HEIGHTS, ADULT, BREADTH, INSET = (0.8, 2.1), 1.72, 0.55, 0.1
"""Physical: metres. Those of whoever walks; an adult's, their breadth, and from front to toes."""
UPRIGHT, BORDER = 0.5, 0.02
"""Physical: the widest that one who stands shows, in heights. Assumed: the image's margin."""
KEPT, FEWEST = 300, 8
"""Assumed: so many sightings count, and so many are needed."""
TOLERANCE, MISFIT = math.radians(2.5), 1.15
"""Assumed: the pitch, and the factor in range, that sound mountings and flat floors stay within."""
STEEPEST_GROUND = math.radians(10)
"""Assumed: the greatest pitch error that a ramp can mimic. One of 1:12 rises by 4.8°."""


class Figures(NamedTuple):
    """Upright people whose feet show, as a level camera would see them, a row each."""

    ids: Array
    feet: Array
    sizes: Array
    """The tangent of the feet's elevation, and how much greater the head's is."""
    sights: Array
    """Complex, in the fixed frame: the way to each for a metre ahead of the camera."""
    widths: Array
    """Radians."""
    boxes: Array
    whole: Array
    """Where the head is cut off, the size is only guessed from the width."""


def figures(boxes: Array, ids: Array, view: View) -> Figures:
    """Of those corner boxes that will do."""
    size = view.camera.size
    inside = np.hstack((boxes[:, :2] > BORDER * size, boxes[:, 2:] < (1 - BORDER) * size))
    shown = (inside | (False, view.ground.up @ view.pose.rotation[:, 1] < -0.7, False, False)).all(
        1
    )
    boxes, ids, whole = boxes[shown][:10], ids[shown][:10], inside[shown][:10].all(axis=1)
    x, y = (boxes[:, :2] + boxes[:, 2:]).T / 2
    edges = np.stack((x, boxes[:, 1], x, boxes[:, 3], boxes[:, 0], y, boxes[:, 2], y), axis=1)
    rays = view.camera.rays(edges.reshape(-1, 4, 2)) @ (view.level_axes @ view.pose.rotation).T
    slopes = rays[..., 1:] / rays[..., :1].clip(0.05)
    low, extents = slopes.min(axis=1), np.ptp(slopes, axis=1)
    sights = complex(*view.level_axes[0, :2]) * (1 + 1j * (low[:, 0] + extents[:, 0] / 2))
    sizes = np.maximum(extents[:, 1], ~whole * extents[:, 0] / np.abs(sights) * ADULT / BREADTH)
    found = ids, low[:, 1], sizes, sights, extents[:, 0] / np.abs(sights) ** 2, boxes, whole
    return Figures(*(part[extents[:, 0] < UPRIGHT * extents[:, 1]] for part in found))


class PeopleWatch:
    """With a camera h up that is pitched by p more than TF says: feet = p - h / range."""

    def __init__(self) -> None:
        """Start with nobody seen."""
        self._rows: deque[tuple[float, ...]] = deque(maxlen=KEPT)
        self._view: View | None = None
        self._reach = np.zeros(2)

    def add(self, seen: Figures, ranges: Array, view: View) -> None:
        """`ranges` are the metres ahead that depth or a laser gives each, or NaN."""
        self._rows.extend(zip(seen.ids, seen.feet, seen.sizes, ranges, seen.whole, strict=True))
        self._view = view
        self._reach = np.maximum(self._reach, seen.boxes[:, 2:].max(axis=0) / view.camera.size)

    def findings(self) -> list[Finding]:
        """Only a range tells a child from a camera that is higher than TF says."""
        if not self._view or len(self._rows) < FEWEST:
            lack = "the camera's height and pitch, for want of people who show from head to foot"
            return [Finding("mounting", Level.UNCHECKED, lack)]
        ids, feet, sizes, ranges, whole = np.array(self._rows).T
        height, pitch = (
            self._view.height,
            _horizon(*(part[whole > 0] for part in (ids, feet, sizes))),
        )
        measured = _are_of_people(ranges * sizes)
        if measured:
            feet, sizes, ranges = (part[np.isfinite(ranges)] for part in (feet, sizes, ranges))
            bounds = -height / ranges * np.array([[MISFIT], [1 / MISFIT]])
        else:
            ranges, bounds = ADULT / sizes, -height * sizes / np.array(HEIGHTS)[:, None]
            bounds[1] *= whole
        excess = float(np.median(feet - feet.clip(*bounds)))
        # One figure that keeps its size may be a picture, unless TF lacks the ground anyway.
        real = measured or pitch is not None or len(set(ids)) > 2 or self._lacks_ground()
        if abs(pitch or 0.0) > TOLERANCE or (real and abs(excess) > TOLERANCE / (1 + 2 * measured)):
            return [self._blame(self._view, pitch, (feet, sizes, ranges), measured=measured)]
        bound = "as the ranges say" if measured else "as far as their heights can tell"
        evidence = f"people stand on the ground {height:.2f} m below the camera, {bound}"
        return [Finding("mounting", Level.OK, evidence)]

    def _lacks_ground(self) -> bool:
        base = self._view and self._view.ground.base
        return bool(base and base[0] == "base_link")

    def _blame(
        self, view: View, pitch: float | None, seen: tuple[Array, Array, Array], *, measured: bool
    ) -> Finding:
        feet, sizes, ranges = seen
        offset, distance = float(np.median(feet + view.height / ranges)), np.median(ranges)
        height = float(np.median(((pitch or 0.0) - feet) * ranges))
        side = "above" if offset > 0 else "below"
        evidence = (
            f"people {distance:.1f} m away stand {abs(offset) * distance:.2f} m {side} the ground"
        )
        scale = float(np.median(ranges * sizes)) / ADULT
        tilt = offset if pitch is None else pitch
        may_slope = abs(tilt) < STEEPEST_GROUND
        if self._reach.max() < 0.7 and offset > 0 and tilt >= STEEPEST_GROUND:
            cause = "all boxes lie to the upper left, so the detector may have seen a smaller image"
            remedy = "set detections.size, or publish the matching camera_info"
            return Finding("calibration size", Level.ERROR, evidence, cause, remedy)
        if measured and abs(math.log(scale)) > max(0.1, abs(height / view.height / scale - 1) * 2):
            evidence = f"people are {1 / scale:.2f} times as far by the image as by their ranges"
            return wrong_focal_length(evidence, scale * view.camera.focal_length)
        finding = self._wrong_mounting(evidence, pitch, tilt, height, measured=measured)
        if not may_slope:
            return finding
        cause = f"the ground there slopes or has a step, or {finding.cause}"
        remedy = f"check again on level ground, and only if this stays, {finding.remedy}"
        return replace(finding, cause=cause, remedy=remedy)

    def _wrong_mounting(
        self, evidence: str, pitch: float | None, tilt: float, height: float, *, measured: bool
    ) -> Finding:
        """`pitch` is the error if that could be told from the height's, and `tilt` in any case."""
        turn = f"add {math.degrees(tilt):+.1f}° ({tilt:+.3f} rad) to the pitch of its transform"
        lift = f"set camera_height to {height:.2f}" + " if they are adults" * (not measured)
        if pitch is not None and abs(pitch) > TOLERANCE:
            cause = "the camera's pitch is wrong"
            return Finding("camera pitch", Level.WARN, evidence, cause, turn, {"pitch": tilt})
        cause, estimates = "the camera's height is wrong", {"camera_height": height}
        if self._lacks_ground():
            cause += ", since TF has no base_footprint and the fixed frame is not on the floor"
        if pitch is None:
            cause, lift = f"{cause}, or else its pitch", f"{lift}, or else {turn}"
            estimates["pitch"] = tilt
        return Finding("camera height", Level.WARN, evidence, cause, lift, estimates)


def _are_of_people(heights: Array) -> bool:
    """Whether most have a range, and keep their height by it. Furniture would not."""
    known = np.log(heights[heights > 0])
    if len(known) < max(FEWEST, len(heights) / 2):
        return False
    return bool(np.median(np.abs(known - np.median(known))) < 0.1)


def _horizon(ids: Array, feet: Array, sizes: Array) -> float | None:
    """Where the feet of someone who walks away would end, whatever their height."""
    found = []
    for track in np.unique(ids):
        own = (ids == track).nonzero()[0]
        own = own[sizes[own].argsort()]
        if third := len(own) // 3 * (len(own) >= FEWEST):
            small, large = (
                np.median((sizes[part], feet[part]), axis=1) for part in (own[:third], own[-third:])
            )
            if large[0] > 1.3 * small[0]:
                found.append(small[1] - small[0] * (large[1] - small[1]) / (large[0] - small[0]))
    return float(np.median(found)) if found else None

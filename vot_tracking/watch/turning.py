"""A camera's turns as its pictures show them, against TF's: mirror, stamps and focal length."""

import math
from collections import deque
from collections.abc import Iterator
from typing import NamedTuple

import cv2
import numpy as np

from vot_tracking.arrays import Array
from vot_tracking.geometry.view import View
from vot_tracking.watch.clocks import mistimed
from vot_tracking.watch.course import LAGS, ON_TIME, REACH, Course
from vot_tracking.watch.findings import Finding, Level

TURNING, ENOUGH = math.radians(4), math.radians(20)
"""Assumed: the turn within `REACH` from which frames are compared, and that needed for a word."""
KEPT, INTERVAL = 200, 0.09
"""Assumed: so many pairs of frames count, and each is at least so many seconds long."""
EXPLAINED = 0.8
"""Assumed: the share of the seen turns' variance that TF must explain. People walk, too."""
WRONG_FOCUS = 1.2
"""Assumed: the factor between seen and told turns that parallax and wheel slip do not reach."""
WIDTH = 128
"""Pixels: the flow is found in an image this wide."""
GRID = np.stack(np.meshgrid(np.linspace(0.15, 0.85, 8), np.linspace(0.1, 0.7, 4)), -1).reshape(
    -1, 2
)
"""The points that are followed, in shares of the image."""


class Glance(NamedTuple):
    """What is kept of a frame."""

    stamp: float
    view: View
    boxes: Array
    grey: Array | None


class Turns:
    """Turns that were seen, each beside TF's at all `LAGS`."""

    def __init__(self) -> None:
        """Start with none."""
        self.waiting: deque[tuple[float, float, float]] = deque()
        """From, to, and the radians seen. TF is not known far enough beyond them yet."""
        self._rows: deque[Array] = deque(maxlen=KEPT)

    def catch_up(self, course: Course, now: float) -> None:
        """Look TF up for those that have waited long enough, several at a time."""
        if self.waiting and self.waiting[0][1] < now - 1.5 * REACH:
            ready = [self.waiting.popleft() for row in list(self.waiting) if row[1] < now - REACH]
            headings = course.at(np.array(ready)[:, :2, None] + LAGS)[1]
            told = headings[:, 1] - headings[:, 0]
            self._rows.extend(np.column_stack((told, np.array(ready)[:, 2])))

    def fit(self) -> tuple[Array, Array, Array] | None:
        """At each lag the gain and the unexplained share, and the turns told to either side."""
        table = np.reshape(self._rows, (-1, len(LAGS) + 1))
        told, seen = table[:, :-1], table[:, -1]
        sides = np.array([told[:, ON_TIME].clip(0).sum(), -told[:, ON_TIME].clip(None, 0).sum()])
        if sides.sum() < ENOUGH:
            return None
        gains = seen @ told / (np.square(told).sum(axis=0) + 1e-12)
        return gains, 1 - gains * (seen @ told) / (seen @ seen + 1e-12), sides


class TurnWatch:
    """The background's flow tells most. Boxes tell of their own stamps, and need no image."""

    def __init__(self) -> None:
        """Start with no frame."""
        self._course, self._flow, self._boxes = Course(), Turns(), Turns()
        self._last: Glance | None = None
        self._stamp, self._focal = -math.inf, 0.0

    def add(self, view: View, stamp: float, boxes: Array, image: Array | None) -> None:
        """Take a frame with its corner boxes."""
        if 0 <= stamp - self._stamp < INTERVAL:
            return
        self._stamp, self._focal, last, self._last = (
            stamp,
            view.camera.focal_length,
            self._last,
            None,
        )
        goes_on = self._course.add(stamp, view.eye, view.level_axes[0])
        for turns in self._flow, self._boxes:
            turns.catch_up(self._course, stamp) if goes_on else turns.waiting.clear()
        if self._course.turn_since(REACH) < TURNING:
            return
        self._last = now = Glance(stamp, view, boxes, None if image is None else _small(image))
        if last and last.view.camera is view.camera:
            for turns, turn in (
                (self._flow, _by_flow(last, now)),
                (self._boxes, _by_boxes(last, now)),
            ):
                if turn is not None:
                    turns.waiting.append((last.stamp, stamp, turn))

    def findings(self, name: str) -> list[Finding]:
        """`name` is the camera's in `time_offsets`."""
        flow, boxes = self._flow.fit(), self._boxes.fit()
        found = [*self._judge(name, *flow[:2], by_flow=True)] if flow else []
        # Someone who walks round a robot that turns after them looks like a mirror.
        if boxes and (boxes[2].min() > ENOUGH / 2 or boxes[0][ON_TIME] > 0):
            found += self._judge(name, *boxes[:2], by_flow=False)
        what = "mirroring, stamps and focal length by the image's motion"
        lack = "for want of a turn with a still background or standing people"
        unchecked = Finding("turns", Level.UNCHECKED, f"{what}, {lack}")
        return [max(found, key=lambda finding: finding.level, default=unchecked)]

    def _judge(
        self, name: str, gains: Array, misfits: Array, *, by_flow: bool
    ) -> Iterator[Finding]:
        best, what = int(np.where(gains > 0, misfits, 1).argmin()), ("boxes", "images")[by_flow]
        gain, usual = float(gains[best]), misfits[ON_TIME]
        if usual < 1 - EXPLAINED and -1.5 < gains[ON_TIME] < -0.6:
            evidence = f"the {what} turn {-gains[ON_TIME]:.1f} times as far as TF, the other way"
            cause = "the image is mirrored, or upside down"
            remedy = "switch off the driver's flip, or put the roll into the camera's transform"
            yield Finding("mirrored image", Level.ERROR, evidence, cause, remedy)
        elif misfits[best] > 1 - EXPLAINED or not (gain > 0 if by_flow else 0.7 < gain < 1.4):
            return
        elif abs(LAGS[best]) >= 0.1 and usual > 2 * misfits[best] + 0.02:
            yield mistimed(name, f"the turns of the {what}", float(LAGS[best]))
        elif by_flow and not 1 / WRONG_FOCUS < gain < WRONG_FOCUS:
            yield wrong_focal_length(
                f"the images turn {gain:.2f} times as far as TF", gain * self._focal
            )
        else:
            yield Finding(
                "turns", Level.OK, f"the {what} turn {gain:.2f} times as far as TF, on time"
            )


def wrong_focal_length(evidence: str, focal: float) -> Finding:
    """With the estimate in pixels."""
    cause, remedy = "the focal length is wrong", f"calibrate: K[0] and K[4] are about {focal:.0f}"
    return Finding("focal length", Level.ERROR, evidence, cause, remedy, {"focal_length": focal})


def _small(image: Array) -> Array:
    height = max(2 * WIDTH * image.shape[0] // image.shape[1], 8)
    small = cv2.pyrDown(cv2.resize(image, (2 * WIDTH, height), interpolation=cv2.INTER_NEAREST))
    return small if small.ndim == 2 else cv2.cvtColor(small, cv2.COLOR_BGR2GRAY)


def _bearings(view: View, pixels: Array) -> Array:
    """To the left of the camera's heading."""
    ahead, left = view.level_axes[:2] @ view.pose.rotation @ view.camera.rays(pixels).T
    return np.arctan2(left, ahead)


def _by_boxes(before: Glance, now: Glance) -> float | None:
    """Each box that the border does not cut is taken for the one that was most like it."""
    first, second = (
        boxes[(boxes[:, 0] > 2) & (boxes[:, 2] < now.view.camera.size[0] - 2)][:20]
        for boxes in (before.boxes, now.boxes)
    )
    if not len(first) or not len(second):
        return None
    gaps = np.abs(second[:, None] - first) @ (1, 4, 1, 4)
    same = gaps.min(axis=1) < 0.7 * now.view.camera.focal_length
    pairs = np.vstack((first[gaps.argmin(axis=1)][same], second[same]))
    bearings = _bearings(now.view, (pairs[:, :2] + pairs[:, 2:]) / 2).reshape(2, -1)
    return float(np.median(bearings[0] - bearings[1])) if same.any() else None


def _by_flow(before: Glance, now: Glance) -> float | None:
    """Driving spreads the background to both sides, so the turn is read off straight ahead."""
    if before.grey is None or now.grey is None or before.grey.shape != now.grey.shape:
        return None
    size, boxes = now.view.camera.size, before.boxes[:, None]
    inside = ((boxes[..., :2] <= GRID * size) & (GRID * size <= boxes[..., 2:])).all(axis=2)
    points = (GRID[~inside.any(axis=0)] * now.grey.shape[::-1]).astype(np.float32)
    if len(points) < len(GRID) / 3:
        return None
    after, found, errors = cv2.calcOpticalFlowPyrLK(
        before.grey, now.grey, points, None, winSize=(9, 9), maxLevel=2, minEigThreshold=3e-4
    )
    kept = (found.ravel() > 0) & (errors.ravel() < 12)
    if np.count_nonzero(kept) < len(GRID) / 4:
        return None
    pixels = np.vstack((points[kept], after[kept])) * size / now.grey.shape[::-1]
    first, second = _bearings(now.view, pixels).reshape(2, -1)
    turns, sideways = first - second, np.sin(first)
    spreads = np.linspace(-0.1, 0.1, 11)[:, None]
    straightened = np.sort(turns - spreads * sideways)
    middles = straightened[:, len(turns) // 2]
    return float(
        middles[np.abs(straightened - middles[:, None]).clip(0, 0.01).sum(axis=1).argmin()]
    )

"""Telling a clock that was set, as by NTP, from a dropout and from a recording that starts anew."""

import bisect
import math
from collections import defaultdict, deque
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from vot_tracking.arrays import Array
from vot_tracking.geometry.transforms import Transform
from vot_tracking.timeline import JUMP, RESTART_JUMP
from vot_tracking.watch.findings import Logbook, warning
from vot_tracking.watch.odometry import Planar

GAP = 1.0
"""Assumed: seconds. A shorter step forward costs the tracks nothing."""
SAME = 0.15
"""Assumed: the share of its size by which each side of a box moves at most from frame to frame."""
FAR = 4.0
"""Assumed: a box that would have moved by so many times that cannot have stayed by chance."""
BASELINE = 1.0
"""Assumed: seconds before a step over which it is judged what was moving."""
POSE_DELAY, POSE_NOISE = 0.25, 0.1
"""Assumed: the seconds by which the robot's pose may be off, and the metres or radians."""
LONGEST_STILL = 60.0
"""Assumed: seconds. No longer dropout finds the robot and every box just where they were."""
MOST_BOXES = 50

Odometry = tuple[Sequence[float], Sequence[Transform]]


class Sighting(NamedTuple):
    """What a detector has sent."""

    stamp: float
    boxes: Array
    """(N, 2, k): the lower and the upper corner of each."""
    arrived: float | None
    """On a steady clock, where there is one."""
    robot: Transform | None = None
    """The sample of the odometry that is nearest to `stamp`, if the robot can move."""


class ClockSteps:
    """Keeps a steady time while the stamps step. A step that may be a dropout is left as it is."""

    def __init__(self, logbook: Logbook) -> None:
        """Steps are noted in `logbook`."""
        self._logbook, self._offset, self._now = logbook, 0.0, 0.0
        self._offsets: dict[str, float] = {}
        self._unconfirmed: dict[str, float] = {}
        """For a detector whose last stamp was taken for a step, the offset before that."""
        self._recent = defaultdict[str, deque[Sighting]](deque)
        """Each detector's sightings of the last `BASELINE` seconds, and at least two."""

    def offset(self, sensor: str, stamp: float) -> float:
        """Seconds from a sensor's stamp to the steady time. Each takes a step up when it comes."""
        own = self._offsets.get(sensor, self._offset)
        own = min(own, self._offset, key=lambda offset: abs(stamp + offset - self._now))
        self._offsets[sensor] = own
        return own

    def see(self, sensor: str, new: Sighting, odometry: Odometry | None) -> None:
        """Take a detector's reading, before `offset`. `odometry` is None if TF is static."""
        if odometry and odometry[0]:
            index = min(bisect.bisect_left(odometry[0], new.stamp), len(odometry[0]) - 1)
            new = new._replace(robot=odometry[1][index])
        self._undo_stray_step(sensor, new.stamp)
        recent, before = self._recent[sensor], self._offsets.get(sensor)
        known = self.offset(sensor, new.stamp) != before
        if len(recent) > 1:
            step = new.stamp - recent[-1].stamp
            usual = (recent[-1].stamp - recent[0].stamp) / (len(recent) - 1)
            if not -RESTART_JUMP <= step <= max(GAP, JUMP * usual):
                if not known and (odometry is None or _has_stepped(odometry[0], new.stamp, step)):
                    self._judge(sensor, new, step - usual)
                recent.clear()
        if not recent or new.stamp > recent[-1].stamp:
            recent.append(new)
        while len(recent) > 2 and new.stamp - recent[1].stamp >= BASELINE:
            recent.popleft()
        self._now = new.stamp + self._offsets[sensor]

    def _undo_stray_step(self, sensor: str, stamp: float) -> None:
        """A step was one stray stamp if the next goes on by the old clock."""
        old = self._unconfirmed.pop(sensor, None)
        if old is not None and abs(stamp + old - self._now) < abs(stamp + self._offset - self._now):
            self._offset = self._offsets[sensor] = old
            self._recent[sensor].clear()

    def _judge(self, sensor: str, new: Sighting, excess: float) -> None:
        """`new` and TF are both `excess` seconds later than they were expected."""
        if _is_clock_step(self._recent[sensor], new, excess):
            self._unconfirmed[sensor] = self._offsets[sensor]
            self._offset = self._offsets[sensor] = self._offsets[sensor] - excess
            evidence = f"the stamps stepped by {excess:+.1f} s while the scene went on"
            cause = "a clock was set, and the tracks were kept"
            self._logbook.note(warning("clock step", evidence, cause, "let chrony slew it instead"))
        elif excess > 0 and new.robot:
            evidence = f"the detections and TF lack {excess:.1f} s"
            cause = "messages were lost, or a clock was set forward"
            self._logbook.note(warning("dropout", evidence, cause))


def _has_stepped(stamps: Sequence[float], new: float, step: float) -> bool:
    """Whether TF's stamps have got to `new`, and did not pass through the `step` before it."""
    old = new - step
    if not stamps or abs(stamps[-1] - new) > min(abs(stamps[-1] - old), 5 * GAP):
        return False
    return bisect.bisect(stamps, new - GAP / 3) <= bisect.bisect(stamps, old + GAP / 3)


def _is_clock_step(recent: Sequence[Sighting], new: Sighting, excess: float) -> bool:
    """Whether the scene goes on from the last frame, as it would not after `excess` seconds."""
    first, last = recent[0], recent[-1]
    span, elapsed = last.stamp - first.stamp, None
    if new.arrived is not None and last.arrived is not None and first.arrived is not None:
        # In the stamps' seconds, since a replay or a simulation has any speed.
        elapsed = (new.arrived - last.arrived) * span / max(last.arrived - first.arrived, 1e-3)
    if excess > 0 and elapsed is not None and elapsed > excess / 2:
        return False
    time_rules_out_gap = elapsed is not None or not 0 < excess < LONGEST_STILL

    if first.robot and last.robot and new.robot:
        start, stop, now = (Planar.of(robot) for robot in (first.robot, last.robot, new.robot))
        speeds = np.abs(start.way_to(stop, 1 / span))
        slack = POSE_NOISE + speeds * (new.stamp - last.stamp - excess + POSE_DELAY)
        if (np.abs(stop.way_to(now)) > slack).any():
            return False
        if ((speeds * span > POSE_NOISE) & (speeds * abs(excess) > 2 * slack)).any():
            return True

    if not len(last.boxes) or not len(new.boxes):
        return time_rules_out_gap and new.robot is not None
    continued = _successors(last.boxes, new.boxes) >= 0
    if time_rules_out_gap:
        return bool(continued.mean() >= 0.5)
    moving = _speeds(recent) * min(excess, 2 * BASELINE) > FAR * SAME
    # Someone else may have come to that very place, so all the rest must be as it was too.
    unchanged = continued.all() and (_successors(new.boxes, last.boxes) >= 0).all()
    return bool(moving.any() and unchanged)


def _speeds(recent: Sequence[Sighting]) -> Array:
    """Return the speeds of the last sighting's boxes, in their sizes a second.

    Each is the least over the first and the second half of the sightings, so that it is steady.
    """
    boxes = earlier = recent[-1].boxes[:MOST_BOXES]
    paths = [boxes]
    for sighting in list(recent)[-2::-1]:
        rows, earlier = _successors(earlier, sighting.boxes), earlier.copy()
        earlier[rows >= 0] = sighting.boxes[rows[rows >= 0]]
        paths.append(earlier)
    middle, span = paths[len(paths) // 2].mean(axis=1), recent[-1].stamp - recent[0].stamp
    halves = [np.abs(end.mean(axis=1) - middle).max(axis=1) for end in (paths[0], paths[-1])]
    return np.minimum(*halves) / (span / 2) / _sizes(boxes)


def _successors(boxes: Array, others: Array) -> Array:
    """Return for each of the first `MOST_BOXES` the row of the same box in `others`, or -1."""
    boxes = boxes[:MOST_BOXES]
    if not len(others):
        return np.full(len(boxes), -1)
    gaps = np.nan_to_num(np.abs(boxes[:, None] - others).max(axis=(2, 3)), nan=math.inf)
    return np.where(gaps.min(axis=1) < SAME * _sizes(boxes), gaps.argmin(axis=1), -1)


def _sizes(boxes: Array) -> Array:
    return (boxes[:, 1] - boxes[:, 0]).max(axis=-1, initial=1.0)

"""Jumps of the robot's odometry, and the frame in which it has none."""

import bisect
import cmath
import math
from collections import deque
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from vot_tracking.geometry.transforms import MEMORY, Pose, Transform
from vot_tracking.watch.findings import Finding, Level, Logbook, warning

LEAST = 0.15, 0.1
"""Assumed: the metres and radians by which a sample may miss where the last ones were heading."""
JITTER, ACCELERATIONS = 0.05, (5.0, 20.0)
"""Physical: the seconds by which a stamp may be off, and the m/s² and rad/s² that no robot has."""
BASELINE, LONGEST = 0.2, 1.0
"""Assumed: seconds over which the velocity is taken, and beyond which a step may go anywhere."""
ZIGZAG = 0.03
"""Physical: metres or radians by which odometry does not go to and fro from sample to sample."""


class Planar(NamedTuple):
    """A pose on the ground, or a rigid motion of it."""

    place: complex = 0j
    yaw: float = 0.0

    @classmethod
    def of(cls, transform: Transform) -> "Planar":
        """Without height and tilt."""
        (east, north, _), (x, y, z, w) = transform.translation, transform.rotation
        yaw = math.atan2(2 * (w * z + x * y), w * w + x * x - y * y - z * z)
        return cls(complex(east, north), yaw)

    def moved(self, pose: "Planar") -> "Planar":
        """`pose` after this motion."""
        return Planar(self.place + cmath.rect(1, self.yaw) * pose.place, self.yaw + pose.yaw)

    def onto(self, goal: "Planar") -> "Planar":
        """The motion that takes this pose to `goal`."""
        yaw = goal.yaw - self.yaw
        return Planar(goal.place - cmath.rect(1, yaw) * self.place, yaw)

    def way_to(self, goal: "Planar", scale: float = 1.0) -> "Planar":
        """The differences of place and yaw, multiplied."""
        turn = math.remainder(goal.yaw - self.yaw, math.tau)
        return Planar(scale * (goal.place - self.place), scale * turn)

    def plus(self, way: "Planar", scale: float = 1.0) -> "Planar":
        """The inverse of `way_to`."""
        return Planar(self.place + scale * way.place, self.yaw + scale * way.yaw)

    def pose(self) -> Pose:
        """In space."""
        cos, sin, place = math.cos(self.yaw), math.sin(self.yaw), self.place
        rotation = np.array([[cos, -sin, 0], [sin, cos, 0], [0, 0, 1]])
        return Pose(rotation, np.array([place.real, place.imag, 0]))


class Sample(NamedTuple):
    """The robot's pose as TF tells it, and without the jumps so far."""

    stamp: float
    told: Planar
    steady: Planar


class OdometryWatch:
    """Tracking goes on in the steady frame, so a jump moves the published tracks with it."""

    def __init__(self, logbook: Logbook) -> None:
        """Jumps are noted in `logbook`."""
        self._logbook, self._mending, self._name = logbook, Planar(), ""
        self._samples: deque[Sample] = deque()
        self._jumps: deque[tuple[Sample, Sample]] = deque()
        self._returns: deque[bool] = deque(maxlen=100)
        """For each of the latest steps: whether it took the one before back."""

    def follow(self, stamps: Sequence[float], transforms: Sequence[Transform]) -> None:
        """Take what is new in the history of the transform that carries the robot."""
        if not stamps:
            return
        first = bisect.bisect(stamps, self._samples[-1].stamp) if self._samples else 0
        if self._samples and stamps[-1] < self._samples[-1].stamp:
            # The clock has gone back, and the samples before the last are of an earlier time.
            first = -1
            self._samples.clear()
            self._jumps.clear()
        self._name = f"the transform from {transforms[-1].parent!r} to {transforms[-1].child!r}"
        for stamp, transform in zip(stamps[first:], transforms[first:], strict=True):
            self._add(stamp, Planar.of(transform))

    def mending(self, stamp: float) -> Pose | None:
        """From the fixed frame at `stamp` to the steady one, unless they are the same."""
        mending = self._mending
        for before, after in reversed(self._jumps):
            if stamp < after.stamp:
                share = max(stamp - before.stamp, 0.0) / (after.stamp - before.stamp)
                told = before.told.plus(before.told.way_to(after.told), share)
                mending = told.onto(before.steady.plus(before.steady.way_to(after.steady), share))
        return mending.pose() if any(mending) else None

    def findings(self) -> list[Finding]:
        """Of two sources that take turns."""
        if sum(self._returns) >= 4:
            share = f"{sum(self._returns)} of its last {len(self._returns)} steps"
            return [two_publishers(f"{self._name} leapt to and fro in {share}")]
        if not self._returns:
            return [Finding("odometry", Level.UNCHECKED, "odometry, for want of any")]
        return [Finding("odometry", Level.OK, f"{self._name} has one source")]

    def _add(self, stamp: float, told: Planar) -> None:
        samples, new = self._samples, Sample(stamp, told, self._mending.moved(told))
        if samples and stamp - samples[-1].stamp > LONGEST:
            samples.clear()
        if len(samples) > 1:
            self._returns.append(_takes_back(samples[-2].told, samples[-1].told, told))
            new = self._mended(new)
        samples.append(new)
        while len(samples) > 2 and samples[1].stamp < stamp - BASELINE:
            samples.popleft()

    def _mended(self, new: Sample) -> Sample:
        """A step is sound if it is small, like the motion of late, or like the step before."""
        first, before, last = self._samples[0], self._samples[-2], self._samples[-1]
        dt, span = new.stamp - last.stamp, max(last.stamp - first.stamp, JITTER)
        if _near(last.told, new.told, Planar(), dt):
            return new
        velocity = first.steady.way_to(last.steady, 1 / span)
        lately = before.told.way_to(last.told, 1 / (last.stamp - before.stamp))
        if _near(last.steady, new.steady, velocity, dt) or _near(last.told, new.told, lately, dt):
            return new
        expected = last.steady.plus(velocity, dt)
        miss, new = expected.way_to(new.steady), new._replace(steady=expected)
        self._mending = new.told.onto(expected)
        self._jumps.append((last, new))
        while self._jumps[0][1].stamp < new.stamp - MEMORY:
            self._jumps.popleft()
        size = f"{abs(miss.place):.2f} m and {abs(math.degrees(miss.yaw)):.0f}°"
        cause = "odometry was reset or corrected, and the tracks were moved with it"
        remedy = "if that recurs, set fixed_frame to a frame that does not jump"
        self._logbook.note(
            warning("odometry jump", f"{self._name} jumped by {size}", cause, remedy)
        )
        return new


def two_publishers(evidence: str) -> Finding:
    """Of one transform."""
    remedy = "let only one send it; `ros2 topic info -v /tf` lists them"
    return Finding("two publishers", Level.ERROR, evidence, "it has two publishers", remedy)


def _near(start: Planar, end: Planar, velocity: Planar, dt: float) -> bool:
    misses = start.plus(velocity, dt).way_to(end)
    return all(
        abs(miss) <= least + min(JITTER, dt) * abs(speed) + acceleration * dt * dt
        for miss, least, speed, acceleration in zip(
            misses, LEAST, velocity, ACCELERATIONS, strict=True
        )
    )


def _takes_back(first: Planar, second: Planar, third: Planar) -> bool:
    out, back = first.way_to(second), second.way_to(third)
    return (out.place * back.place.conjugate()).real < -(ZIGZAG**2) or (
        out.yaw * back.yaw < -((2 * ZIGZAG) ** 2)
    )

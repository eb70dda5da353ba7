"""Jumps of the robot's odometry, and the frame in which it has none."""

import bisect
import cmath
import math
import statistics
from collections import deque
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from vot_tracking.arrays import Array
from vot_tracking.geometry.transforms import MEMORY, Pose, Transform
from vot_tracking.watch.findings import Finding, Level, Logbook, warning

LEAST = 0.15, 0.1
"""Assumed: the metres and radians by which a sample may miss where the last ones were heading."""
JITTER, ACCELERATIONS = 0.05, (5.0, 20.0)
"""Physical: the seconds by which a stamp may be off, and the m/s² and rad/s² that no robot has."""
BASELINE, LONGEST = 0.2, 1.0
"""Assumed: seconds over which the velocity is taken, and beyond which a step may go anywhere."""
NOISE_SAMPLES, NOISE_FACTOR = 8, 5.0
"""Assumed: so many steps show how a pose jitters, and a jump is this many upper quartiles of it."""
LEAST_JITTER, LARGEST_JITTER = 0.01, 1.0
"""Assumed: metres or radians. Less jitter spoils nothing, and more is a jump even among those."""
USUAL_HOLD, LARGEST_STAIR = 0.2, 0.6
"""Assumed, of a pose that has never changed: it may be measured so many seconds apart, and a first
change of up to so many metres or radians may be an even slower source's."""
STALL_TOLERANCE = 0.3
"""Assumed: the share of the way by which a source that has stalled may miss its old course."""
ZIGZAG = 0.03
"""Physical: metres, or half the radians, by which no robot goes to and fro between samples."""
SMOOTH = 0.1
"""Assumed: how much smaller than the leaps between two publishers the noise of each is."""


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
    """Tracking goes on in the steady frame, so a jump moves the published tracks with it.

    A step is a jump only if neither motion, nor jitter, nor a pose that was held explains it.
    """

    def __init__(self, logbook: Logbook) -> None:
        """Jumps are noted in `logbook`."""
        self._logbook, self._mending, self._name = logbook, Planar(), ""
        self._stamp = -math.inf
        """Of the latest transform."""
        self._samples: deque[Sample] = deque()
        """The recent ones that changed the pose. A repeated pose is no new measurement."""
        self._jumps: deque[tuple[Sample, Sample]] = deque()
        self._intervals: deque[float] = deque(maxlen=9)
        """Seconds between the latest changes."""
        self._repeated: deque[bool] = deque(maxlen=9)
        """Whether the pose was sent again before each of them."""
        self._jitters, self._judged_at = False, -math.inf
        self._misses: deque[tuple[float, float]] = deque(maxlen=50)
        """The metres and radians by which the latest changes missed their extrapolation."""
        self._history: deque[Sample] = deque(maxlen=100)

    def follow(self, stamps: Sequence[float], transforms: Sequence[Transform]) -> None:
        """Take what is new in the history of the transform that carries the robot."""
        if not stamps:
            return
        first = bisect.bisect(stamps, self._stamp)
        if stamps[-1] < self._stamp:
            # The clock has gone back, and the samples before the last are of an earlier time.
            first = -1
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

    def timing_doubt(self) -> float:
        """Return the seconds by which the odometry itself can make a sensor's stamps seem off.

        That is for how long a pose is held between its measurements, or infinity if it jitters.
        """
        if not 0 <= self._stamp - self._judged_at < LONGEST / 2:
            self._judged_at = self._stamp
            self._jitters = len(self._history) >= NOISE_SAMPLES and _Path(self._history).jitters()
        if self._jitters:
            return math.inf
        is_held = 2 * sum(self._repeated) > len(self._repeated)
        return statistics.median(self._intervals) if is_held else 0.0

    def findings(self) -> list[Finding]:
        """Of two sources that take turns."""
        if self._stamp == -math.inf:
            return [Finding("odometry", Level.UNCHECKED, "odometry, for want of any")]
        enough = len(self._history) >= 3 * NOISE_SAMPLES
        if not (leap := enough and _Path(self._history).leap_between_sources()):
            return [Finding("odometry", Level.OK, f"{self._name} has one source")]
        finding = two_publishers(f"{self._name} leaps to and fro by {leap:.2f} m")
        if leap < LEAST[0]:
            cause = "it is rounded to a grid, or it has two publishers"
            finding = replace(
                finding, level=Level.WARN, cause=cause, remedy=f"if so, {finding.remedy}"
            )
        return [finding]

    def _add(self, stamp: float, told: Planar) -> None:
        samples, previous, self._stamp = self._samples, self._stamp, stamp
        if not 0 < stamp - previous <= LONGEST:
            samples.clear()
            self._history.clear()
        if samples and told == samples[-1].told:
            return
        new = Sample(stamp, told, self._mending.moved(told))
        if samples:
            interval = stamp - samples[-1].stamp
            usual = statistics.median(self._intervals) if self._intervals else LONGEST / 2
            if previous > samples[-1].stamp and interval > 2.5 * usual:
                new = self._after_standing(new, previous)
            else:
                new = self._while_moving(new, previous)
                self._intervals.append(interval)
                self._repeated.append(previous > samples[-1].stamp)
        samples.append(new)
        self._history.append(new)
        while len(samples) > 2 and samples[1].stamp < stamp - BASELINE:
            samples.popleft()

    def _velocity(self) -> Planar:
        first, last = self._samples[0], self._samples[-1]
        return first.steady.way_to(last.steady, 1 / max(last.stamp - first.stamp, JITTER))

    def _while_moving(self, new: Sample, previous: float) -> Sample:
        """A step is sound if it is small, like the motion of late, or like the step before."""
        if len(self._samples) < 2:
            return new
        before, last, velocity = self._samples[-2], self._samples[-1], self._velocity()
        dt = new.stamp - last.stamp
        lately = before.told.way_to(last.told, 1 / (last.stamp - before.stamp))
        expected = last.steady.plus(velocity, dt)
        miss = expected.way_to(new.steady)
        sound = (
            _near(last.told, new.told, Planar(), dt)
            or _near(last.steady, new.steady, velocity, dt)
            or _near(last.told, new.told, lately, dt)
            or self._is_jitter(miss)
        )
        self._misses.append((abs(miss.place), abs(miss.yaw)))
        return new if sound else self._mended(new, last._replace(stamp=previous), expected)

    def _is_jitter(self, miss: Planar) -> bool:
        if len(self._misses) < NOISE_SAMPLES:
            return bool(max(map(abs, miss)) < LARGEST_JITTER)
        limits = NOISE_FACTOR * np.percentile(self._misses, 75, axis=0) + LEAST
        return bool(abs(miss.place) <= limits[0] and abs(miss.yaw) <= limits[1])

    def _after_standing(self, new: Sample, previous: float) -> Sample:
        """The pose was held for long: the robot stood, or its source stalled and catches up."""
        last = self._samples[-1]
        way = Planar().plus(self._velocity(), new.stamp - last.stamp)
        miss = last.steady.plus(way).way_to(new.steady)
        parts = zip(miss, way, LEAST, strict=True)
        if all(abs(off) <= least + STALL_TOLERANCE * abs(gone) for off, gone, least in parts):
            return new
        hold = statistics.median(self._intervals) if self._intervals else USUAL_HOLD
        self._samples.clear()
        self._samples.append(last._replace(stamp=new.stamp - hold))
        if _near(last.told, new.told, Planar(), hold / math.sqrt(2)):
            return new
        step = last.told.way_to(new.told)
        if not self._intervals and max(map(abs, step)) < LARGEST_STAIR:
            self._note(step, "it was corrected, or it is measured only now and then")
            return new
        return self._mended(new, last._replace(stamp=previous), last.steady)

    def _mended(self, new: Sample, before: Sample, expected: Planar) -> Sample:
        """Return `new` at the `expected` steady pose. `before` is the transform before it."""
        cause = "odometry was reset or corrected, and the tracks were moved with it"
        self._note(expected.way_to(new.steady), cause)
        new = new._replace(steady=expected)
        self._mending = new.told.onto(expected)
        self._jumps.append((before, new))
        while self._jumps[0][1].stamp < new.stamp - MEMORY:
            self._jumps.popleft()
        return new

    def _note(self, jump: Planar, cause: str) -> None:
        size = f"{abs(jump.place):.2f} m and {abs(math.degrees(jump.yaw)):.0f}°"
        remedy = "if that recurs, set fixed_frame to a frame that does not jump"
        self._logbook.note(
            warning("odometry jump", f"{self._name} jumped by {size}", cause, remedy)
        )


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


class _Path:
    """The latest poses as TF told them, in metres and half radians."""

    def __init__(self, samples: Sequence[Sample]) -> None:
        self._stamps = np.array([sample.stamp for sample in samples])
        places = np.array([sample.told.place for sample in samples])
        yaws = np.unwrap([sample.told.yaw for sample in samples])
        self._poses = np.column_stack((places.real, places.imag, yaws / 2))

    def jitters(self) -> bool:
        """Whether it has white noise. Smooth motion deviates 4 times as much at twice the lag."""
        near, far = (np.median(self._deviations(lag)) for lag in (1, 2))
        return bool(near > LEAST_JITTER and far < 2 * near)

    def leap_between_sources(self) -> float:
        """Return the metres by which two interleaved sources differ, or 0 if there is just one.

        Jitter goes to and fro too. But each of two sources is smooth by itself, so many samples lie
        on the line between their neighbours, or between those two or three samples away.
        """
        steps = np.diff(self._poses, axis=0)
        reversals = (steps[:-1] * steps[1:]).sum(axis=1) < -(ZIGZAG**2)
        if np.count_nonzero(reversals) < 4:
            return 0.0
        leap = float(np.median(self._deviations(1)[reversals]))
        noise = min(np.percentile(self._deviations(lag), 20) for lag in (1, 2, 3))
        return leap if noise < SMOOTH * leap else 0.0

    def _deviations(self, lag: int) -> Array:
        """Of each pose from the line between those `lag` samples before and after it."""
        stamps, poses = self._stamps, self._poses
        first, middle, last = slice(None, -2 * lag), slice(lag, -lag), slice(2 * lag, None)
        shares = (stamps[middle] - stamps[first]) / (stamps[last] - stamps[first])
        between = poses[first] + shares[:, None] * (poses[last] - poses[first])
        return np.linalg.norm(poses[middle] - between, axis=1)

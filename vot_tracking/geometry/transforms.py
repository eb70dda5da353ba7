"""A tree of transforms over time, with tf2's rules. Bags are read without ROS, so it is our own."""

import bisect
import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from scipy.spatial.transform import Rotation

from vot_tracking.arrays import Array
from vot_tracking.errors import InputError, VotError
from vot_tracking.timeline import SAME_INSTANT, Arrival, Timeline

MEMORY = 10.0
"""Seconds."""
MAX_LAG = 1.0
"""A transform that is further behind than this has stopped rather than being late."""


class UnavailableError(VotError):
    """Something that the metric outputs need is missing."""

    def __init__(self, reason: str, *, lag: float = math.inf) -> None:
        """`lag` is the seconds by which a transform is behind."""
        super().__init__(reason)
        self.lag = lag

    def is_pending(self, patience: float) -> bool:
        """Whether it may well arrive for someone who waits so many seconds."""
        return self.lag < max(MAX_LAG, patience)


@dataclass(frozen=True, eq=False)
class Pose:
    """Maps points of a child frame into its parent: rotation · point + translation."""

    rotation: Array = field(default_factory=lambda: np.eye(3))
    translation: Array = field(default_factory=lambda: np.zeros(3))

    def __matmul__(self, inner: "Pose") -> "Pose":
        """First `inner`, then this."""
        return Pose(self.rotation @ inner.rotation, self.apply(inner.translation))

    def apply(self, points: Array) -> Array:
        """Child points (..., 3) in the parent frame."""
        return points @ self.rotation.T + self.translation

    def inverse(self) -> "Pose":
        """From the parent to the child."""
        return Pose(self.rotation.T, -self.translation @ self.rotation)


IDENTITY = Pose()


@dataclass(frozen=True)
class Transform:
    """One `geometry_msgs/TransformStamped`."""

    parent: str
    child: str
    translation: Sequence[float]
    rotation: Sequence[float]
    """A quaternion, x, y, z, w."""
    stamp: float | None = None
    """None if static."""

    def __post_init__(self) -> None:
        """Refuse what is no rigid motion between two frames."""
        name = f"the transform from {self.parent!r} to {self.child!r}"
        if not self.parent or not self.child or self.parent == self.child:
            raise InputError(f"{name} needs two different frames")
        if not sum(abs(value) for value in self.translation) < 1e9:
            raise InputError(f"{name} has a translation that is not finite")
        if not 0.9 < sum(value * value for value in self.rotation) < 1.1:
            raise InputError(f"{name} has a rotation that is no unit quaternion")

    def pose(self) -> Pose:
        """As a matrix and a vector."""
        return Pose(Rotation.from_quat(self.rotation).as_matrix(), np.array(self.translation))


def _blend(earlier: Transform, later: Transform, share: float) -> Pose:
    """The pose at this share of the way: along a straight line, and along the shortest arc."""
    first, second = (
        np.divide(item.rotation, math.hypot(*item.rotation)) for item in (earlier, later)
    )
    cosine = float(first @ second)
    angle = max(math.acos(min(abs(cosine), 1.0)), 1e-9)
    turn = (
        math.sin((1 - share) * angle) * first
        + math.copysign(math.sin(share * angle), cosine) * second
    )
    shift = (1 - share) * np.array(earlier.translation) + share * np.array(later.translation)
    return Pose(Rotation.from_quat(turn).as_matrix(), shift)


def _claim(transform: Transform) -> tuple[object, ...]:
    return transform.parent, transform.stamp, *transform.translation, *transform.rotation


class _Link:
    """The history of one frame's pose in its parent."""

    def __init__(self, first: Transform) -> None:
        self.claim, self.parent = _claim(first), first.parent.lstrip("/")
        self.static = first.pose() if first.stamp is None else None
        self.stamps: list[float] = []
        self.samples: list[Transform] = []
        self._timeline = Timeline()
        self._latest: tuple[float, Pose] | None = None
        """The last answer, which one frame asks for several times."""

    def add(self, transform: Transform, stamp: float) -> None:
        if self._timeline.advance(stamp) in (Arrival.RESTART, Arrival.REWIND):
            self.forget(slice(bisect.bisect(self.stamps, stamp), None))
        index = bisect.bisect_left(self.stamps, stamp)
        repeats = index < len(self.stamps) and self.stamps[index] == stamp
        self.stamps[index : index + repeats] = [stamp]
        self.samples[index : index + repeats] = [transform]
        self.forget(
            slice(bisect.bisect_left(self.stamps, min(stamp, self._timeline.trusted) - MEMORY))
        )

    def forget(self, part: slice) -> None:
        del self.stamps[part], self.samples[part]
        self._latest = None

    def at(self, stamp: float, child: str) -> Pose:
        if self.static:
            return self.static
        if not self._latest or self._latest[0] != stamp:
            self._latest = (stamp, self._interpolated(stamp, child))
        return self._latest[1]

    def _interpolated(self, stamp: float, child: str) -> Pose:
        name = f"the transform from {self.parent!r} to {child!r}"
        if not self.stamps or stamp < self.stamps[0] - SAME_INSTANT:
            raise UnavailableError(f"{name} does not reach back to the detections' stamp")
        if (lag := stamp - self.stamps[-1]) > SAME_INSTANT:
            raise UnavailableError(f"{name} is behind the detections", lag=lag)
        index = min(bisect.bisect_left(self.stamps, stamp), len(self.stamps) - 1)
        if index == 0:
            return self.samples[0].pose()
        share = (stamp - self.stamps[index - 1]) / (self.stamps[index] - self.stamps[index - 1])
        return _blend(self.samples[index - 1], self.samples[index], min(share, 1.0))


class TransformTree:
    """Each frame has one parent. Poses between samples are interpolated, never extrapolated."""

    def __init__(self) -> None:
        """Start with no frames."""
        self._links: dict[str, _Link] = {}
        self.replaced = Counter[str]()
        """By frame: how often a transform has contradicted its parent, kind or static pose."""

    def add(self, transform: Transform) -> None:
        """Take a transform. One with a new parent replaces the frame's history."""
        child = transform.child.lstrip("/")
        link = self._links.get(child)
        if (
            not link
            or link.static
            or transform.stamp is None
            or link.parent != transform.parent.lstrip("/")
        ):
            self.replaced[child] += bool(link and link.claim != _claim(transform))
            link = self._links[child] = _Link(transform)
        if transform.stamp is not None:
            link.add(transform, transform.stamp)

    def forget_after(self, stamp: float) -> None:
        """Drop the samples of a run that has been abandoned. Static transforms stay."""
        for link in self._links.values():
            link.forget(slice(bisect.bisect(link.stamps, stamp), None))

    def connects(self, first: str, second: str) -> bool:
        """Whether the two frames are in one tree."""
        return self.ancestry(first)[-1] == self.ancestry(second)[-1]

    def fixed_below(self, frame: str) -> dict[str, Pose]:
        """The pose in `frame` of each that is bolted to it, children before grandchildren."""
        poses = {frame.lstrip("/"): IDENTITY}
        while found := {
            child: poses[link.parent] @ link.static
            for child, link in self._links.items()
            if link.static and link.parent in poses and child not in poses
        }:
            poses |= found
        return poses

    def is_rigid(self, first: str, second: str) -> bool:
        """Whether only static transforms lie between two connected frames."""
        return all(
            self._links[frame].static for side in self._path(first, second) for frame in side
        )

    def history(self, fixed: str, frame: str) -> tuple[list[float], list[Transform]] | None:
        """Of the uppermost transform from `fixed` down to `frame`, unless that is static."""
        chain, fixed = self.ancestry(frame), fixed.lstrip("/")
        link = self._links[chain[chain.index(fixed) - 1]] if fixed in chain[1:] else None
        return (link.stamps, link.samples) if link and not link.static else None

    def lookup(self, target: str, source: str, stamp: float, *, hold: bool = False) -> Pose:
        """The pose of `source` in `target`, or an `UnavailableError` that names what is missing.

        With `hold`, a transform keeps its first or last sample beyond its history. That suits a
        localiser's, which changes slowly and may come late.
        """

        def pose_in_parent(frame: str) -> Pose:
            link = self._links[frame]
            held = hold and link.stamps
            return link.at(
                min(max(stamp, link.stamps[0]), link.stamps[-1]) if held else stamp, frame
            )

        up, down = self._path(source, target)
        pose = IDENTITY
        for frame in up:
            pose = pose_in_parent(frame) @ pose
        for frame in reversed(down):
            pose = pose_in_parent(frame).inverse() @ pose
        return pose

    def _path(self, source: str, target: str) -> tuple[list[str], list[str]]:
        """The frames from each of the two up to, and without, their common ancestor."""
        up, down = self.ancestry(source), self.ancestry(target)
        if up[-1] != down[-1]:
            raise UnavailableError(f"no transform connects {source!r} with {target!r}")
        common = next(frame for frame in up if frame in down)
        return up[: up.index(common)], down[: down.index(common)]

    def ancestry(self, frame: str) -> list[str]:
        """The frame, its parent, and so on."""
        chain = [frame.lstrip("/")]
        while (link := self._links.get(chain[-1])) and link.parent not in chain:
            chain.append(link.parent)
        return chain

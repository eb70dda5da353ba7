"""A tree of transforms over time, with tf2's rules. Bags are read without ROS, so it is our own."""

import bisect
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

    def __init__(self, reason: str, *, pending: bool = False) -> None:
        """`pending` says that it is likely to arrive in a moment."""
        super().__init__(reason)
        self.pending = pending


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


class _Link:
    """The history of one frame's pose in its parent."""

    def __init__(self, first: Transform) -> None:
        self.parent = first.parent.lstrip("/")
        self.static = first.pose() if first.stamp is None else None
        self.stamps: list[float] = []
        self.samples: list[Transform] = []
        self._timeline = Timeline()

    def add(self, transform: Transform, stamp: float) -> None:
        if self._timeline.advance(stamp) is Arrival.RESTART:
            self.forget(slice(bisect.bisect(self.stamps, stamp), None))
        index = bisect.bisect_left(self.stamps, stamp)
        repeats = index < len(self.stamps) and self.stamps[index] == stamp
        self.stamps[index : index + repeats] = [stamp]
        self.samples[index : index + repeats] = [transform]
        self.forget(slice(bisect.bisect_left(self.stamps, stamp - MEMORY)))

    def forget(self, part: slice) -> None:
        del self.stamps[part], self.samples[part]

    def at(self, stamp: float, child: str) -> Pose:
        if self.static:
            return self.static
        name = f"the transform from {self.parent!r} to {child!r}"
        if not self.stamps or stamp < self.stamps[0] - SAME_INSTANT:
            raise UnavailableError(f"{name} does not reach back to the detections' stamp")
        if (lag := stamp - self.stamps[-1]) > SAME_INSTANT:
            raise UnavailableError(f"{name} is behind the detections", pending=lag < MAX_LAG)
        index = min(bisect.bisect_left(self.stamps, stamp), len(self.stamps) - 1)
        if index == 0:
            return self.samples[0].pose()
        earlier, later = self.samples[index - 1].pose(), self.samples[index].pose()
        share = (stamp - self.stamps[index - 1]) / (self.stamps[index] - self.stamps[index - 1])
        turn = Rotation.from_matrix(earlier.rotation.T @ later.rotation).as_rotvec()
        return Pose(
            earlier.rotation @ Rotation.from_rotvec(share * turn).as_matrix(),
            earlier.translation + share * (later.translation - earlier.translation),
        )


class TransformTree:
    """Each frame has one parent. Poses between samples are interpolated, never extrapolated."""

    def __init__(self) -> None:
        """Start with no frames."""
        self._links: dict[str, _Link] = {}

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
            link = self._links[child] = _Link(transform)
        if transform.stamp is not None:
            link.add(transform, transform.stamp)

    def forget_after(self, stamp: float) -> None:
        """Drop the samples of a run that has been abandoned. Static transforms stay."""
        for link in self._links.values():
            link.forget(slice(bisect.bisect(link.stamps, stamp), None))

    def connects(self, first: str, second: str) -> bool:
        """Whether the two frames are in one tree."""
        return self._ancestry(first)[-1] == self._ancestry(second)[-1]

    def lookup(self, target: str, source: str, stamp: float) -> Pose:
        """The pose of `source` in `target`, or an `UnavailableError` that names what is missing."""
        up, down = self._ancestry(source), self._ancestry(target)
        if up[-1] != down[-1]:
            raise UnavailableError(f"no transform connects {source!r} with {target!r}")
        common = next(frame for frame in up if frame in down)
        poses = [Pose(), Pose()]
        for side, chain in enumerate((down, up)):
            for frame in chain[: chain.index(common)]:
                poses[side] = self._links[frame].at(stamp, frame) @ poses[side]
        return poses[0].inverse() @ poses[1]

    def _ancestry(self, frame: str) -> list[str]:
        chain = [frame.lstrip("/")]
        while (link := self._links.get(chain[-1])) and link.parent not in chain:
            chain.append(link.parent)
        return chain

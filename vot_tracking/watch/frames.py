"""Whether TF places each sensor, and each in a frame of its own."""

import math
from collections.abc import Iterator, Mapping

from vot_tracking.geometry.transforms import TransformTree
from vot_tracking.watch.findings import Finding, Level, Logbook, warning
from vot_tracking.watch.odometry import two_publishers

STOPPED = 2.0
"""Assumed: seconds without a place after which a sensor that had one has lost it."""
REPLACED = 6
"""Assumed: so often nobody sets a transform anew on purpose."""


class Placement:
    """Notes the readings that could not be turned into metres."""

    def __init__(self, logbook: Logbook) -> None:
        """They are noted in `logbook`."""
        self._logbook, self._placed, self._first = logbook, dict[str, float](), dict[str, float]()

    def note(self, sensor: str, stamp: float, missing: str) -> None:
        """`missing` is the cause, if any. What is mended at once was only starting up."""
        first = self._first.setdefault(sensor, stamp)
        if missing:
            lost = stamp - self._placed.get(sensor, math.inf) > STOPPED
            level = Level.ERROR if lost else Level.WARN
            self._logbook.note(Finding("metres", level, "no tracks in metres", missing), sensor)
            return
        if sensor not in self._placed and stamp - first < STOPPED:
            self._logbook.forget("metres", sensor)
        self._placed[sensor] = stamp


def judge_frames(cameras: Mapping[str, str], fixed: str, tree: TransformTree) -> Iterator[Finding]:
    """`cameras` gives each one's optical frame, where it has had one."""
    for frame in filter(None, dict.fromkeys(cameras.values())):
        if len(names := [name for name, own in cameras.items() if own == frame]) > 1:
            evidence = f"the cameras {' and '.join(names)} share the frame {frame!r}"
            cause = "all that they see is placed before one of them"
            yield warning("shared frame", evidence, cause, "give each driver its own frame_id")
        chain = tree.ancestry(frame)
        for link in chain:
            if tree.replaced[link] >= REPLACED:
                count = tree.replaced[link]
                yield two_publishers(f"the parent or the pose of {link!r} was set {count} times")
        if fixed in chain:
            yield Finding("TF", Level.OK, " > ".join(chain[chain.index(fixed) :: -1]))

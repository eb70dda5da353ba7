"""What keeps a detector's boxes from giving tracks."""

import difflib
import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from vot_tracking.arrays import Array
from vot_tracking.class_names import PEOPLE_NAMES, USUAL_NAMES
from vot_tracking.limits import MAX_TRACKS
from vot_tracking.timeline import SAME_INSTANT
from vot_tracking.watch.findings import Finding, Level, warning

RUN = 5
"""So many bad frames in a row are worth a warning."""
ENOUGH = 30
"""So many boxes are, if none of them could start a track."""
FEW, MOST_NAMES = 10, 100
"""Boxes after which a class that has not occurred is worth a warning, and the classes kept."""
FARTHEST = 300.0
"""Physical: metres beyond which no sensor of a robot finds most of its boxes."""
UNSIZED = warning(
    "unsized", "detections.size needs the image's size, from camera_info or the image"
)
FULL = warning("full", f"the limit of {MAX_TRACKS} live tracks is reached; no more are started")


@dataclass
class Tally:
    """Of one detector's frames so far."""

    invalid: int = 0
    offered: int = 0
    """How many boxes were no proper ones, and how many were."""
    best_score: float = 0.0
    overshoot: float = 0.0
    """The greatest score, if it lay beyond the detector's scale."""
    stamp: float = -math.inf
    long_gaps: int = 0
    standstills: int = 0

    def note_stamp(self, stamp: float, max_coast_time: float) -> None:
        """Count the runs of steps that are too long, or none."""
        step, self.stamp = stamp - self.stamp, stamp
        self.long_gaps = (self.long_gaps + 1) * (step > max_coast_time)
        self.standstills = (self.standstills + 1) * (step <= SAME_INSTANT)

    def findings(
        self, birth_score: float, min_score: float, modest_score: float, *, patient: bool
    ) -> Iterator[Finding]:
        """Without a `birth_score`, a detector that stays below `modest_score` starts tracks late.

        If `patient`, low scores count only once `ENOUGH` boxes have come.
        """
        if self.offered > patient * ENOUGH and self.best_score < max(birth_score, min_score):
            evidence = (
                f"none of the {self.offered} detections so far scored enough to start a track"
            )
            remedy = f"lower min_score ({min_score:g})"
            remedy += f" and birth_score ({birth_score:g})" * bool(birth_score)
            yield warning("low scores", evidence, remedy=remedy)
        elif self.offered > ENOUGH and not birth_score and self.best_score < modest_score:
            evidence = f"no score has reached {modest_score:g}, so a track takes seconds to start"
            remedy = "if something is in view, set birth_score to a little below its score"
            yield warning("modest scores", evidence, remedy=remedy)
        if self.invalid >= max(ENOUGH, self.offered):
            evidence = f"{self.invalid} boxes are not finite or have no area"
            yield warning("invalid boxes", evidence, remedy="are they x1, y1, x2, y2 in pixels?")
        if self.long_gaps >= RUN:
            evidence = "stamps lie more than max_coast_time apart, so no track lasts"
            yield warning("gaps", evidence, remedy="are they in seconds?")
        if self.standstills >= RUN:
            yield warning("standstill", "the stamps do not advance, so the frames are ignored")
        if self.overshoot:
            yield warning("scale", f"scores reach {self.overshoot:.3g}; all above 1 count as 1")


class Classes:
    """The classes that detectors have named."""

    def __init__(self) -> None:
        """Start with none."""
        self._names, self._count = set[str](), 0

    def add(self, names: Array) -> None:
        """One frame's."""
        self._count += len(names)
        if len(self._names) < MOST_NAMES:
            self._names.update(names.tolist())

    def findings(self, followed: str) -> Iterator[Finding]:
        """`followed` is the class of the target."""
        if self._names and all(name.isdecimal() for name in self._names):
            evidence = f"the classes are numbers ({self._listed()}), so their sizes are unknown"
            yield warning("numbered classes", evidence, remedy="set detections.class_names")
        if self._count >= FEW and followed.lower() not in {"", *map(str.lower, self._names)}:
            evidence = f"target.class_name is {followed!r}, but only {self._listed()} has occurred"
            yield warning("target class", evidence)

    def unmatched(self, parameter: str, names: Iterable[str]) -> Iterator[Finding]:
        """Warn of the lower-case class `names` in a parameter that the detectors seem not to have.

        A usual class that merely has not come by yet is no fault.
        """
        if self._count < FEW:
            return
        seen = {name.lower() for name in self._names} - {""}
        has_usual_names = bool(seen & USUAL_NAMES)
        for name in sorted(set(names) - seen - {"*"}):
            synonyms = sorted(seen & set(PEOPLE_NAMES)) if name in PEOPLE_NAMES else []
            if name in USUAL_NAMES and has_usual_names and not synonyms:
                continue
            close = synonyms or difflib.get_close_matches(
                name, sorted(seen | USUAL_NAMES - {name}), 1
            )
            fact = (
                f"only {self._listed()} has occurred" if seen else "the detections have no classes"
            )
            remedy = f"did you mean {close[0]!r}?" if close and seen else ""
            yield warning(
                f"{parameter} {name}", f"{parameter} names {name!r}, but {fact}", "", remedy
            )

    def _listed(self) -> str:
        return ", ".join(repr(name) for name in sorted(self._names)[:8])


def judge_distances(distances: Array) -> Finding | None:
    """Of one frame's boxes in metres, from their sensor."""
    if not len(distances) or distances.min() < FARTHEST:
        return None
    evidence = f"the boxes lie {np.median(distances):.0f} m away"
    cause = "their places may be in pixels or millimetres"
    return Finding("unit of boxes", Level.ERROR, evidence, cause, "send metres")

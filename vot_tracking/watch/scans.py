"""A laser's scans against each other: which wiring makes them agree as the robot moves."""

import math
from collections import deque
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from vot_tracking.arrays import Array
from vot_tracking.geometry.readings import Scan
from vot_tracking.geometry.view import Station
from vot_tracking.watch.clocks import mistimed
from vot_tracking.watch.course import LAGS, REACH, Course
from vot_tracking.watch.findings import Finding, Level

APART, INTERVAL = 1.0, 0.5
"""Assumed: seconds between the scans of a pair, and between pairs."""
MOVED, TURNED = 0.15, 0.05
"""Assumed: metres or radians between the two, without which a pair shows nothing."""
PROBES, SLACK = 48, (0.06, 0.01)
"""Assumed: so many beams are compared, and agree within these metres, and these for each metre."""
FADING, SURE = 0.98, 5.0
"""Assumed: what is left of the evidence after each pair, and the deviations that decide."""
YAWS = np.radians(np.arange(-175, 185, 5))


class Wirings(NamedTuple):
    """Rival accounts of a laser, a row each. The first is TF's and the driver's."""

    yaws: Array
    hands: Array
    """-1 for one that is upside down."""
    lags: Array
    """Seconds from the stamp to the first beam."""
    paces: Array
    """-1 for one whose beams are stored against the order of time."""


def _wirings(*rows: tuple[float, float, float, float]) -> Wirings:
    return Wirings(*np.array([(0, 1, 0, 1), *rows]).T[..., None])


MOUNTINGS = _wirings(
    *((yaw, 1, 0, 1) for yaw in YAWS),
    *((yaw, -1, 0, 1) for yaw in YAWS[17::18]),
    *((0, 1, lag, 1) for lag in LAGS),
)
SWEEPS = _wirings((0, 1, -1, 1), (0, 1, 1, -1), (0, 1, 0, -1))
"""Their lags are in sweeps: drivers stamp either end, and store the beams either way round."""


class Contest:
    """By how much each wiring has made scans agree better than the first."""

    def __init__(self) -> None:
        """Start with no evidence."""
        self.pairs, self._gains, self._squares = 0, np.zeros(1), np.zeros(1)

    def add(self, misses: Array) -> None:
        """(wirings, probes) from 0 to 1."""
        gains = misses[0] - misses
        self.pairs += 1
        self._gains = FADING * self._gains + gains.sum(axis=1)
        self._squares = FADING * self._squares + np.square(gains).sum(axis=1)

    def winner(self) -> int:
        """The first, unless another is surely better."""
        best = int(self._gains.argmax())
        return best * bool(self._gains[best] > SURE * math.sqrt(self._squares[best]))

    def rules_out(self, rows: Array) -> bool:
        """Whether all in a mask are surely worse than the first."""
        return self.pairs > 0 and bool((self._gains < -SURE * np.sqrt(self._squares))[rows].all())


class ScanWatch:
    """One laser that is about level."""

    def __init__(self) -> None:
        """Start with no scan."""
        self._course, self._mountings, self._sweeps = Course(), Contest(), Contest()
        self._scans: deque[tuple[float, Scan]] = deque()
        self._alternations: deque[bool] = deque(maxlen=8)
        self._compared, self._hand = -math.inf, 1.0

    def add(self, scan: Scan, station: Station, stamp: float) -> Scan:
        """Take a scan, and return it with the times that its beams seem to have."""
        rotation, scans = station.pose.rotation, self._scans
        if abs(rotation[2, 2]) < 0.95:
            return scan
        if not self._course.add(stamp, station.eye, rotation[:, 0]):
            scans.clear()
        self._hand = math.copysign(1.0, rotation[2, 2])
        scans.append((stamp, scan))
        while len(scans) > 1 and scans[1][0] <= stamp - REACH - APART:
            scans.popleft()
        if due := not 0 <= stamp - self._compared < INTERVAL:
            self._compared = stamp
            self._compare_mountings(stamp)
            self._note_alternation()
        sweep = scan.beam_time * (len(scan.angles) - 1)
        if sweep and (due or self._sweeps.pairs < 20):
            self._compare_sweeps(stamp, sweep)
        if not (winner := self._sweeps.winner()):
            return scan
        lag, pace = SWEEPS.lags[winner, 0], SWEEPS.paces[winner, 0]
        return replace(scan, beam_time=pace * scan.beam_time, start=lag * sweep)

    def findings(self, name: str) -> list[Finding]:
        """`name` is the laser's in `time_offsets`."""
        if sum(self._alternations) > 5:
            evidence = "each scan is unlike the last, and like the one before that"
            cause, remedy = "two lasers share a topic and a frame", "give each its own frame_id"
            return [Finding("two lasers", Level.ERROR, evidence, cause, remedy)]
        found = [fault] if (fault := self._mounting(name)) else self._sound()
        if winner := self._sweeps.winner():
            order = "in" if SWEEPS.paces[winner, 0] > 0 else "against"
            end = "start" if winner == 2 else "end"
            evidence = f"its beams are stored {order} the order of time, and stamped at the {end}"
            found.append(Finding("sweep", Level.OK, f"{evidence}, which is allowed for"))
        return found

    def _mounting(self, name: str) -> Finding | None:
        yaw, hand, lag, _ = (float(part[self._mountings.winner(), 0]) for part in MOUNTINGS)
        if hand < 0:
            cause = "the laser is upside down, or its angles run the wrong way"
            remedy = "roll its transform by 180°, or set the driver's `inverted`"
            return Finding(
                "laser hand", Level.ERROR, "the scans move as in a mirror", cause, remedy
            )
        if abs(degrees := math.degrees(yaw)) > 7:
            evidence = f"the scans move at {degrees:.0f}° to the way that TF says"
            cause = "the laser is mounted " + ("backwards" if abs(degrees) > 150 else "askew")
            remedy = f"add {degrees:.0f}° ({yaw:.2f} rad) to the yaw of its transform"
            return Finding("laser yaw", Level.ERROR, evidence, cause, remedy, {"yaw": yaw})
        if abs(lag) > 0.16:
            return mistimed(name, "the scans' motions", lag)
        return None

    def _sound(self) -> list[Finding]:
        """Only what the scans have ruled out counts as checked."""
        yaws, hands, lags, _ = (part[:, 0] for part in MOUNTINGS)
        rivals = {
            "scans": (np.abs(yaws) > 0.3, "its yaw", "a drive"),
            "scan turns": (
                (hands < 0) | (np.abs(lags) > 0.2),
                "its stamps and which way up it is",
                "a turn",
            ),
        }
        return [
            Finding(kind, Level.OK, f"its scans agree with TF on {what}")
            if self._mountings.rules_out(rows)
            else Finding(kind, Level.UNCHECKED, f"{what}, for want of {lack}")
            for kind, (rows, what, lack) in rivals.items()
        ]

    def _compare_mountings(self, now: float) -> None:
        """The pair lies `REACH` back, so that TF is known at all lags."""
        first, second = self._scans[0], self._nearest(now - REACH)
        places, headings = self._course.at(np.array([first[0], second[0]]))
        way, turn = abs(places[1] - places[0]), abs(headings[1] - headings[0])
        if second[0] - first[0] > APART / 2 and (way > MOVED or turn > TURNED):
            self._mountings.add(self._misses(first, second, MOUNTINGS, timed=False))

    def _compare_sweeps(self, now: float, sweep: float) -> None:
        if self._course.turn_since(APART / 2) * sweep > SLACK[1]:
            wirings = SWEEPS._replace(lags=SWEEPS.lags * sweep)
            first = self._nearest(now - APART)
            self._sweeps.add(self._misses(first, self._scans[-1], wirings, timed=True))

    def _note_alternation(self) -> None:
        if len(self._scans) > 2:
            new, last, older = (self._scans[-age][1].ranges for age in (1, 2, 3))
            self._alternations.append(_likeness(new, older) > _likeness(new, last) + 0.2)

    def _nearest(self, stamp: float) -> tuple[float, Scan]:
        return min(self._scans, key=lambda item: abs(item[0] - stamp))

    def _misses(
        self, first: tuple[float, Scan], second: tuple[float, Scan], of: Wirings, *, timed: bool
    ) -> Array:
        """(wirings, probes): how far points of the first scan are from what the second shows."""
        (then, old), (now, new), hands = first, second, of.hands * self._hand
        beams = _probes(old.ranges)
        places, headings = self._course.at(
            then + of.lags + (of.paces * beams * old.beam_time if timed else 0)
        )
        angles = headings + of.yaws + hands * old.angles[beams]
        points, hit = places + old.ranges[beams] * np.exp(1j * angles), beams * timed
        step = new.angles[1] - new.angles[0]
        # Where the laser was depends on which beam meets the point, and the other way round.
        for _ in range(1 + 2 * timed):
            places, headings = self._course.at(
                now + of.lags + (of.paces * hit * new.beam_time if timed else 0)
            )
            angles = hands * (np.angle(points - places) - headings - of.yaws) - new.angles[0]
            hit = np.rint(angles / step % (2 * np.pi / abs(step))).astype(int)
            hit = hit.clip(0, len(new.angles))
        expected = np.abs(points - places)
        errors = (np.append(new.ranges, np.nan)[hit] - expected) / (SLACK[0] + SLACK[1] * expected)
        return np.fmin(np.square(errors) / 2, 1.0)


def _probes(ranges: Array) -> Array:
    """Beams that met something. Half are on corners and posts, which alone show a turn well."""
    known, step = np.isfinite(ranges), max(len(ranges) // 100, 1)
    near = np.where(known, ranges, 100.0)
    sharp = known & (np.roll(near, step) + np.roll(near, -step) - 2 * near > 0.2)
    return np.concatenate(
        [
            beams[:: 2 * len(beams) // PROBES + 1]
            for beams in (known.nonzero()[0], sharp.nonzero()[0])
        ]
    )


def _likeness(first: Array, second: Array) -> float:
    """The share of the beams that met something and have about one range in both."""
    if first.shape != second.shape:
        return 0.0
    first, second = np.fmin(first[::4], 100.0), np.fmin(second[::4], 100.0)
    met = int(np.count_nonzero(np.minimum(first, second) < 100))
    return float(((first < 100) & (np.abs(first - second) < 0.1 * first)).sum() / max(met, 1))

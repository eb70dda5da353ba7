"""What a watch has to say, and the log of what has passed."""

import math
import time
import warnings
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from enum import IntEnum


class Level(IntEnum):
    """From the mildest."""

    UNCHECKED = -1
    """The data cannot show it yet."""
    OK = 0
    WARN = 1
    ERROR = 2
    """The outputs in metres have stopped, or cannot be trusted."""


@dataclass(frozen=True)
class Finding:
    """One statement about the inputs."""

    kind: str
    """A name that stays while the figures change."""
    level: Level
    evidence: str
    cause: str = ""
    remedy: str = ""
    estimates: Mapping[str, float] = field(default_factory=dict)
    """The values that `remedy` gives, by name."""
    sensor: str = ""
    count: int = 1

    def __str__(self) -> str:
        """One line for the user."""
        evidence = self.evidence + f" ({self.count} times)" * (self.count > 1)
        said = ": ".join(filter(None, (self.sensor, evidence, self.cause)))
        return "; ".join(filter(None, (said, self.remedy)))


def warning(kind: str, evidence: str, cause: str = "", remedy: str = "") -> Finding:
    """A finding of the level `WARN`."""
    return Finding(kind, Level.WARN, evidence, cause, remedy)


def of_sensor(sensor: str, findings: Iterable[Finding | None]) -> list[Finding]:
    """Those that there are, under the sensor's name."""
    return [replace(finding, sensor=sensor) for finding in findings if finding]


def faults(findings: Iterable[Finding]) -> list[Finding]:
    """Those that call for a change, the gravest first."""
    return sorted((item for item in findings if item.level > Level.OK), key=lambda f: -f.level)


def warn_once(findings: Iterable[Finding], warned: set[str]) -> None:
    """Give the caller's caller a `RuntimeWarning` for each fault whose kind is new to `warned`."""
    for finding in faults(findings):
        if finding.kind not in warned:
            warned.add(finding.kind)
            warnings.warn(str(finding), RuntimeWarning, stacklevel=3)


class Logbook:
    """Findings about what passes: the latest of each kind and sensor, and how often it came."""

    def __init__(self) -> None:
        """Start empty."""
        self._entries: dict[tuple[str, str], tuple[float, Finding, Level]] = {}

    def note(self, finding: Finding, sensor: str = "") -> None:
        """Count one more."""
        key = finding.kind, sensor
        _, before, worst = self._entries.get(key, (0.0, None, finding.level))
        entry = replace(finding, sensor=sensor, count=before.count + 1 if before else 1)
        self._entries[key] = time.monotonic(), entry, max(worst, finding.level)

    def forget(self, kind: str, sensor: str = "") -> None:
        """Take back what has turned out to be no fault."""
        self._entries.pop((kind, sensor), None)

    def findings(self, within: float = math.inf) -> list[Finding]:
        """Those of the last so many seconds. Over all time, each has the worst level it had."""
        since = time.monotonic() - within
        return [
            latest if within < math.inf else replace(latest, level=worst)
            for noted, latest, worst in self._entries.values()
            if noted >= since
        ]

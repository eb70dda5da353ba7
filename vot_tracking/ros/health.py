"""Rates, latency and problems, gathered for `/diagnostics`."""

import statistics
import time

from diagnostic_msgs.msg import DiagnosticStatus, KeyValue

from vot_tracking.watch.findings import Finding, Level, Logbook, warning

SILENCE = 2.0
"""Seconds without input before it is reported."""
PROBLEM_LIFETIME = 5.0
"""Seconds for which a bad message or a dropped frame stays in the report."""
BUSY = 0.95
"""The share of its time from which a working node cannot be keeping up."""
OLD, OTHER_CLOCK = 1.0, 86_400.0
"""Seconds. Stamps that are older than the second are taken for a recording's or a simulation's."""


class Health:
    """What has happened since the last report."""

    def __init__(self) -> None:
        """Start counting now."""
        self.skipped = 0
        self._received = 0
        self._latencies: list[float] = []
        self._durations: list[float] = []
        self._since = self._last_input = time.monotonic()
        self._logbook = Logbook()

    def is_silent(self, slowdown: float) -> bool:
        """Whether nothing has arrived for too long, on a clock that is so many times slower."""
        return time.monotonic() - self._last_input > SILENCE * slowdown

    def received(self) -> None:
        """Count an input message."""
        self._received += 1
        self._last_input = time.monotonic()

    def processed(self, *, latency: float, duration: float) -> None:
        """Count an output: seconds from its stamp, and seconds of work."""
        self._latencies.append(latency)
        self._durations.append(duration)

    def note(self, kind: str, text: str) -> None:
        """Report a passing problem of the node's own, in place of the last of its kind."""
        self._logbook.note(warning(kind, text))

    def judge(self) -> None:
        """Note what the times since the last report show."""
        if not self._durations:
            return
        if sum(self._durations) > BUSY * max(time.monotonic() - self._since, 0.5):
            self.note("busy", "overloaded: working all the time, so frames wait or are lost")
        if OLD < (latency := statistics.median(self._latencies)) < OTHER_CLOCK:
            advice = "is an earlier node slow, or a clock wrong?"
            self.note("age", f"the stamps are {latency:.1f} s old; {advice}")

    def problems(self) -> list[Finding]:
        """The recent passing problems."""
        return self._logbook.findings(PROBLEM_LIFETIME)

    def status(self, name: str, found: list[Finding], figures: dict[str, str]) -> DiagnosticStatus:
        """The report of these faults, after which rates and times are counted afresh."""
        now = time.monotonic()
        elapsed, self._since = max(now - self._since, 1e-3), now
        values = {
            "input rate (Hz)": f"{self._received / elapsed:.1f}",
            "output rate (Hz)": f"{len(self._durations) / elapsed:.1f}",
            "skipped messages": str(self.skipped),
        }
        if self._durations:
            values["latency (ms)"] = f"{1e3 * statistics.median(self._latencies):.1f}"
            values["processing time (ms)"] = f"{1e3 * statistics.median(self._durations):.1f}"
        self._received, self._latencies, self._durations = 0, [], []
        return DiagnosticStatus(
            level=getattr(DiagnosticStatus, max((f.level for f in found), default=Level.OK).name),
            name=name,
            hardware_id="none",
            message="; ".join(map(str, found)) or "OK",
            values=[KeyValue(key=key, value=value) for key, value in (values | figures).items()],
        )

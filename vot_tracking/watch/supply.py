"""Whether the clouds that Nav2 relies on keep coming."""

from vot_tracking.watch.findings import Finding, Level

STOPPED, STARTING = 3.0, 10.0
"""Assumed: the seconds without a cloud that are an error, and those before the first one."""


class Supply:
    """Times are on a steady clock."""

    def __init__(self, now: float) -> None:
        """Start with no cloud."""
        self._since, self._flowed = now, False

    def note(self, now: float) -> None:
        """There was a result that gives clouds."""
        self._since, self._flowed = now, True

    def findings(self, now: float, *, awaited: bool, slowdown: float) -> list[Finding]:
        """Clouds that never came are a fault only if they are `awaited`.

        The robot's clock is `slowdown` times slower than the steady one.
        """
        silence = now - self._since
        allowed = STOPPED * slowdown if self._flowed else STARTING
        if silence < allowed or not (self._flowed or awaited):
            return []
        evidence = f"there have been no obstacle clouds for {silence:.0f} s"
        return [Finding("no clouds", Level.ERROR, evidence)]

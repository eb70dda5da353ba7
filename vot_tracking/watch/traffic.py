"""How often each topic comes, and how late."""

from collections import defaultdict
from collections.abc import Iterable

import numpy as np

from vot_tracking.watch.findings import Finding, Level

OTHER_CLOCK = 60.0
"""Assumed: seconds. If no topic is nearer to the time of arrival, that is on another clock."""


def judge_traffic(arrivals: Iterable[tuple[str, float, float]]) -> list[Finding]:
    """Each of the `arrivals` is a topic, the time at which a message came, and its stamp."""
    rows = defaultdict[str, list[tuple[float, float]]](list)
    for topic, time, stamp in arrivals:
        rows[topic].append((time, time - stamp if stamp else np.nan))
    tables = {topic: np.array(own).T for topic, own in rows.items()}
    delays = {
        topic: float(np.nanmedian(own))
        for topic, (_, own) in tables.items()
        if np.isfinite(own).sum() > 2 and not topic.endswith("tf_static")
    }
    least = min(delays.values(), key=abs, default=0.0)
    origin, what = (least, "the promptest") if abs(least) > OTHER_CLOCK else (0.0, "its stamps")
    found = []
    for topic, (times, _) in tables.items():
        evidence, figures = f"{len(times)} message(s)", {}
        if topic in delays and (span := float(np.ptp(times))):
            figures = {"rate": (len(times) - 1) / span, "delay": delays[topic] - origin}
            evidence = f"{figures['rate']:.1f} Hz, {1e3 * figures['delay']:.0f} ms after {what}"
            evidence += f", pauses up to {np.diff(times).max():.2f} s"
        found.append(Finding("topic", Level.OK, evidence, estimates=figures, sensor=topic))
    return found

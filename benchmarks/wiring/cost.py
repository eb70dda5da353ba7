"""The share of the tracker's time that watching takes, with findings asked for once a second."""

import functools
import time
from collections.abc import Callable
from typing import Any

from benchmarks.common import print_table
from benchmarks.wiring.__main__ import Recording, folders
from vot_tracking.stage.inputs import Inputs
from vot_tracking.watch import calibration, clocks, detections, frames, odometry, sensors, sight

WATCHING = {
    Inputs: ("timed", "finish", "odometry", "findings"),
    calibration.BoxCheck: ("believes",),
    clocks.ClockLeads: ("is_ahead", "blame"),
    detections.Classes: ("add",),
    frames.Placement: ("note",),
    odometry.OdometryWatch: ("follow", "mending"),
    sensors.SensorWatches: ("add_scan",),
    sight.Freeze: ("check",),
}


class Stopwatch:
    """Adds up the time in some methods, which may call each other."""

    def __init__(self) -> None:
        """Start timing those of `WATCHING`."""
        self.seconds, self._running = dict[str, float](), False
        for kind, names in WATCHING.items():
            for name in names:
                setattr(kind, name, self._timed(getattr(kind, name)))

    def _timed(self, method: Callable[..., Any]) -> Callable[..., Any]:
        @functools.wraps(method)
        def timed(*arguments: Any, **keywords: Any) -> Any:
            outer, self._running, start = not self._running, True, time.perf_counter()
            result = method(*arguments, **keywords)
            if outer:
                spent = self.seconds.get(method.__name__, 0.0) + time.perf_counter() - start
                self.seconds[method.__name__], self._running = spent, False
            return result

        return timed


def main() -> None:
    """Print the table. The images have been decoded and searched before."""
    stopwatch, rows = Stopwatch(), []
    for folder in folders():
        recording, stopwatch.seconds = Recording(folder), {}
        start = time.perf_counter()
        recording.run(recording.frames)
        tracking = time.perf_counter() - start - sum(stopwatch.seconds.values())
        stopwatch.seconds["findings"] *= recording.frames[-1].stamp - recording.frames[0].stamp
        rows.append([folder.name, tracking, sum(stopwatch.seconds.values())])
    rows.append(["all", *(sum(row[column] for row in rows) for column in (1, 2))])
    cells = (
        [name, f"{tracking:.1f}", f"{100 * own / tracking:.1f}"] for name, tracking, own in rows
    )
    print_table("Watching", ["recording", "tracking (s)", "watching (% of that)"], cells)


if __name__ == "__main__":
    main()

"""A million frames with 100,000 short-lived targets: memory and time must stay flat."""

import argparse
import time
from collections.abc import Iterator

import numpy as np

from benchmarks.common import print_table, resident_megabytes
from vot_tracking import Tracker

BIRTH_INTERVAL, LIFETIME, LANES = 10, 40, 16
"""In frames, and how many rows the targets take in turn."""


def rows(frames: int, name: str) -> Iterator[list[object]]:
    """A row for each tenth of the run."""
    random, tracker, last_id, spent = np.random.default_rng(0), Tracker(filter=name), 0, 0.0
    for frame in range(frames):
        targets = np.arange(
            max(frame - LIFETIME, -1) // BIRTH_INTERVAL + 1, frame // BIRTH_INTERVAL + 1
        )
        corners = np.column_stack(
            (3.0 * (frame - BIRTH_INTERVAL * targets), 400.0 * (targets % LANES))
        )
        boxes = np.hstack((corners, corners + np.array([40, 100]))) + random.normal(
            0, 1.5, (len(targets), 4)
        )
        # Processor time, so that other work on the machine does not count.
        started = time.process_time()
        tracks = tracker.update(boxes, stamp=1.7e9 + frame / 30)
        spent += time.process_time() - started
        last_id = tracks.ids.max(initial=last_id)
        if (frame + 1) % (frames // 10) == 0:
            yield [frame + 1, last_id, f"{1e4 * spent / frames:.3f}", f"{resident_megabytes():.1f}"]
            spent = 0.0


def main() -> None:
    """Print the table."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--frames", type=int, default=1_000_000)
    parser.add_argument("--filter", default="auto")
    options = parser.parse_args()
    print_table(
        "Soak", ["frames", "ids", "ms a frame", "resident MB"], rows(options.frames, options.filter)
    )


if __name__ == "__main__":
    main()

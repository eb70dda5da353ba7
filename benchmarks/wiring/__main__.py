"""Break the rendered drives and the real scans, and see what the watches say."""

import argparse
import functools
import itertools
import multiprocessing
import sys
from pathlib import Path
from types import SimpleNamespace
from typing import Any, NamedTuple

import numpy as np
from scipy.spatial.distance import cdist

from benchmarks.common import data_folder, print_table
from benchmarks.drives import Drive
from benchmarks.wiring.faults import FAULTS, Frames
from vot_tracking.arrays import Array
from vot_tracking.io.inputs import open_input
from vot_tracking.pipeline import Pipeline
from vot_tracking.watch.findings import Finding, Level, faults

SECONDS, MOVED, SHARE = 30.0, 0.5, 0.1
"""So much of a recording is used. A fault matters if it moves people so far, so often."""


class Outcome(NamedTuple):
    """Of one fault at one strength in one recording."""

    fault: str
    strength: Any
    matters: bool
    shown: bool
    named: bool
    told: bool


class Recording:
    """A bag's frames with their detections, and what comes of them while they are whole."""

    def __init__(self, folder: Path) -> None:
        """`folder` is a rendered drive's, or holds real scans in `bag`."""
        self.name, self.values = folder.name, {}
        self.peopled = len((folder / "truth.csv").read_text().splitlines()) > 1
        if (folder / "bag").exists():
            self.source = open_input(folder / "bag")
            frames = self.source.frames()
        else:
            drive = Drive(folder)
            self.source, self.values, frames = drive.source, drive.values, iter(drive.frames)
        first = next(frames)
        rest = itertools.takewhile(lambda frame: frame.stamp < first.stamp + SECONDS, frames)
        self.frames = [first, *rest]
        self.places, self.findings = self.run(self.frames)
        self.sound = {finding.kind for finding in self.findings if finding.level == Level.OK}
        self.sound |= {"images"} if any(f.image is not None for f in self.frames) else set()

    def run(self, frames: Frames) -> tuple[dict[int, Array], list[Finding]]:
        """By camera frame: where people within 6 m are from the robot. And the findings."""
        names = ("cameras", "other_sensors", "image_size", "live", "has_calibration")
        same = {name: getattr(self.source, name) for name in (*names, "has_transforms")}
        pipeline, places = Pipeline({**self.values, "detector": "background"}), {}
        for frame, result in pipeline.run(SimpleNamespace(**same, frames=lambda: iter(frames))):
            if (world := result.world) is not None and result.cameras:
                found = world.positions[world.present & world.recognised]
                base = world.ground.base
                places[frame.number] = (base[1].inverse().apply(found) if base else found)[:, :2]
        return places, pipeline.findings()

    def broken(self, name: str, strength: Any) -> Outcome:
        """Run it with one fault."""
        fault = FAULTS[name]
        places, found = self.run(fault.breaks(self.frames, strength))
        gaps = [
            gap
            for number, true in self.places.items()
            if number in places
            for gap in cdist(true[np.hypot(*true.T) < 6], places[number]).min(axis=1, initial=9)
        ]
        matters = self.peopled and bool(gaps) and np.mean(np.greater(gaps, MOVED)) > SHARE
        shown = not fault.needs or bool(self.sound & set(fault.needs))
        kinds = {finding.kind for finding in faults(found)}
        remedies = " ".join(map(str, faults(found)))
        named = any(cause in (remedies if "_" in cause else kinds) for cause in fault.causes)
        if matters and not named:
            excuse = "" if shown else ", which it cannot show"
            print(f"{self.name}: {name} {strength}{excuse}: {sorted(kinds)}", file=sys.stderr)
        return Outcome(name, strength, matters, shown, named, bool(kinds))


def folders() -> list[Path]:
    """Of all recordings, the slowest first."""
    patterns = ("scans/*/truth.csv", "rendered/*/truth.csv")
    return [path.parent for pattern in patterns for path in sorted(data_folder().glob(pattern))]


def outcomes(names: list[str], folder: Path) -> tuple[list[Finding], list[Outcome]]:
    """The faults that are found in a whole recording, and what comes of breaking it."""
    recording = Recording(folder)
    broken = [recording.broken(name, k) for name in names for k in FAULTS[name].strengths]
    return faults(recording.findings), broken


def counts(own: list[Outcome]) -> list[str]:
    """The table's cells."""
    shown = [one for one in own if one.shown]
    groups = shown, [one for one in shown if one.matters], [one for one in own if one.matters]
    cells = [f"{sum(one.named for one in group)} of {len(group)}" for group in groups]
    return [*cells, str(sum(not one.told for one in groups[-1]))]


def main() -> None:
    """Print the table, and each miss on standard error."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("words", nargs="*", help="only the faults with one of these in their names")
    words = parser.parse_args().words
    names = [name for name in FAULTS if not words or any(word in name for word in words)]
    with multiprocessing.Pool() as pool:
        alarms, results = zip(
            *pool.map(functools.partial(outcomes, names), folders(), 1), strict=True
        )
    everything = list(itertools.chain(*results))
    rows = [
        [name, k, *counts([one for one in everything if one[:2] == (name, k)])]
        for name in names
        for k in FAULTS[name].strengths
    ]
    header = ["fault", "strength", "named where it can show", "of those that move a person"]
    header += ["the same in all recordings", "moves a person, and nothing is said"]
    print_table("Broken recordings", header, [*rows, ["all", "", *counts(everything)]])
    for folder, found in zip(folders(), alarms, strict=True):
        for finding in found:
            print(f"in the whole {folder.name}: {finding.level.name} {finding}")


if __name__ == "__main__":
    main()

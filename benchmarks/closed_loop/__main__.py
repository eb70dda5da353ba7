"""Drive every scene with and without the tracker, and print the table. It needs Jazzy's Nav2."""

import argparse
import itertools
import multiprocessing
import pickle
import queue
import statistics
import sys
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from pathlib import Path

from benchmarks.closed_loop.outcome import Drive, Trial, draw
from benchmarks.closed_loop.scenes import SCENES
from benchmarks.common import print_table

ATTEMPTS, STALL = 3, 0.25
"""A drive is tried again if something does not start, or the simulation pauses for longer."""
FIRST_DOMAIN = 60
CONTROLLERS = ("mppi", "rpp")
PROCESSES = multiprocessing.get_context("forkserver")


def driven(trial: Trial, out: Path, domain: int) -> Drive:
    """From the trial's folder, if that has it."""
    try:
        from benchmarks.closed_loop.drive import drive
    except ImportError as error:
        raise SystemExit(f"the closed loop needs ROS 2 and Nav2: {error}") from error

    saved = out / trial.name / "drive.pickle"
    saved.parent.mkdir(parents=True, exist_ok=True)
    for _ in range(0 if saved.exists() else ATTEMPTS):
        with ProcessPoolExecutor(1, PROCESSES) as process:
            try:
                result = process.submit(drive, trial, saved.parent, domain).result()
            except TimeoutError as error:
                print(f"{trial.name}: {error}", file=sys.stderr)
                continue
        saved.write_bytes(pickle.dumps(result))
        draw(result, saved.with_suffix(".png"))
        figures = (
            f"{result.times[-1]:.1f} s, gap {result.gaps.min():.2f} m, stall {result.stall:.2f} s"
        )
        flags = " NOT REACHED" * (not result.reached) + " DROVE INTO" * result.drove_into
        print(f"{trial.name}: {figures}{flags}", file=sys.stderr)
        if result.stall <= STALL:
            break
    if not saved.exists():
        raise SystemExit(f"{trial.name} does not start; see the logs in {saved.parent}")
    return pickle.loads(saved.read_bytes())


def cells(drives: dict[Trial, Drive]) -> list[str]:
    """The counts of some drives, and their median time with each controller."""
    found = list(drives.values())
    counts = [sum(getattr(d, name) for d in found) for name in ("reached", "drove_into", "touched")]
    times = (
        [d.times[-1] for trial, d in drives.items() if d.reached and trial.controller == controller]
        for controller in CONTROLLERS
    )
    return [*map(str, counts), *(f"{statistics.median(t):.1f}" if t else "none" for t in times)]


def main() -> None:
    """Drives that `out` holds are not driven again."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("out", type=Path, help="a folder for each drive's logs, trace and picture")
    parser.add_argument("--seeds", type=int, nargs="+", default=range(5))
    parser.add_argument("--scenes", nargs="+", choices=SCENES, default=list(SCENES))
    parser.add_argument("--controllers", nargs="+", choices=CONTROLLERS, default=CONTROLLERS)
    parser.add_argument("--only", choices=("laser", "tracker"))
    parser.add_argument("--jobs", type=int, default=1, help="drives at once; they run in real time")
    options = parser.parse_args()
    PROCESSES.set_forkserver_preload(["benchmarks.closed_loop.drive"])
    setups = [options.only == "tracker"] if options.only else [False, True]
    choices = options.seeds, options.scenes, options.controllers, setups
    trials, domains = [Trial(*choice) for choice in itertools.product(*choices)], queue.Queue()
    for domain in range(FIRST_DOMAIN, FIRST_DOMAIN + options.jobs):
        domains.put(domain)

    def run(trial: Trial) -> Drive:
        domain = domains.get()
        try:
            return driven(trial, options.out.resolve(), domain)
        finally:
            domains.put(domain)

    with ThreadPoolExecutor(options.jobs) as pool:
        drives = dict(zip(trials, pool.map(run, trials), strict=True))
    rows = []
    for scene in *options.scenes, "all":
        own = {trial: d for trial, d in drives.items() if scene in (trial.scene, "all")}
        sides = (cells({t: d for t, d in own.items() if t.tracker == setup}) for setup in setups)
        rows.append([scene, len(own) // len(setups), *map(" → ".join, zip(*sides, strict=True))])
    header = [
        "scene",
        "drives",
        "reached",
        "drove into someone",
        "any touch",
        "MPPI (s)",
        "RPP (s)",
    ]
    print_table("Laser alone → with the tracker", header, rows)


if __name__ == "__main__":
    main()

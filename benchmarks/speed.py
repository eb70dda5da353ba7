"""The time of one update: ours against the peers, and our filters against each other."""

import functools
import time
import tracemalloc
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from benchmarks.common import print_table
from benchmarks.peers import COMPILED, Contender, installed_peers, ours
from benchmarks.sequences import load_row
from vot_tracking.arrays import Array
from vot_tracking.filters.registry import FILTERS

TURN = 25
"""Frames."""
Maker = Callable[[float], Contender]


class Clip(NamedTuple):
    """Frames of boxes, scores and stamps, of which the first `warm_up` are not timed."""

    rate: float
    frames: list[tuple[Array, Array, float]]
    warm_up: int = 0


def crowd(count: int, frames: int, warm_up: int) -> Clip:
    """People who walk at random over an area that grows with them; 5 % are missed in each frame."""
    random = np.random.default_rng(0)
    places = random.uniform(0, 150 * np.sqrt(count), (count, 2))
    sizes, velocities = (
        random.uniform(60, 120, (count, 1)) * [0.4, 1],
        random.normal(0, 40, (count, 2)),
    )
    clip = []
    for frame in range(warm_up + frames):
        velocities += random.normal(0, 3, (count, 2))
        places += velocities / 30
        boxes = np.hstack((places, places + sizes)) + random.normal(0, 1.5, (count, 4))
        seen = random.permutation(count)[random.random(count) > 0.05]
        clip.append((boxes[seen], random.uniform(0.75, 0.95, len(seen)), frame / 30))
    return Clip(30, clip, warm_up)


def workloads(warm_up: int) -> dict[str, list[Clip]]:
    """The real sets, and two crowds."""
    real = {
        name: [
            Clip(item.rate, [tuple(frame[1:]) for frame in item.frames()])
            for item in load_row(name, 1)
        ]
        for name in ("mot15", "mot17")
    }
    return real | {
        "100 targets": [crowd(100, 150, warm_up)],
        "1,000 targets": [crowd(1000, 60, warm_up)],
    }


def mean_times(makers: list[Maker], clips: list[Clip]) -> Array:
    """Each one's milliseconds an update. They take short turns, so all meet the same machine."""
    spent, count = np.zeros(len(makers)), sum(len(clip.frames) - clip.warm_up for clip in clips)
    for clip in clips:
        contenders = [make(clip.rate) for make in makers]
        for start in range(0, len(clip.frames), TURN):
            for place, contender in enumerate(contenders):
                for index, frame in enumerate(clip.frames[start : start + TURN], start):
                    prepared, started = contender.prepare(*frame), time.perf_counter()
                    contender.update(prepared)
                    spent[place] += (time.perf_counter() - started) * (index >= clip.warm_up)
    return 1e3 * spent / count


def race(makers: dict[str, Maker], loads: dict[str, list[Clip]]) -> dict[str, Array]:
    """Each one's time on each load."""
    times = [mean_times(list(makers.values()), clips) for clips in loads.values()]
    return dict(zip(makers, np.transpose(times), strict=True))


def peak_megabytes(clip: Clip) -> float:
    """The most that our tracker allocates."""
    tracemalloc.start()
    mean_times([ours], [clip])
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def against_peers() -> None:
    """Print the times, and how ours grows."""
    loads = workloads(15)
    times = race({"vot_tracking": ours, **installed_peers()}, loads)
    rows = [[name, *(f"{value:.3g}" for value in values)] for name, values in times.items()]
    if python := [
        values for name, values in times.items() if name not in ("vot_tracking", COMPILED)
    ]:
        lead = np.min(python, axis=0) / times["vot_tracking"]
        rows.append(["fastest Python peer over ours", *(f"{value:.1f}×" for value in lead)])
    print_table("Milliseconds an update", ["", *loads], rows)
    small, large = (peak_megabytes(loads[name][0]) for name in list(loads)[2:])
    growth = times["vot_tracking"][3] / times["vot_tracking"][2]
    print(
        f"\nFrom 100 to 1,000 targets, time grows {growth:.1f}-fold "
        f"and memory {large / small:.1f}-fold, to {large:.1f} MB."
    )


def filter_rows(loads: dict[str, list[Clip]]) -> Iterator[list[str]]:
    """Each filter's time over `auto`'s."""
    makers = {f"`{name}`": functools.partial(ours, filter=name) for name in FILTERS}
    for name in ("ufir", "cmn_ufir"):
        makers[f"`{name}`, N = 160"] = lambda rate, name=name: ours(
            rate, filter=name, horizon=160 / rate
        )
    times = race(makers, loads)
    for name, values in times.items():
        yield [name, *(f"{ratio:.2f}" for ratio in values / times["`auto`"])]


def main() -> None:
    """Print both tables."""
    against_peers()
    loads = workloads(165)
    print_table("Time over that of auto", ["", *loads], filter_rows(loads))


if __name__ == "__main__":
    main()

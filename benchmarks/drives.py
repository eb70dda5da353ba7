"""The whole job, from pixels to obstacles, on rendered drives of a robot among people."""

import argparse
import dataclasses
from collections import defaultdict
from collections.abc import Iterable, Iterator
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist

from benchmarks.common import ROOT, data_folder, print_table, read_truth
from vot_tracking.arrays import Array
from vot_tracking.drawing.style import CHI2_95
from vot_tracking.geometry.surroundings import DepthFrame
from vot_tracking.io.inputs import open_input
from vot_tracking.io.params_file import read_params_file
from vot_tracking.navigation.obstacles import ObstacleGrid
from vot_tracking.pipeline import Pipeline, detected
from vot_tracking.watch.findings import Logbook
from vot_tracking.world.tracks import WorldTracks

MODES = ("camera", "laser", "depth", "both")
MEANS = ("found", "marked", "ellipse", "area (m²)", "blocking", "stray (m²)")
OTHERS = ("error (m)", "speed (m/s)")


class Drive:
    """One bag, whose images go through the detector only once."""

    def __init__(self, folder: Path) -> None:
        """`folder` holds the bag and truth.csv."""
        self.values = read_params_file(ROOT / "config" / "robot.yaml") | {"onnx.threads": 1}
        self.truth = read_truth(folder)
        self.source, detection = open_input(folder), Pipeline(self.values).detection
        detectors = dict.fromkeys(self.source.cameras, detection)
        self.frames = list(detected(self.source, detectors, Logbook()))
        self.has_depth = any(isinstance(c, DepthFrame) for f in self.frames for c in f.context)

    def cases(self, mode: str) -> Iterator[tuple[str, float]]:
        """Each figure's name with a value, for every person or image that it is about."""
        pipeline, grid = Pipeline(self.values), ObstacleGrid()
        for _, result in pipeline.run(self._replay(mode)):
            if (world := result.world) is not None:
                stamp, parameters = result.tracks.stamp, pipeline.tracking.parameters.obstacles
                marks = grid.update(world, stamp, parameters)[0][:, :2]
                if result.cameras:
                    people = self.truth[np.abs(self.truth["stamp"] - stamp) < 0.03]
                    yield from judge(people, world, marks, parameters.resolution**2)

    def _replay(self, mode: str) -> Any:
        frames, context, laser = [], (), mode in ("laser", "both")
        unwanted = () if mode in ("depth", "both") else DepthFrame
        for frame in self.frames:
            context += tuple(item for item in frame.context if not isinstance(item, unwanted))
            if laser or frame.ranged is None:
                frames.append(dataclasses.replace(frame, context=context))
                context = ()
        names = ("cameras", "image_size", "live", "has_calibration", "has_transforms")
        return SimpleNamespace(
            **{name: getattr(self.source, name) for name in names},
            other_sensors=self.source.other_sensors if laser else [],
            frames=lambda: iter(frames),
        )


def judge(
    people: Array, world: WorldTracks, marks: Array, cell: float
) -> Iterator[tuple[str, float]]:
    """One image. Only people of whom a fifth shows are asked for."""

    def pairs(x: str, y: str) -> Array:
        return np.column_stack((people[x], people[y]))

    places, held, shown = pairs("x", "y"), world.positions[:, :2], people["visible"] >= 0.2
    gaps, to_marks = cdist(places, held), cdist(places, marks)
    idle, stray = gaps.min(axis=0, initial=9) > 1, to_marks.min(axis=0, initial=9) > 2
    yield "blocking", (cdist(held[idle], marks).min(axis=1, initial=9) < 0.1).sum()
    yield "stray (m²)", cell * stray.sum()
    # Of two tracks on a person, the one that is seen counts.
    costs = np.where((gaps < 1) & shown[:, None], gaps + world.unseen.clip(0, 1), 9)
    own = {i: j for i, j in zip(*linear_sum_assignment(costs), strict=True) if costs[i, j] < 9}
    for i in (shown & (people["range"] <= 6)).nonzero()[0]:
        yield "found", i in own
        yield "area (m²)", cell * np.count_nonzero((to_marks.argmin(axis=0) == i) & ~stray)
        if people["range"][i] <= 3:
            yield "marked", cdist(pairs("near_x", "near_y")[[i]], marks).min(initial=9) < 0.15
        if i in own:
            error, P = held[own[i]] - places[i], world.covariances[own[i], :2, :2]
            yield "error (m)", np.hypot(*error)
            yield "speed (m/s)", np.hypot(*(world.velocities[own[i]] - pairs("vx", "vy")[i]))
            yield "ellipse", error @ np.linalg.solve(P, error) < CHI2_95


def load() -> list[Drive]:
    """All drives."""
    return [Drive(path.parent) for path in sorted(data_folder().glob("rendered/*/truth.csv"))]


def figures(drives: Iterable[Drive], mode: str) -> dict[str, float]:
    """Over the drives that have the mode's sensors."""
    cases = defaultdict(list)
    for drive in drives:
        for name, value in drive.cases(mode) if drive.has_depth or mode in MODES[:2] else ():
            cases[name].append(value)
    means = {name: float(np.mean(cases[name])) for name in MEANS}
    error, speed = (np.array(cases[name]) for name in OTHERS)
    return means | dict(zip(OTHERS, (np.median(error), np.sqrt(np.mean(speed**2))), strict=True))


def main() -> None:
    """Print the table."""
    argparse.ArgumentParser(description=__doc__).parse_args()
    drives = load()
    rows = ([mode, *(f"{x:.2f}" for x in figures(drives, mode).values())] for mode in MODES)
    print_table("Rendered drives", ["", *MEANS, *OTHERS], rows)


if __name__ == "__main__":
    main()

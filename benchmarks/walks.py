"""Predictions on people's real paths, each file left out of the fit of their covariance."""

import multiprocessing
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize

from benchmarks.common import data_folder, print_table
from vot_tracking.arrays import Array
from vot_tracking.drawing.style import CHI2_95
from vot_tracking.geometry.readings import Boxes3D
from vot_tracking.geometry.transforms import Transform
from vot_tracking.navigation.prediction import GROWTH, predict
from vot_tracking.stage import Reading, StageParameters, TrackingStage
from vot_tracking.world.plane import lengths

RATE, NOISE, SIZE = 10, 0.05, (0.5, 0.5, 1.75)
BEFORE, AFTER = 7, 12
"""The labels that a person needs before and after one that is scored."""
HORIZONS = np.array([0.5, 1.0, 2.0, 3.2])
MISSED = 0.04
"""The share that the fit lets an ellipse miss: less than 5 %, since scenes differ."""


class Cases(NamedTuple):
    """A row for each scored label."""

    courses: Array
    covariances: Array
    unrest: Array
    ways: Array
    """(N, horizons, 2): from the track's place to the person's later ones."""


def cases(name: str) -> Cases:
    """The labels go in as noisy boxes, on straight lines between them."""
    table = np.loadtxt(data_folder() / "walks" / f"{name}.csv", delimiter=",", skiprows=1)
    random, stage, rows = np.random.default_rng(0), TrackingStage(StageParameters()), []
    stage.transforms.add(Transform("odom", "lidar", (0, 0, 0), (0, 0, 0, 1)))
    paths = [table[table[:, 1] == person] for person in np.unique(table[:, 1])]
    frames = [np.round(path[:, 0] * RATE).astype(int) for path in paths]
    spans = np.array([(own[0], own[-1]) for own in frames])

    def places(person: int, frame: Array | int) -> Array:
        return np.stack(
            [np.interp(frame, frames[person], axis) for axis in paths[person].T[2:]], -1
        )

    for frame in range(spans.min(), spans.max() + 1):
        there = ((spans[:, 0] <= frame) & (frame <= spans[:, 1])).nonzero()[0]
        truth, count = np.reshape([places(k, frame) for k in there], (-1, 2)), len(there)
        boxes = Boxes3D(
            np.column_stack((random.normal(truth, NOISE), np.full(count, SIZE[2] / 2))),
            np.tile(np.eye(3), (count, 1, 1)),
            np.tile(SIZE, (count, 1)),
            np.zeros((count, 3, 3)),
            np.full(count, 0.9),
            np.full(count, "person", dtype=object),
        )
        world = next(stage.put(Reading("lidar", frame / RATE, boxes, "lidar"))).world
        for person, place in zip(there, truth, strict=True):
            if frame in frames[person][BEFORE:-AFTER] and len(world):
                row = lengths(world.positions[:, :2] - place).argmin()
                ways = places(person, frame + RATE * HORIZONS) - world.positions[row, :2]
                rows.append((world.courses[row], world.covariances[row], world.unrest[row], ways))
    return Cases(*map(np.array, zip(*rows, strict=True)))


def outcomes(own: Cases, growth: Array) -> tuple[Array, Array, Array]:
    """(N, horizons) each: the error, its square in deviations, and the 95 % ellipse's radius."""
    ways, covariances = predict(own.courses, own.covariances, own.unrest, HORIZONS, growth)
    errors = own.ways - ways
    squares = (errors * np.linalg.solve(covariances, errors[..., None])[..., 0]).sum(axis=-1)
    return lengths(errors), squares, np.sqrt(CHI2_95) * np.linalg.det(covariances) ** 0.25


def fitted(files: list[Cases]) -> Array:
    """`GROWTH` by quantile regression, in which each file counts the same."""
    thinned = [Cases(*(part[:: len(part) // 1000 + 1] for part in own)) for own in files]

    def loss(logs: Array) -> float:
        found = (outcomes(own, np.exp(logs)) for own in thinned)
        return sum(
            (2 * MISSED * np.log(radii) + np.log(squares / CHI2_95).clip(0)).mean()
            for _, squares, radii in found
        )

    return np.exp(minimize(loss, np.log(GROWTH), method="Nelder-Mead", tol=1e-2).x)


def main() -> None:
    """Print the table, and the constants that all files give."""
    names = sorted(path.stem for path in (data_folder() / "walks").glob("*.csv"))
    with multiprocessing.Pool() as pool:
        files = dict(zip(names, pool.map(cases, names, 1), strict=True))
    rows = []
    for name, own in files.items():
        errors, squares, radii = outcomes(own, fitted([files[k] for k in names if k != name]))
        columns = (errors, ".2f"), (100 * (squares < CHI2_95), ".1f"), (radii, ".2f")
        cells = (
            ", ".join(f"{x:{form}}" for x in table.mean(axis=0)[1:]) for table, form in columns
        )
        rows.append([name, *cells])
    header = ["", "mean error (m)", "inside the 95 % ellipse (%)", "its mean radius (m)"]
    print_table("Predictions at 1, 2 and 3.2 s", header, rows)
    print("GROWTH =", *fitted(list(files.values())).round(4))


if __name__ == "__main__":
    main()

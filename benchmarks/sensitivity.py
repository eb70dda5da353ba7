"""How much the figures depend on the world tracker's assumed constants."""

import argparse
import ast
import functools
import importlib
import itertools
import multiprocessing
import sys
from collections.abc import Iterator

import numpy as np

from benchmarks import drives, lidar
from benchmarks.common import ROOT, print_table
from benchmarks.ground import score
from vot_tracking.world.model import shapes

FACTORS = 0.7, 1.3
TOLERANCES = {"found": 0.01, "marked": 0.01, "ellipse": 0.03, "blocking": 0.1, "stray (m²)": 0.2}
TOLERANCES |= {"error (m)": 0.02, "speed (m/s)": 0.05, "area (m²)": 0.15, "cars": 1, "people": 1}
"""A figure that changes by more depends on the constant. The last two are KITTI's HOTA."""
SENSORS = {"laser": "laser", "depth": "depth", "boxes_3d": "boxes", "headings": "boxes"}
"""What a module's constants are judged with. All others are judged with the camera alone."""
loaded = functools.cache(drives.load)


def assumed() -> Iterator[tuple[str, str]]:
    """The module and name of each constant whose docstring says that it is assumed."""
    package = ROOT / "vot_tracking"
    for path in (package / "tracking" / "scores.py", *sorted((package / "world").rglob("*.py"))):
        module = ".".join(path.relative_to(ROOT).with_suffix("").parts)
        for node, after in itertools.pairwise(ast.parse(path.read_text()).body):
            if isinstance(node, ast.Assign) and "assumed" in ast.unparse(after)[:99].lower():
                names = (n.id for n in ast.walk(node.targets[0]) if isinstance(n, ast.Name))
                yield from ((module, name) for name in names if isinstance(after, ast.Expr))


def scaled(value: object, factor: float) -> object:
    """Of a shape only the prior, and of the people's shapes all but the adult's."""
    if isinstance(value, shapes.Form):
        return value._replace(prior=factor * value.prior)
    if isinstance(value, dict):
        return {
            key: form if key == "adult" else scaled(form, factor) for key, form in value.items()
        }
    if isinstance(value, tuple):
        return tuple(scaled(part, factor) for part in value)
    whole = np.asarray(value).dtype.kind == "i"
    return np.ceil(factor * np.asarray(value)).astype(int)[()] if whole else factor * value


def measure(mode: str, module: str = "", name: str = "", factor: float = 1.0) -> dict[str, float]:
    """The figures with one constant changed. That spoils the process."""
    if name:
        value = getattr(importlib.import_module(module), name)
        for key, user in list(sys.modules.items()):
            if key.startswith("vot_tracking") and getattr(user, name, None) is value:
                setattr(user, name, scaled(value, factor))
    if mode != "boxes":
        return drives.figures(loaded(), mode)
    cars, people = (float(score([f], lidar.REACH)[0]) for f in lidar.drive("0015").values())
    return {"cars": cars, "people": people}


def main() -> None:
    """Print a row for each change that moves a figure by more than its tolerance."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help="only these constants")
    wanted = parser.parse_args().names
    trials = [
        (next((SENSORS[p] for p in module.split(".") if p in SENSORS), "camera"), module, name, k)
        for (module, name), k in itertools.product(assumed(), FACTORS)
        if name in wanted or not wanted
    ]
    modes = sorted({trial[0] for trial in trials})
    loaded()
    with multiprocessing.get_context("fork").Pool(maxtasksperchild=1) as pool:
        usual = dict(zip(modes, pool.map(measure, modes, 1), strict=True))
        results = pool.starmap(measure, trials, 1)
    rows = []
    for (mode, module, name, factor), found in zip(trials, results, strict=True):
        moved = [key for key in found if abs(found[key] - usual[mode][key]) > TOLERANCES[key]]
        if changes := [f"{key} {usual[mode][key]:.2f} to {found[key]:.2f}" for key in moved]:
            place = module.removeprefix("vot_tracking.").removeprefix("world.")
            rows.append([f"{place}.{name}", factor, mode, "; ".join(changes)])
    title = f"{len(rows)} of {len(trials)} changes move a figure"
    print_table(title, ["constant", "factor", "with", "change"], rows)


if __name__ == "__main__":
    main()

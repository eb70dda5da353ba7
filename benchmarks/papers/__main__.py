"""Repeat the papers' experiments: print the tables, and write the plots to docs/images."""

import argparse

from benchmarks.papers import als, balls, car4, coloured, precision

EXPERIMENTS = {
    "als": als.report,
    "balls": balls.report,
    "coloured": coloured.report,
    "car4": car4.report,
    "precision": precision.report,
}


def main() -> None:
    """Run the experiments named on the command line, or all."""
    parser = argparse.ArgumentParser(prog="python -m benchmarks.papers", description=__doc__)
    known = ", ".join(EXPERIMENTS)
    parser.add_argument("experiment", nargs="*", help=f"any of {known}; by default all")
    names = parser.parse_args().experiment or list(EXPERIMENTS)
    if unknown := [name for name in names if name not in EXPERIMENTS]:
        parser.error(f"no experiment named {', '.join(unknown)}: choose from {known}")
    for name in names:
        EXPERIMENTS[name]()


if __name__ == "__main__":
    main()

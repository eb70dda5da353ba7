"""Where the data is, and how tables are printed."""

import os
from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np

from vot_tracking.arrays import Array

ROOT = Path(__file__).resolve().parents[1]
FIGURES = ROOT / "docs" / "images"


def data_folder() -> Path:
    """The public benchmark data; exits with advice where it is absent."""
    folder = Path(os.environ.get("VOT_DATA", ROOT.parent / "shared" / "data"))
    if not folder.is_dir():
        raise SystemExit(f"no data in {folder}: set VOT_DATA, see docs/benchmarks.md")
    return folder


def read_truth(folder: Path) -> Array:
    """The rows of a recording's truth.csv, with its columns by name."""
    return np.genfromtxt(folder / "truth.csv", delimiter=",", names=True, ndmin=1)


def print_table(title: str, header: Sequence[object], rows: Iterable[Sequence[object]]) -> None:
    """Print a Markdown table, each row as soon as it is ready."""
    print(f"\n### {title}\n")
    for row in (header, ["---"] * len(header)):
        print("| " + " | ".join(map(str, row)) + " |")
    for row in rows:
        print("| " + " | ".join(map(str, row)) + " |", flush=True)


def resident_megabytes(process: int | str = "self") -> float:
    """The memory that a process holds now. Linux only."""
    pages = int(Path(f"/proc/{process}/statm").read_text().split()[1])
    return pages * os.sysconf("SC_PAGE_SIZE") / 1e6

"""The labels of OTB sequences, and what published trackers made of them."""

from pathlib import Path

import numpy as np

from benchmarks.common import data_folder
from vot_tracking.arrays import Array
from vot_tracking.boxes import centred, from_top_left


def load(sequence: str) -> tuple[Array, list[str], Array]:
    """Labels (frames, 4), tracker names, and their outputs (frames, trackers, 4), all centred."""
    folder = data_folder() / "otb" / sequence
    files = sorted((folder / "trackers").glob("*.txt"))
    if not files:
        raise SystemExit(f"no tracker outputs in {folder / 'trackers'}")
    outputs = np.stack([_boxes(file) for file in files], axis=1)
    return _boxes(folder / "groundtruth_rect.txt"), [file.stem for file in files], outputs


def _boxes(file: Path) -> Array:
    lines = file.read_text(encoding="utf-8").replace(",", " ").splitlines()
    return centred(from_top_left(np.loadtxt(lines)))

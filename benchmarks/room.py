"""CMC: four calibrated cameras on a crowded room, with real detections."""

from collections.abc import Iterator

import numpy as np

from benchmarks.common import data_folder, print_table
from vot_tracking.arrays import Array
from vot_tracking.io.calibration import read_calibration_file, read_pose_file
from vot_tracking.io.mot import MotSource
from vot_tracking.pipeline import Pipeline

ROOM = np.array([7.67, 3.41])
RATE = 4.0
SEQUENCES, CAMERAS = ("CMC1", "CMC3"), ("cam1", "cam2", "cam3", "cam4")
PEOPLE = {"class_sizes": "*=1.75x0.45x0.55"}
"""The boxes have no class, and all are taken as people."""


def single_camera(sequence: str, camera: str) -> Iterator[Array]:
    """The places (N, 2) of each frame's reported tracks, as in the CSV."""
    folder = data_folder() / "cmc"
    pipeline = Pipeline(
        PEOPLE,
        calibration=read_calibration_file(folder / camera / "camera.yaml"),
        pose=read_pose_file(folder / camera / "pose.yaml"),
    )
    for _, result in pipeline.run(MotSource(folder / sequence / f"{camera}.txt", RATE)):
        yield result.world.positions[np.isin(result.world.ids, result.tracks.ids), :2]


def share_outside(sequence: str, camera: str) -> float:
    """Per cent of the places that lie over a metre outside the room."""
    places = np.vstack(list(single_camera(sequence, camera)))
    return 100 * (np.hypot(*(places - places.clip(0, ROOM)).T) > 1).mean()


def main() -> None:
    """Print the table."""
    rows = (
        [name, *(f"{share_outside(name, camera):.1f}" for camera in CAMERAS)] for name in SEQUENCES
    )
    print_table("Places over 1 m outside the room (%), with one camera", ["", *CAMERAS], rows)


if __name__ == "__main__":
    main()

"""CMC: four calibrated cameras on a crowded room, with real detections."""

import dataclasses
from collections.abc import Iterator

import numpy as np

from benchmarks.common import data_folder, print_table
from benchmarks.ground import HEADER, GroundFrame, score
from vot_tracking.arrays import Array
from vot_tracking.boxes import Detections
from vot_tracking.io.calibration import read_calibration_file, read_pose_file
from vot_tracking.io.mot import read_mot
from vot_tracking.io.sequences import MotSource
from vot_tracking.pipeline import Pipeline
from vot_tracking.stage import Reading, StageParameters, TrackingStage

ROOM = np.array([7.67, 3.41])
RATE, RUNS = 4.0, 5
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


def all_cameras(sequence: str, seed: int = 0) -> list[GroundFrame]:
    """The tracks that the CSV would hold, and the labels, within the labelled part of the room.

    The boxes get a pixel of noise, since tiny changes decide who is who in the crowd.
    """
    random = np.random.default_rng(seed)
    folder, frames = data_folder() / "cmc", []
    stage = TrackingStage(StageParameters(fixed_frame="room").updated(PEOPLE), CAMERAS)
    for camera, feed in stage.feeds.items():
        pose = read_pose_file(folder / camera / "pose.yaml")
        feed.surroundings.add(read_calibration_file(folder / camera / "camera.yaml"))
        feed.surroundings.add(dataclasses.replace(pose, parent="room", child=camera))
    labels = np.loadtxt(folder / sequence / "places.txt", delimiter=",")
    tables = {camera: read_mot(folder / sequence / f"{camera}.txt") for camera in CAMERAS}
    for number in range(1, int(labels[:, 0].max()) + 1):
        for camera, table in tables.items():
            rows = table.rows(number)
            boxes = Detections(random.normal(table.boxes[rows], 1.0), table.scores[rows])
            results = list(stage.put(Reading(camera, number / RATE, boxes, camera)))
        world, truth = results[0].world, labels[(labels[:, 0] == number) & labelled(labels[:, 2:])]
        rows = world.present & labelled(world.positions[:, :2])
        tracks = world.ids[rows], world.positions[rows, :2], world.covariances[rows, :2, :2]
        frames.append(GroundFrame(truth[:, 1], truth[:, 2:], *tracks))
    return frames


def mean_of_runs(sequence: str) -> list[object]:
    """A row of the table."""
    runs = np.array([score([all_cameras(sequence, seed)], 1.0) for seed in range(RUNS)], float)
    return [sequence, *runs.mean(axis=0).round(2), ", ".join(map(str, runs[:, 0]))]


def labelled(places: Array) -> Array:
    """Which lie where people are labelled."""
    return ((places >= (2, 0)) & (places <= (6.3, ROOM[1]))).all(axis=1)


def main() -> None:
    """Print the tables."""
    header = [*HEADER, "HOTA of each run"]
    print_table("CMC from four cameras", header, map(mean_of_runs, SEQUENCES))
    rows = (
        [name, *(f"{share_outside(name, camera):.1f}" for camera in CAMERAS)] for name in SEQUENCES
    )
    print_table("Places over 1 m outside the room (%), with one camera", ["", *CAMERAS], rows)


if __name__ == "__main__":
    main()

"""Positions and velocities in metres, on PETS09-S2L1 and on KITTI."""

import argparse
from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy.spatial.transform import Rotation

from benchmarks.common import data_folder, print_table
from vot_tracking.arrays import Array
from vot_tracking.boxes import Detections, iou
from vot_tracking.evaluation.matching import match_boxes
from vot_tracking.evaluation.scoring import CHI2_95, coverage
from vot_tracking.geometry.camera import Calibration
from vot_tracking.geometry.transforms import Transform
from vot_tracking.io.calibration import read_calibration_file, read_pose_file
from vot_tracking.io.mot import read_mot
from vot_tracking.io.params_file import parse_option
from vot_tracking.io.sequences import MotSource
from vot_tracking.pipeline import Pipeline
from vot_tracking.stage import Result, StageParameters, TrackingStage

UPRIGHT = np.array([[0.0, 0, 1], [-1, 0, 0], [0, -1, 0]])
"""From KITTI's first camera frame to a frame with z up."""
KITTI_SIZES = {"0015": (1224, 370), "0016": (1224, 370), "0017": (1224, 370)}
KITTI_CLASSES = ("Pedestrian", "Car")
PARKED = 0.5
"""Metres a second: a car whose labels move less than this over its whole track."""


def matched(result: Result, boxes: Array) -> Iterator[tuple[int, int]]:
    """Pairs of a label's row in `boxes` and its track's row in `result.world`."""
    for label, track in zip(
        *match_boxes(iou(boxes[:, None], result.tracks.boxes[None])), strict=True
    ):
        for row in (result.world.ids == result.tracks.ids[track]).nonzero()[0]:
            yield label, int(row)


def ellipse(covariances: Array) -> str:
    """The median half axes of the 95 % ellipses."""
    minor, major = np.median(np.sqrt(CHI2_95 * np.linalg.eigvalsh(covariances)), axis=0)
    return f"{major:.2f} × {minor:.2f}"


def pets(values: dict[str, Any]) -> dict[str, Any]:
    """True velocity is the slope of a line through seven labelled positions."""
    folder = data_folder() / "mot15" / "PETS09-S2L1"
    labels = read_mot(folder / "gt" / "gt.txt")
    truth = np.hstack((labels.extras[:, :2], np.full((len(labels.ids), 2), np.nan)))
    for identity in np.unique(labels.ids):
        rows = (labels.ids == identity).nonzero()[0]
        for k in range(3, len(rows) - 3):
            window = rows[k - 3 : k + 4]
            truth[rows[k], 2:] = np.polyfit(labels.frames[window] / 7, truth[window, :2], 1)[0]
    pipeline = Pipeline(
        values,
        calibration=read_calibration_file(folder / "camera.yaml"),
        pose=read_pose_file(folder / "pose.yaml"),
    )
    errors, covariances = [], []
    for frame, result in pipeline.run(MotSource(folder, None)):
        rows = np.arange(len(truth))[labels.rows(frame.number)]
        rows, world = rows[labels.scores[rows] != 0], result.world
        for label, row in matched(result, labels.boxes[rows]):
            errors.append(
                np.append(world.positions[row, :2], world.velocities[row]) - truth[rows[label]]
            )
            covariances.append(world.covariances[row, :2, :2])
    errors, covariances = np.array(errors), np.array(covariances)
    position, velocity = np.sqrt(np.nanmean(np.square(errors), axis=0).reshape(2, 2).sum(axis=1))
    return {
        "position RMSE (m)": round(position, 3),
        "velocity RMSE (m/s)": round(velocity, 3),
        "coverage (%)": round(coverage(errors[:, :2], covariances), 1),
        "median ellipse (m)": ellipse(covariances),
    }


def drive(name: str, values: dict[str, Any]) -> Iterator[tuple[str, Array, Array, float]]:
    """For each matched label: class, error, covariance, and the speed if it is parked."""
    folder = data_folder() / "kitti"
    P = np.array(
        (folder / "calib" / f"{name}.txt").read_text().splitlines()[2].split()[1:], dtype=float
    )
    poses = UPRIGHT @ np.loadtxt(folder / "poses" / f"{name}.txt").reshape(-1, 3, 4)
    words = np.loadtxt(folder / "label_02" / f"{name}.txt", dtype=str)
    words = words[np.isin(words[:, 2], KITTI_CLASSES)]
    kinds, labels = words[:, 2], np.delete(words, 2, axis=1).astype(float)
    frames, bottoms = labels[:, 0].astype(int), labels[:, 12:15]
    places = (np.einsum("nij,nj->ni", poses[frames, :, :3], bottoms) + poses[frames, :, 3])[:, :2]
    parked = np.zeros(len(labels), dtype=bool)
    for identity in np.unique(labels[kinds == "Car", 1]):
        if len(rows := (labels[:, 1] == identity).nonzero()[0]) >= 10:
            parked[rows] = np.hypot(*np.polyfit(frames[rows] / 10, places[rows], 1)[0]) < PARKED
    counted = (labels[:, 2] == 0) & (np.hypot(bottoms[:, 0], bottoms[:, 2]) < 30)

    tables = [
        np.loadtxt(folder / "det" / kind / f"{name}.txt", delimiter=",", ndmin=2)
        for kind in KITTI_CLASSES
    ]
    found, classes = np.vstack(tables), np.repeat(KITTI_CLASSES, [len(table) for table in tables])
    stage = TrackingStage(StageParameters(camera_height=1.65, rectified=True).updated(values))
    K = tuple(P.reshape(3, 4)[:, :3].ravel())
    stage.surroundings.add(
        Calibration(*KITTI_SIZES.get(name, (1242, 375)), K, P=tuple(P), frame_id="camera")
    )
    for frame, pose in enumerate(poses):
        rotation = Rotation.from_matrix(pose[:, :3]).as_quat()
        stage.surroundings.add(Transform("odom", "camera", pose[:, 3], rotation, frame / 10))
        now = found[:, 0] == frame
        result = stage.update(Detections(found[now, 1:5], found[now, 5], classes[now]), frame / 10)
        rows, world = (frames == frame).nonzero()[0], result.world
        for label, row in matched(result, labels[rows, 5:9]):
            if counted[at := rows[label]] and world.classes[row] == kinds[at]:
                speed = np.hypot(*world.velocities[row]) if parked[at] else np.nan
                yield (
                    kinds[at],
                    world.positions[row, :2] - places[at],
                    world.covariances[row, :2, :2],
                    speed,
                )


def kitti(values: dict[str, Any]) -> Iterator[list[object]]:
    """A row for each class, over all drives."""
    names = sorted(path.stem for path in (data_folder() / "kitti" / "poses").iterdir())
    samples = [sample for name in names for sample in drive(name, values)]
    kinds, errors, covariances, speeds = (np.array(column) for column in zip(*samples, strict=True))
    for kind in KITTI_CLASSES:
        rows = kinds == kind
        yield [
            kind,
            rows.sum(),
            f"{np.median(np.hypot(*errors[rows].T)):.2f}",
            f"{coverage(errors[rows], covariances[rows]):.1f}",
            ellipse(covariances[rows]),
            f"{np.nanmedian(speeds[rows]):.2f}" if kind == "Car" else "",
        ]


def main() -> None:
    """Print both tables."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("-p", action="append", default=[], metavar="NAME:=VALUE")
    values = dict(map(parse_option, parser.parse_args().p))
    figures = pets(values)
    print_table("PETS09-S2L1", list(figures), [list(figures.values())])
    header = [
        "class",
        "labels",
        "median error (m)",
        "coverage (%)",
        "median ellipse (m)",
        "median speed when parked (m/s)",
    ]
    print_table("KITTI", header, kitti(values))


if __name__ == "__main__":
    main()

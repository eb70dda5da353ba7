"""KITTI and nuScenes from three detectors' boxes in metres."""

import multiprocessing
from pathlib import Path

import numpy as np
from scipy.spatial.transform import Rotation
from scipy.special import expit

from benchmarks.common import data_folder, print_table
from benchmarks.ground import HEADER, GroundFrame, score
from benchmarks.metres import KITTI_CLASSES, UPRIGHT
from vot_tracking.arrays import Array
from vot_tracking.geometry.readings import Boxes3D
from vot_tracking.geometry.transforms import Transform
from vot_tracking.stage import Reading, StageParameters, TrackingStage
from vot_tracking.world.plane import lengths

REACH, RANGE, ANGLE = 2.0, 40.0, np.radians(40)
FORGIVEN = {"Car": ("Van", "Truck"), "Pedestrian": ("Person", "Person_sitting", "Cyclist")}


def boxes_of(rows: Array, classes: Array) -> Boxes3D:
    """In the camera's frame, with x along the box and z up. The scores are logits."""
    (height, width, length), bottoms = rows[:, 7:10].T, rows[:, 10:13]
    turns = [Rotation.from_euler("YX", (yaw, np.pi / 2)).as_matrix() for yaw in rows[:, 13]]
    return Boxes3D(
        bottoms - np.outer(height / 2, (0, 1, 0)),
        np.reshape(turns, (-1, 3, 3)),
        np.column_stack((length, width, height)),
        np.zeros((len(rows), 3, 3)),
        expit(rows[:, 6]),
        classes.astype(object),
    )


def in_region(points: Array) -> Array:
    """For points in the camera's frame."""
    x, z = points[:, 0], points[:, 2]
    return (np.hypot(x, z) <= RANGE) & (np.abs(np.arctan2(x, z)) <= ANGLE)


def drive(name: str) -> dict[str, list[GroundFrame]]:
    """The tracks that the CSV would hold, and the labels, by class."""
    folder = data_folder() / "kitti"
    poses = UPRIGHT @ np.loadtxt(folder / "poses" / f"{name}.txt").reshape(-1, 3, 4)
    words = np.loadtxt(folder / "label_02" / f"{name}.txt", dtype=str)
    kinds, labels = words[:, 2], np.delete(words, 2, axis=1).astype(float)
    tables = [
        np.loadtxt(folder / "det3d" / kind / f"{name}.txt", delimiter=",", ndmin=2).reshape(-1, 15)
        for kind in KITTI_CLASSES
    ]
    found, classes = np.vstack(tables), np.repeat(KITTI_CLASSES, [len(table) for table in tables])
    stage, frames = TrackingStage(StageParameters()), {kind: [] for kind in KITTI_CLASSES}
    for frame, pose in enumerate(poses):
        (rotation, shift), now = (pose[:, :3], pose[:, 3]), found[:, 0] == frame
        turn = Rotation.from_matrix(rotation).as_quat()
        stage.transforms.add(Transform("odom", "camera", shift, turn, frame / 10))
        (result,) = stage.put(
            Reading("lidar", frame / 10, boxes_of(found[now], classes[now]), "camera")
        )
        world, now = result.world, labels[:, 0] == frame
        truth, names = (labels[now, 12:15] @ rotation.T + shift)[:, :2], kinds[now]
        distances = lengths(world.positions[:, None, :2] - truth)
        shown = world.present & in_region((world.positions - shift) @ rotation)
        for kind, others in FORGIVEN.items():
            forgiven = (distances[:, np.isin(names, others)] < 2).any(axis=1)
            forgiven &= ~(distances[:, names == kind] < 1).any(axis=1)
            rows = shown & (world.classes == kind) & ~forgiven
            counted = (names == kind) & in_region(labels[now, 12:15])
            tracks = world.ids[rows], world.positions[rows, :2], world.covariances[rows, :2, :2]
            frames[kind].append(GroundFrame(labels[now, 1][counted], truth[counted], *tracks))
    return frames


def scene(folder: Path, detector: str) -> dict[str, list[GroundFrame]]:
    """The same for a scene of nuScenes, all round the car. Other classes' labels are forgiven."""
    labels, found = (
        np.genfromtxt(
            folder / f"{name}.csv", delimiter=",", names=True, dtype=None, encoding="utf-8"
        )
        for name in ("labels", detector)
    )
    stage, frames = TrackingStage(StageParameters()), {"car": [], "pedestrian": []}
    for stamp, *numbers in np.loadtxt(folder / "poses.csv", delimiter=",", skiprows=1):
        robot = np.reshape(numbers, (3, 4))[:, 3]
        now, truth = (table[np.abs(table["stamp"] - stamp) < 0.1] for table in (found, labels))
        boxes = Boxes3D(
            np.column_stack([now[axis] for axis in "xyz"]) - robot,
            Rotation.from_rotvec(np.outer(now["yaw"], (0, 0, 1))).as_matrix(),
            np.column_stack([now[side] for side in ("length", "width", "height")]),
            np.zeros((len(now), 3, 3)),
            now["score"],
            now["class"].astype(object),
        )
        stage.transforms.add(Transform("odom", "car", robot, (0, 0, 0, 1), stamp))
        (result,) = stage.put(Reading("detector", stamp, boxes, "car"))
        world, places = result.world, np.column_stack((truth["x"], truth["y"]))
        near = lengths(world.positions[:, None, :2] - places) < REACH
        shown = world.present & (lengths(world.positions[:, :2] - robot[:2]) <= RANGE)
        for kind, own in frames.items():
            counted = (truth["class"] == kind) & (truth["points"] > 0)
            counted &= lengths(places - robot[:2]) <= RANGE
            forgiven = near[:, ~counted].any(axis=1) & ~near[:, counted].any(axis=1)
            rows = shown & (world.classes == kind) & ~forgiven
            tracks = world.ids[rows], world.positions[rows, :2], world.covariances[rows, :2, :2]
            own.append(GroundFrame(truth["id"][counted], places[counted], *tracks))
    return frames


def main() -> None:
    """Print the table."""
    names = sorted(path.stem for path in (data_folder() / "kitti" / "poses").iterdir())
    with multiprocessing.Pool() as pool:
        drives = pool.map(drive, names, chunksize=1)
    rows = ([kind, *score((frames[kind] for frames in drives), REACH)] for kind in FORGIVEN)
    print_table("KITTI from boxes in metres", HEADER, rows)


if __name__ == "__main__":
    main()
    rows = []
    for detector in ("centerpoint", "fastbev"):
        scenes = [scene(path, detector) for path in sorted((data_folder() / "nuscenes").iterdir())]
        rows += [
            [f"{detector}, {kind}", *score((one[kind] for one in scenes), REACH)]
            for kind in scenes[0]
        ]
    print_table("nuScenes from boxes in metres", HEADER, rows)

"""What metres and obstacles add to the time of an update."""

import dataclasses
import math
import time
from collections.abc import Callable

import numpy as np

from benchmarks.common import print_table
from benchmarks.simulation.people import Person
from benchmarks.simulation.rig import Rig, odometry
from vot_tracking.navigation.obstacles import ObstacleGrid
from vot_tracking.stage import Reading, StageParameters, TrackingStage

FRAMES, WARM_UP, RATE = 300, 30, 30.0


def milliseconds(update: Callable[[int], object], frame: int) -> float:
    """How long `update` takes for this frame."""
    started = time.perf_counter()
    update(frame)
    return 1e3 * (time.perf_counter() - started)


def one_camera(count: int) -> tuple[float, float]:
    """The mean time without and with metres and obstacles, for people who stroll before a robot."""
    random = np.random.default_rng(0)
    rig = Rig(random, height=1.2, pitch=5, unreported_pitch=0.5, focal=420, rate=RATE, inset=3)
    ranges, bearings = random.uniform(6, 13, count), np.linspace(-0.45, 0.45, count)
    places = ranges[:, None] * np.column_stack((np.cos(bearings), np.sin(bearings)))
    people = [Person.drawn("walking", place, random) for place in places]
    for person in people:
        person.velocity *= 0.15
    poses = [np.array([0.15 * frame / RATE, 0, 0]) for frame in range(FRAMES)]
    detections = [
        rig.detect([person.points(frame / RATE) for person in people], pose, frame / RATE)
        for frame, pose in enumerate(poses)
    ]
    plain, metric = TrackingStage(StageParameters()), TrackingStage(StageParameters())
    grid = ObstacleGrid()
    for item in rig.context():
        metric.surroundings.add(item)

    def with_metres(frame: int) -> None:
        world = metric.update(detections[frame], frame / RATE).world
        grid.update(world, frame / RATE, metric.parameters.obstacles)

    times = []
    for frame, pose in enumerate(poses):
        metric.surroundings.add(odometry(pose, frame / RATE))
        without = milliseconds(lambda k: plain.update(detections[k], k / RATE), frame)
        times.append((without, milliseconds(with_metres, frame)))
    return tuple(np.mean(times[WARM_UP:], axis=0))


def hall(cameras: int, targets: int) -> float:
    """The mean time of a step, for cameras on a ring around people who stand on a grid."""
    random, side = np.random.default_rng(0), math.ceil(math.sqrt(targets))
    places = 1.5 * (np.column_stack(np.divmod(np.arange(targets), side)) - side / 2)
    bodies = [Person.drawn("adult", place, random).points(0.0) for place in places]
    stage, rigs = TrackingStage(StageParameters(), [f"c{k}" for k in range(cameras)]), []
    for (name, feed), yaw in zip(
        stage.feeds.items(), np.arange(cameras) * 2 * np.pi / cameras, strict=True
    ):
        rig = Rig(
            random,
            height=1.3 * side,
            pitch=35,
            unreported_pitch=0,
            focal=560,
            rate=10,
            inset=0,
            frame_id=name,
        )
        pose = np.array([-1.7 * side * np.cos(yaw), -1.7 * side * np.sin(yaw), yaw])
        calibration, mount = rig.context()
        feed.surroundings.add(calibration)
        stage.transforms.add(dataclasses.replace(mount, parent=f"{name}_foot"))
        stage.transforms.add(
            dataclasses.replace(odometry(pose, 0.0), child=f"{name}_foot", stamp=None)
        )
        rigs.append((rig, pose))
    times = []
    for stamp in np.arange(0, 1.6, 0.1):
        readings = [
            Reading(rig.frame_id, stamp, rig.detect(bodies, pose, stamp)) for rig, pose in rigs
        ]
        started = time.perf_counter()
        for reading in readings:
            list(stage.put(reading))
        times.append(1e3 * (time.perf_counter() - started))
    return float(np.mean(times[8:]))


def main() -> None:
    """Print the tables."""
    plain, metric = one_camera(20)
    print_table(
        "Milliseconds an update, 20 targets",
        ["image only", "with metres and obstacles", "added, over image only"],
        [[f"{plain:.2f}", f"{metric:.2f}", f"{metric / plain - 1:.1f}×"]],
    )
    rows = (
        [cameras, *(f"{hall(cameras, targets):.0f}" for targets in (20, 200))]
        for cameras in (4, 16)
    )
    print_table(
        "Milliseconds for a frame of every camera", ["cameras", "20 targets", "200 targets"], rows
    )


if __name__ == "__main__":
    main()

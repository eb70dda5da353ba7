"""What metres and obstacles add to the time of an update."""

import time
from collections.abc import Callable

import numpy as np

from benchmarks.common import print_table
from benchmarks.simulation.people import Person
from benchmarks.simulation.rig import Rig, odometry
from vot_tracking.navigation.obstacles import ObstacleGrid
from vot_tracking.stage import StageParameters, TrackingStage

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


def main() -> None:
    """Print the table."""
    plain, metric = one_camera(20)
    print_table(
        "Milliseconds an update, 20 targets",
        ["image only", "with metres and obstacles", "added, over image only"],
        [[f"{plain:.2f}", f"{metric:.2f}", f"{metric / plain - 1:.1f}×"]],
    )


if __name__ == "__main__":
    main()

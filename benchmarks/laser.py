"""A simulated robot with a camera that is 2° off and a laser, among people, posts and walls."""

import multiprocessing
from collections.abc import Iterator

import numpy as np

from benchmarks.common import print_table
from benchmarks.simulation.laser import Laser, legs
from benchmarks.simulation.people import Person
from benchmarks.simulation.rig import Rig, odometry
from vot_tracking.arrays import Array
from vot_tracking.evaluation.scoring import coverage
from vot_tracking.stage import Reading, Result, StageParameters, TrackingStage

KINDS = ("adult", "child", "walking", "circling")
DRIVES, DURATION, SETTLING = 200, 5.0, 0.7
CAMERA_DELAY = 0.12


class Circler(Person):
    """Walks round the origin, starting straight ahead."""

    def place_at(self, time: float) -> Array:
        """Also turns to face the way."""
        radius, speed = np.hypot(*self.place), np.hypot(*self.velocity)
        angle = speed * time / radius - 0.4
        self.heading = round(angle + np.pi / 2, 1)
        return radius * np.array([np.cos(angle), np.sin(angle)])


class Drive:
    """The seed draws the rig, the room and the person."""

    def __init__(self, seed: int) -> None:
        """A third of the posts stand on the line of sight, before or behind the person."""
        random = np.random.default_rng(seed)
        self.kind, self.rig = KINDS[seed % len(KINDS)], Rig.drawn(random)
        self.rig.unreported_pitch *= 2
        self.yaw_error = np.radians(random.uniform(-2, 2))
        place = np.array([random.uniform(3.5, 5.5), random.uniform(-1.2, 1.2)])
        self.person = Person.drawn(self.kind, place, random)
        self.speed, self.duration = random.uniform(0.2, 0.45), DURATION
        if self.kind == "walking":
            self.person.heading = random.uniform(-0.3, 0.3)
            self.person.velocity = (
                np.hypot(*self.person.velocity)
                * 0.7
                * np.array([np.cos(self.person.heading), np.sin(self.person.heading)])
            )
        if self.kind == "circling":
            radius, speed = random.uniform(1.5, 2.5), random.uniform(0.8, 1.3)
            self.person = Circler(
                "walking",
                np.array([radius, 0]),
                0.0,
                random.uniform(1.0, 1.9),
                velocity=np.array([speed, 0]),
            )
            self.speed, self.duration = 0.0, 7.2 * radius / speed
        path = np.array([self.person.place_at(time) for time in np.arange(0, self.duration, 0.1)])
        posts = np.vstack(
            (
                random.uniform((-3, -2.8), (7, 2.8), (8, 2)),
                place * random.uniform(0.5, 1.4, (4, 1)) + random.normal(0, 0.15, (4, 2)),
            )
        )
        posts = posts[np.linalg.norm(posts[:, None] - path, axis=2).min(axis=1) > 0.5]
        posts = posts[(np.abs(posts[:, 1]) > 0.3) | (posts[:, 0] > 2.6) | (posts[:, 0] < -0.4)]
        self.posts = np.column_stack((posts, random.choice((0.02, 0.025, 0.05, 0.1), len(posts))))
        self.laser = Laser.drawn(random, (-3.0, 3.0, path[:, 0].max() + random.uniform(0.4, 2)))

    def pose(self, time: float) -> Array:
        """The robot drives ahead and sways."""
        return np.array([self.speed * time, 0.0, 0.5 * self.speed * np.sin(2 * time)])

    def circles(self, time: float) -> Array:
        """All that the laser can meet but the walls."""
        return np.vstack((self.posts, legs(self.person, time)))

    def readings(self, *, with_laser: bool) -> list[Reading]:
        """In the order of arrival."""
        arrivals = []
        for time in np.arange(0, self.duration, 1 / self.rig.rate):
            boxes = self.rig.detect(
                [self.person.points(time)], np.add(self.pose(time), (0, 0, self.yaw_error)), time
            )
            arrivals.append((time + CAMERA_DELAY, Reading("", time, boxes)))
        for time in np.arange(0.013, self.duration * with_laser, 1 / self.laser.rate):
            scan = self.laser.scan(time, self.pose, self.circles)
            arrivals.append((time + 1 / self.laser.rate, Reading("scan", time, scan, "laser")))
        return [reading for _, reading in sorted(arrivals, key=lambda arrival: arrival[0])]

    def results(self, *, with_laser: bool, **parameters: object) -> Iterator[Result]:
        """Of each step."""
        stage, known = TrackingStage(StageParameters().updated(parameters)), -0.02
        for item in (*self.rig.context(), self.laser.mount()):
            stage.surroundings.add(item)
        for reading in self.readings(with_laser=with_laser):
            while known < reading.stamp:
                known += 0.02
                stage.surroundings.add(odometry(self.pose(known), known))
            yield from stage.put(reading)
        yield from stage.flush()


def samples(seed: int, with_laser: bool) -> tuple[Array, Array, int]:
    """The nearest track's errors and covariances, and how many ids there were."""
    drive, errors, covariances, ids, start = Drive(seed), [], [], set(), np.inf
    for result in drive.results(with_laser=with_laser):
        world, stamp = result.world, result.tracks.stamp
        ids.update(world.ids.tolist())
        start = min(start, stamp) if len(world) else start
        if stamp >= start + SETTLING:
            offsets = np.vstack((world.positions[:, :2] - drive.person.place_at(stamp), (9, 9)))
            errors.append(offsets[row := np.hypot(*offsets.T).argmin()])
            covariances.append(world.covariances[row, :2, :2] if row < len(world) else np.eye(2))
    return np.reshape(errors, (-1, 2)), np.reshape(covariances, (-1, 2, 2)), len(ids)


def figures(drives: list[tuple[Array, Array, int]]) -> list[str]:
    """The median and the 95th percentile of the error, the coverage, and the drives with one id."""
    errors, covariances, counts = zip(*drives, strict=True)
    sizes = np.percentile(np.hypot(*np.vstack(errors).T), (50, 95))
    inside = coverage(np.vstack(errors), np.vstack(covariances))
    return [
        *(f"{size:.2f}" for size in sizes),
        f"{inside:.0f}",
        f"{counts.count(1)} of {len(counts)}",
    ]


def main() -> None:
    """Print the table."""
    with multiprocessing.Pool() as pool:
        alone, both = (
            pool.starmap(samples, [(seed, laser) for seed in range(DRIVES)])
            for laser in (False, True)
        )
    rows = (
        [kind, *figures(alone[k :: len(KINDS)])[:3:2], *figures(both[k :: len(KINDS)])]
        for k, kind in enumerate(KINDS)
    )
    header = ["", "camera alone: median (m)", "coverage (%)", "with the laser: median (m)"]
    header += ["95th percentile", "coverage (%)", "one id"]
    print_table("Error with a laser", header, rows)


if __name__ == "__main__":
    main()

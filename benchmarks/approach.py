"""A simulated robot drives past people of every kind, and then at them behind a monitor."""

import argparse
import multiprocessing
from collections import deque
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from benchmarks.common import print_table
from benchmarks.simulation.people import KINDS, Person
from benchmarks.simulation.rig import Rig, odometry
from vot_tracking.arrays import Array
from vot_tracking.drawing.style import CHI2_95
from vot_tracking.navigation.obstacles import ObstacleGrid
from vot_tracking.stage import StageParameters, TrackingStage
from vot_tracking.world.tracks import WorldTracks

RADIUS = 0.22
"""Of the robot."""
MARKED = 0.05
"""Metres within which a point must lie: one cell."""
CLOSE = 1.3
DESK = 0.75
LATENCY = 0.15
"""Seconds from an image until the wheels obey its cloud."""
# The rules of the collision monitor's approach polygon.
TIME_BEFORE_COLLISION, TIME_STEP, MIN_POINTS = 1.5, 0.1, 4


class Encounter:
    """One robot and one person of a kind; the seed draws the rest."""

    def __init__(self, seed: int, offsets: tuple[float, float]) -> None:
        """The person is ahead, and between these two distances to one side."""
        random = np.random.default_rng(seed)
        self.kind, self.rig = KINDS[seed % len(KINDS)], Rig.drawn(random)
        self.speed, self.pose = random.uniform(0.25, 0.6), np.zeros(3)
        self.side = random.choice((-1, 1))
        place = np.array([random.uniform(3, 5.5), self.side * random.uniform(*offsets)])
        self.person = Person.drawn(self.kind, place, random)
        self.other = Person.drawn("seated", place * 0.7 + (0, 0.1), random)
        self.stage, self.grid = TrackingStage(StageParameters()), ObstacleGrid()
        for item in self.rig.context():
            self.stage.surroundings.add(item)
        self.detected = 0
        """In how many frames the person has had a box."""

    def people(self) -> list[Person]:
        """Everyone who is there."""
        return [self.person, self.other] if self.kind == "behind another" else [self.person]

    def frame(self, time: float) -> tuple[WorldTracks, Array]:
        """The tracks, and the marks as x and y."""
        bodies = [person.points(time) for person in self.people()]
        bodies[0] = bodies[0][self._shown(bodies)]
        detections = self.rig.detect(bodies, self.pose, time)
        self.detected += len(detections) == len(bodies)
        self.stage.surroundings.add(odometry(self.pose, time))
        world = self.stage.update(detections, time).world
        return world, self.grid.update(world, time, self.stage.parameters.obstacles)[0][:, :2]

    def _shown(self, bodies: list[Array]) -> Array:
        """Which of the person's points nothing hides."""
        if self.kind == "behind a desk":
            return bodies[0][:, 2] > DESK
        if self.kind != "behind another":
            return np.ones(len(bodies[0]), dtype=bool)
        (bearings, slopes), (front_bearings, front_slopes) = map(self._angles, bodies)
        beside = (bearings < front_bearings.min()) | (bearings > front_bearings.max())
        return beside | (slopes > front_slopes.max())

    def _angles(self, points: Array) -> tuple[Array, Array]:
        x, y, z = (points - (self.pose[0] + 0.1, self.pose[1], self.rig.height)).T
        return np.arctan2(y, x), z / np.hypot(x, y)


class Sample(NamedTuple):
    """One frame of a drive past."""

    kind: str
    distance: float
    """From the robot's centre to the person's near side."""
    marked: bool
    covered: bool
    error: float
    area: float
    """Marked, for each person."""


def drive_past(seed: int) -> list[Sample]:
    """From the person's third box until the robot is level with them, in view or not.

    A walker counts only while in view: where one goes then, nobody knows.
    """
    scene, samples = Encounter(seed, (0.6, 1.3)), []
    for time in np.arange(0, scene.person.place[0] / scene.speed, 1 / scene.rig.rate):
        scene.pose[0], before = scene.speed * time, scene.detected
        body = scene.person.points(time)[:, :2]
        distances = np.hypot(*(body - scene.pose[:2]).T)
        if distances.min() < RADIUS + 0.1 or distances.min() > 8:
            break
        world, marks = scene.frame(time)
        if scene.detected < 3 or (scene.kind == "walking" and scene.detected == before):
            continue
        errors = world.positions[:, :2] - scene.person.place_at(time)
        own = np.hypot(*errors.T).argmin() if len(world) else None
        P = None if own is None else world.covariances[own, :2, :2]
        samples.append(
            Sample(
                scene.kind,
                distances.min(),
                bool((np.hypot(*(marks - body[distances.argmin()]).T) <= MARKED).any()),
                P is not None and errors[own] @ np.linalg.solve(P, errors[own]) < CHI2_95,
                np.nan if own is None else np.hypot(*errors[own]),
                len(marks) * scene.stage.parameters.obstacles.resolution**2 / len(scene.people()),
            )
        )
    return samples


def allowed_speed(marks: Array, x: float, speed: float) -> float:
    """What Nav2's `approach` rule leaves of a straight command, for a robot at (x, 0)."""
    times = np.arange(0, TIME_BEFORE_COLLISION + TIME_STEP, TIME_STEP)
    inside = np.hypot(marks[:, 0] - (x + speed * times)[:, None], marks[:, 1]) < RADIUS
    blocked = (inside.sum(axis=1) >= MIN_POINTS).nonzero()[0]
    return (
        speed * max(times[blocked[0]] - TIME_STEP, 0) / TIME_BEFORE_COLLISION
        if len(blocked)
        else speed
    )


def drive_at(seed: int) -> tuple[str, float, bool]:
    """The kind, the least gap between robot and people, and whether it could then back off."""
    scene = Encounter(seed, (0.0, 0.45))
    if scene.kind == "walking":
        # Someone who crosses the robot's path in good time, and stops on it.
        scene.person.velocity = np.array([0, -0.8 * scene.side])
        scene.person.place = scene.person.place - 2.0 * scene.person.velocity
    dt, gap, still = 1 / scene.rig.rate, np.inf, 0.0
    clouds = deque([np.zeros((0, 2))], maxlen=1 + round(LATENCY / dt))
    for time in np.arange(0, 40, dt):
        if scene.person.velocity.any() and time >= 2.0:
            scene.person.place, scene.person.velocity = scene.person.place_at(time), np.zeros(2)
        clouds.append(scene.frame(time)[1])
        speed = allowed_speed(clouds[0], scene.pose[0], scene.speed)
        scene.pose[0] += speed * dt
        points = np.vstack([person.points(time) for person in scene.people()])
        gap = min(gap, np.hypot(*(points[:, :2] - scene.pose[:2]).T).min() - RADIUS)
        still += dt * (speed < 0.03)
        if gap < 0 or still > 6 or scene.pose[0] > scene.person.place[0] + 1:
            break
    return scene.kind, gap, allowed_speed(clouds[0], scene.pose[0], -0.15) < -0.1


def figures(samples: list[Sample]) -> dict[str, float]:
    """What is asked of the marks and the covariance."""
    _, distances, marked, covered, errors, areas = map(np.array, zip(*samples, strict=True))
    return {
        "frames": len(samples),
        "near side marked (%)": 100 * marked.mean(),
        f"within {CLOSE} m (%)": 100 * marked[distances < CLOSE].mean()
        if (distances < CLOSE).any()
        else np.nan,
        "coverage (%)": 100 * covered.mean(),
        "median error (m)": np.nanmedian(errors),
        "median area (m²)": np.median(areas),
    }


def rows(samples: list[Sample]) -> Iterator[list[str]]:
    """A line for each kind, and one for all."""
    for kind in (*KINDS, "all"):
        own = figures([sample for sample in samples if kind in (sample.kind, "all")])
        frames, *shares, error, area = own.values()
        yield [kind, frames, *(f"{share:.1f}" for share in shares), f"{error:.2f}", f"{area:.2f}"]


def main() -> None:
    """Print both tables."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=200)
    parser.add_argument("--first-seed", type=int, default=0)
    options = parser.parse_args()
    seeds = range(options.first_seed, options.first_seed + options.runs)
    with multiprocessing.Pool() as pool:
        samples = [sample for run in pool.map(drive_past, seeds, 4) for sample in run]
        print_table("Driving past", ["", *figures(samples)], rows(samples))
        _, gaps, free = map(np.array, zip(*pool.map(drive_at, seeds, 4), strict=True))
    print_table(
        "Driving at them",
        ["runs", "contacts", "least gap (m)", "median gap (m)", "free to back off"],
        [[len(gaps), (gaps <= 0).sum(), f"{gaps.min():.2f}", f"{np.median(gaps):.2f}", free.sum()]],
    )


if __name__ == "__main__":
    main()

"""Sound but unusual robots: no correction may fire, and no finding be an error or wrong advice."""

import argparse
import itertools
import multiprocessing
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import cv2
import numpy as np

from benchmarks.common import print_table
from benchmarks.simulation.laser import Laser, legs
from benchmarks.simulation.people import Person
from benchmarks.simulation.rig import SIZE, Rig, odometry
from benchmarks.wiring.__main__ import Recording, folders
from benchmarks.wiring.faults import Frames, in_context, middle
from vot_tracking.arrays import Array
from vot_tracking.geometry.transforms import Transform
from vot_tracking.stage import Reading, StageParameters, TrackingStage
from vot_tracking.watch.findings import Finding, Level

TF_RATE, CAMERA_RATE = 50, 10
CORRECTIONS = ("clock step", "clock", "sweep", "frozen image", "blind", "depth unit", "body frame")
"""The kinds of finding that come with a change of the input."""


def weaving(time: float) -> Array:
    """The robot's x, y and yaw."""
    return np.array([0.5 * time, 0.0, 0.3 * np.sin(time)])


def straight(speed: float, start: float = 0.0) -> Callable[[float], Array]:
    """A drive along x, which speeds up at 2 m/s² if it has a `start`."""

    def pose(time: float) -> Array:
        moving = max(time - start, 0.0)
        speeding_up = min(moving, speed / 2) if start else 0.0
        return np.array([speeding_up**2 + speed * (moving - speeding_up), 0.0, 0.0])

    return pose


def plain_corridor() -> Array:
    """Of a camera that looks down an endless one, which is the same wherever it drives."""
    x, y = np.meshgrid(*(np.arange(side) - side / 2 + 0.5 for side in SIZE))
    return np.where(np.abs(x) > np.abs(y), 150, np.where(y > 0, 90, 210)).astype(np.uint8)


def still_room() -> Array:
    """Of a simulator's camera that stands."""
    cells = np.random.default_rng(0).integers(40, 220, (24, 32), np.uint8)
    return cv2.resize(cells, tuple(SIZE.tolist()), interpolation=cv2.INTER_CUBIC)


@dataclass(frozen=True)
class Robot:
    """A simulated one with a camera and a laser, behind one who walks and one who stands."""

    pose: Callable[[float], Array] = weaving
    pose_rate: float = TF_RATE
    """How often its pose is measured. A timer sends the latest at `TF_RATE`."""
    jitter: tuple[float, float, float] = (0.0, 0.0, 0.0)
    """The deviations of its pose in metres and radians, and of its pose's stamps in seconds."""
    dropout: float = 0.0
    stall: float = 0.0
    """Seconds from the fourth on in which all messages are lost, and in which the pose is held."""
    clock_rate: float | None = None
    """How fast its clock runs, if the readings come live."""
    lift: float = 0.0
    """m/s upwards."""
    ramp: float = 0.0
    """The ground's rise for each metre beyond x = 3, where the robot does not get."""
    image: Callable[[], Array] | None = None
    has_laser: bool = True
    walker_speed: float = 0.8
    seconds: float = 10.0

    def run(self, seed: int = 0) -> tuple[list[Finding], int]:
        """Return the findings of one drive, and how many of its steps gave no clouds."""
        random, stage = np.random.default_rng(seed), TrackingStage(StageParameters())
        rig = Rig(random, 1.0, 0.0, 0.0, focal=450.0, rate=CAMERA_RATE, inset=0.0)
        laser = Laser(random, 720, CAMERA_RATE, 0.0, upside_down=False, walls=(-4.0, 4.0, 1e3))
        for item in (*rig.context(), laser.mount()):
            stage.surroundings.add(item)
        results, image = [], self.image and self.image()
        for tick in range(round(self.seconds * TF_RATE)):
            # The readings are a little older than the newest transform.
            time = tick / TF_RATE - 0.1
            if not self._is_lost(time + 0.1):
                stage.transforms.add(self._transform(time + 0.1, random))
            if time > 0 and tick % (TF_RATE // CAMERA_RATE) == 0 and not self._is_lost(time):
                for reading in self._readings(time, rig, laser, image):
                    arrived = time / self.clock_rate if self.clock_rate else None
                    results += stage.put(replace(reading, arrived=arrived))
        return stage.findings(), sum(result.blind or result.world is None for result in results)

    def _is_lost(self, stamp: float) -> bool:
        return 4 < round(stamp, 6) < 4 + self.dropout

    def _transform(self, time: float, random: np.random.Generator) -> Transform:
        measured = np.floor(time * self.pose_rate + 1e-6) / self.pose_rate
        measured = 4.0 if 4 < time < 4 + self.stall else measured
        errors = random.normal(0, np.take(self.jitter, (0, 0, 1)))
        flat = odometry(self.pose(measured + random.normal(0, self.jitter[2])) + errors, 100 + time)
        return replace(flat, translation=(*flat.translation[:2], self.lift * time))

    def _ground(self, x: float) -> float:
        return self.ramp * max(x - 3, 0.0)

    def _readings(
        self, time: float, rig: Rig, laser: Laser, image: Array | None
    ) -> Iterator[Reading]:
        people = [
            Person(
                "walking", np.array([4.0, 1.0]), 0.0, 1.75, 1.0, np.array([self.walker_speed, 0])
            ),
            Person("adult", np.array([9.0, -1.5]), np.pi, 1.7),
        ]
        bodies = [
            one.points(time) + np.array([0, 0, self._ground(one.place_at(time)[0])])
            for one in people
        ]
        yield Reading("", 100 + time, rig.detect(bodies, self.pose(time), time), image=image)
        if self.has_laser:
            posts = [(x, 2.5 * (-1) ** x, 0.15) for x in range(-3, 20)]

            def circles(time: float) -> Array:
                return np.vstack((posts, *(legs(person, time) for person in people)))

            yield Reading("scan", 100 + time, laser.scan(time, self.pose, circles), "laser")


STANDING = straight(0.0)
ROBOTS = {
    "usual": Robot(),
    **{f"pose at {rate} Hz": Robot(pose_rate=rate) for rate in (2, 5, 10)},
    "pose at 5 Hz, from rest to 2 m/s": Robot(straight(2.0, start=3.0), pose_rate=5),
    "pose at 10 Hz, 30 m/s": Robot(straight(30.0), pose_rate=10, has_laser=False),
    "pose that stalls for 1.5 s": Robot(straight(1.0), stall=1.5),
    **{f"jitter of {100 * m:g} cm": Robot(jitter=(m, m / 5, 0.0)) for m in (0.01, 0.05)},
    "30 m/s, stamps that jitter by 10 ms": Robot(
        straight(30.0), jitter=(0, 0, 0.01), has_laser=False
    ),
    **{f"dropout of {s:g} s": Robot(dropout=s) for s in (1.5, 4.0)},
    "dropout, robot standing": Robot(STANDING, dropout=2.5),
    "dropout, all standing": Robot(STANDING, dropout=4.0, walker_speed=0.0),
    **{f"clock at {k:g} times, dropout": Robot(clock_rate=k, dropout=2.5) for k in (0.2, 10.0)},
    "no noise, standing, trembling": Robot(STANDING, jitter=(0.002, 0.001, 0.0), image=still_room),
    "no noise, plain corridor": Robot(straight(0.5), image=plain_corridor),
    "no noise, in a lift": Robot(STANDING, lift=1.5, image=still_room, walker_speed=0.0),
    "before a 1:12 ramp up": Robot(straight(0.25), ramp=1 / 12, has_laser=False),
    "before a 1:12 ramp down": Robot(straight(0.25), ramp=-1 / 12),
}


def held(frames: Frames, rate: float) -> Frames:
    """With each pose repeated until the next 1 / `rate` seconds have begun."""
    latest: dict[tuple[str, int], Transform] = {}

    def change(old: Transform) -> Transform:
        if old.stamp is None:
            return old
        return replace(latest.setdefault((old.child, int(old.stamp * rate)), old), stamp=old.stamp)

    return in_context(frames, Transform, change)


def jittering(frames: Frames, metres: float) -> Frames:
    """With white noise on the odometry."""
    random = np.random.default_rng(0)

    def change(old: Transform) -> Transform:
        errors = np.append(random.normal(0, metres, 2), 0.0) * (old.stamp is not None)
        return replace(old, translation=old.translation + errors)

    return in_context(frames, Transform, change)


def dropped(frames: Frames, seconds: float) -> Frames:
    """Without any message for a while."""
    start = middle(frames)
    return [frame for frame in frames if not start < frame.stamp < start + seconds]


CHANGES = {
    "pose at 5 Hz": lambda frames: held(frames, 5),
    "jitter of 2 cm": lambda frames: jittering(frames, 0.02),
    "dropout of 2.5 s": lambda frames: dropped(frames, 2.5),
}


def corrections(findings: list[Finding]) -> list[Finding]:
    """Those which say that the input was changed or left out."""
    return [one for one in findings if one.kind in CORRECTIONS or "moved with it" in one.cause]


def wrong_advice(findings: list[Finding]) -> list[Finding]:
    """Those that ask for a change without a condition. On a sound robot that is wrong."""
    conditional = ("if ", "check again")
    advised = [one for one in findings if one.level > Level.OK and one.remedy]
    return [one for one in advised if not any(word in one.remedy[:12] for word in conditional)]


def simulated(name: str, seed: int) -> tuple[str, list[Finding]]:
    """The findings of one of the `ROBOTS`. Steps without clouds count as blindness."""
    findings, unanswered = ROBOTS[name].run(seed)
    stopped = [Finding("blind", Level.ERROR, f"{unanswered} steps gave no clouds")]
    return name, findings + stopped * bool(unanswered)


def recorded(folder: Path) -> list[tuple[str, list[Finding]]]:
    """The findings that each of the `CHANGES` adds to those of one recording."""
    recording, found = Recording(folder), []
    usual = {(one.kind, one.level) for one in recording.findings}
    for name, change in CHANGES.items():
        findings = recording.run(change(recording.frames))[1]
        found.append(
            (f"recordings, {name}", [f for f in findings if (f.kind, f.level) not in usual])
        )
    return found


def main() -> None:
    """Print the table, and then each finding that is a correction or a fault."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=3, help="drives of each simulated robot")
    with multiprocessing.Pool() as pool:
        drives = pool.starmap(
            simulated, itertools.product(ROBOTS, range(parser.parse_args().seeds))
        )
        drives += itertools.chain(*pool.map(recorded, folders(), 1))
    tests = (corrections, lambda found: any(f.level == Level.ERROR for f in found), wrong_advice)
    rows = []
    for name in dict(drives):
        own = [found for kind, found in drives if kind == name]
        rows.append([name, len(own), *(sum(bool(test(found)) for found in own) for test in tests)])
    header = ["robot", "drives", "with a correction", "with an error", "with wrong advice"]
    print_table("Sound robots", header, rows)
    for name, found in drives:
        for finding in found:
            if finding.level > Level.OK or corrections([finding]):
                print(f"{name}: {finding.level.name} {finding}")


if __name__ == "__main__":
    main()

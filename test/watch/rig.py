"""A robot in a square room with posts, which can be wired wrongly."""

import dataclasses
from collections.abc import Callable
from dataclasses import dataclass

import cv2
import numpy as np

from test.robot import CALIBRATION, FOCAL, HEIGHT, WIDTH, Robot, person
from vot_tracking.geometry.readings import Scan
from vot_tracking.geometry.transforms import Transform
from vot_tracking.stage import Reading, StageParameters, TrackingStage
from vot_tracking.watch.findings import faults

ANGLES = np.radians(np.arange(-180, 180, 0.5))
POSTS = [(1, 3, 0.1), (-2, -1, 0.15), (5, -3, 0.1), (-1, 4, 0.2)]
WALLPAPER = cv2.resize(np.random.default_rng(0).integers(60, 200, (24, 128), np.uint8), (2514, 720))


def swinging(time):
    return Robot(x=0.3 * time, yaw=0.4 * np.sin(1.5 * time))


def picture(robot):
    """Of wallpaper that is infinitely far away."""
    x, y = np.meshgrid(np.arange(0, WIDTH, 4) - WIDTH / 2, np.arange(0, HEIGHT, 4) - HEIGHT / 2)
    columns = 1257 + FOCAL * (np.arctan(x / FOCAL) - robot.yaw)
    rows = 360 + FOCAL * y / np.hypot(x, FOCAL)
    small = cv2.remap(WALLPAPER, columns.astype("f4"), rows.astype("f4"), cv2.INTER_LINEAR)
    return cv2.resize(small, (WIDTH, HEIGHT))


def ranges(robots, people):
    """`robots` are those of the first and the last beam."""
    x, y, yaw = (
        np.linspace(*(getattr(r, k) for r in robots), len(ANGLES)) for k in ("x", "y", "yaw")
    )
    eyes, rays = (
        np.column_stack((x, y)),
        np.column_stack((np.cos(ANGLES + yaw), np.sin(ANGLES + yaw))),
    )
    found = ((7 * np.sign(rays) - eyes) / (rays + 1e-12)).clip(0.1).min(axis=1)
    legs = [(a, b + side, 0.06) for a, b, *_ in people for side in (-0.1, 0.1)]
    for *centre, radius in POSTS + legs:
        along = (rays * (centre - eyes)).sum(axis=1)
        inside = radius**2 - np.square(centre - eyes).sum(axis=1) + along**2
        hit = (inside > 0) & (along > 0)
        found[hit] = np.minimum(found[hit], along[hit] - np.sqrt(inside[hit]))
    return found


@dataclass
class Drive:
    robot: Callable = swinging
    people: Callable = lambda time: [(5.5, 0.5)]
    seconds: float = 8.0
    mount: Robot = dataclasses.field(default_factory=Robot)
    """The camera as TF has it."""
    laser: tuple | None = None
    """Its rotation in TF."""
    sweep: float = 0.0
    images: bool = False
    focal: float = FOCAL
    breaks: Callable = lambda item, time: item
    """Changes each reading and each transform of the odometry."""

    def run(self, **parameters):
        """The results, with the stage in `stage`."""
        self.stage = stage = TrackingStage(StageParameters().updated(parameters))
        K = (self.focal, 0, WIDTH / 2, 0, self.focal, HEIGHT / 2, 0, 0, 1)
        stage.surroundings.add(dataclasses.replace(CALIBRATION, K=K))
        stage.surroundings.add(self.mount.mount())
        stage.surroundings.add(
            Transform("base_footprint", "laser", (0, 0, 0.2), self.laser or (0, 0, 0, 1))
        )
        results = []
        for tick in range(-12, round(20 * self.seconds)):
            stage.surroundings.add(
                self.breaks(
                    self.robot(tick / 20 + 0.4).odometry(100.4 + tick / 20), tick / 20 + 0.4
                )
            )
            if tick >= 0 and (tick % 2 == 0 or self.laser):
                reading = (self.scan if tick % 2 else self.frame)(tick / 20)
                results += stage.put(self.breaks(reading, tick / 20))
        return [*results, *stage.flush()]

    def faults(self, **parameters):
        self.results = self.run(**parameters)
        return {finding.kind: finding for finding in faults(self.stage.findings())}

    def frame(self, time):
        robot = self.robot(time)
        boxes = robot.detect([person(*place) for place in self.people(time)])
        return Reading("", 100 + time, boxes, image=picture(robot) if self.images else None)

    def scan(self, time):
        found = ranges((self.robot(time), self.robot(time + self.sweep)), self.people(time))
        scan = Scan(ANGLES, found, abs(self.sweep) / (len(ANGLES) - 1))
        return Reading("scan", 100 + time, scan, "laser")


def changing(sensor, change):
    """For `Drive.breaks`: `change` takes one sensor's readings with their times."""
    return lambda item, time: (
        change(item, time) if getattr(item, "sensor", None) == sensor else item
    )

"""A simulated robot with a pinhole camera, which shares no code with the package's geometry."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial.transform import Rotation

from vot_tracking.boxes import Detections
from vot_tracking.geometry.camera import Calibration
from vot_tracking.geometry.transforms import Transform
from vot_tracking.stage import StageParameters, TrackingStage

WIDTH, HEIGHT, FOCAL = 960, 720, 400.0
K = (FOCAL, 0.0, WIDTH / 2, 0.0, FOCAL, HEIGHT / 2, 0.0, 0.0, 1.0)
CALIBRATION = Calibration(WIDTH, HEIGHT, K, frame_id="optical")
OPTICAL = Rotation.from_euler("ZYX", [-90, 0, -90], degrees=True)


def person(x, y, height=1.75, radius=0.22):
    """Points on the rims of an upright cylinder."""
    angles = np.linspace(0, 2 * np.pi, 24)
    rim = np.column_stack((x + radius * np.cos(angles), y + radius * np.sin(angles)))
    return np.vstack([np.column_stack((rim, np.full(24, z))) for z in (0, height)])


def car(x, y, heading):
    corners = np.array([[a, b, c] for a in (-2, 2) for b in (-0.85, 0.85) for c in (0, 1.52)])
    return Rotation.from_euler("z", heading).apply(corners) + np.array([x, y, 0])


@dataclass
class Robot:
    x: float = 0.0
    y: float = 0.0
    yaw: float = 0.0
    camera_height: float = 1.0
    pitch: float = 0.0
    """Downwards, in radians."""
    roll: float = 0.0

    def mount(self):
        turn = Rotation.from_euler("YX", [self.pitch, self.roll]) * OPTICAL
        return Transform(
            "base_footprint", "optical", (0.1, 0.0, self.camera_height), turn.as_quat()
        )

    def odometry(self, stamp):
        turn = Rotation.from_euler("z", self.yaw).as_quat()
        return Transform("odom", "base_footprint", (self.x, self.y, 0.0), turn, stamp)

    def box(self, points):
        """The clipped box around `points`, or None if little of it is in the image."""
        for link in (self.odometry(0.0), self.mount()):
            points = Rotation.from_quat(link.rotation).inv().apply(points - link.translation)
        if points[:, 2].min() < 0.1:
            return None
        pixels = FOCAL * points[:, :2] / points[:, 2:] + (WIDTH / 2, HEIGHT / 2)
        whole = np.array([pixels.min(axis=0), pixels.max(axis=0)])
        clipped = whole.clip(0, (WIDTH, HEIGHT))
        return (
            clipped.ravel()
            if np.diff(clipped, axis=0).prod() > 0.3 * np.diff(whole, axis=0).prod()
            else None
        )

    def detect(self, things, random=None, name="person"):
        """With `random`, each edge errs by 1 % of the box's height."""
        boxes = np.array([box for thing in things if (box := self.box(thing)) is not None]).reshape(
            -1, 4
        )
        if random is not None:
            inside = (boxes > 0) & (boxes < (WIDTH, HEIGHT) * 2)
            boxes += inside * random.normal(0, 0.01, boxes.shape) * (boxes[:, 3:] - boxes[:, 1:2])
        return Detections(boxes, np.full(len(boxes), 0.9), np.full(len(boxes), name, dtype=object))


def make_stage(robot, **parameters):
    stage = TrackingStage(StageParameters().updated(parameters))
    stage.surroundings.add(CALIBRATION)
    stage.surroundings.add(robot.mount())
    return stage


def step(stage, robot, detections, stamp):
    stage.surroundings.add(robot.odometry(stamp))
    return stage.update(detections, stamp)


def weaving(time):
    """Forward at 0.3 m/s, while the heading sweeps ±60° at 90°/s."""
    sweep = 60 - abs((90 * time + 60) % 240 - 120)
    return Robot(x=0.3 * time, yaw=np.radians(sweep))

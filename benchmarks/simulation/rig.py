"""A robot's camera and detector, with the faults of real ones."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial.transform import Rotation

from vot_tracking.arrays import Array
from vot_tracking.boxes import Detections
from vot_tracking.geometry.camera import Calibration
from vot_tracking.geometry.transforms import Transform

SIZE = np.array([640, 480])
OPTICAL = Rotation.from_euler("ZYX", [-90, 0, -90], degrees=True)
LEAST_VISIBLE = 0.12
"""The share of a person that the detector needs."""
LEAST_HEIGHT = 0.15
"""Metres: the top of a head is not enough."""
INSET_NOISE = 2.0
"""Pixels."""
MISSED = 0.04
WHITE, COLOURED, COLOUR_TIME = 0.01, 0.012, 0.5
"""An edge's errors in box heights, and the seconds for which the second lasts."""


def odometry(pose: Array, stamp: float) -> Transform:
    """For the robot's x, y and yaw."""
    turn = (0.0, 0.0, np.sin(pose[2] / 2), np.cos(pose[2] / 2))
    return Transform("odom", "base_footprint", (pose[0], pose[1], 0.0), turn, stamp)


@dataclass
class Rig:
    """Angles are degrees, and pitch is downwards."""

    random: np.random.Generator
    height: float
    pitch: float
    unreported_pitch: float
    """How much the true pitch differs from TF's. The chassis rocks on top of that."""
    focal: float
    rate: float
    inset: float
    """Pixels by which boxes stop short of the border."""
    yaw: float = 0.0
    frame_id: str = "optical"

    def __post_init__(self) -> None:
        self._errors: dict[int, Array] = {}

    @classmethod
    def drawn(cls, random: np.random.Generator) -> "Rig":
        """A low camera looks a little up or down, and a high one mostly down."""
        height = random.uniform(0.2, 1.5)
        return cls(
            random,
            height,
            pitch=random.uniform(-12, 8) + 12 * (height - 0.2),
            unreported_pitch=random.choice((-1.0, 1.0)),
            focal=random.uniform(380, 600),
            rate=random.choice((5, 10, 15, 30)),
            inset=random.uniform(0, 6),
        )

    def context(self) -> tuple[Calibration, Transform]:
        """What the tracker is told."""
        K = (self.focal, 0.0, SIZE[0] / 2, 0.0, self.focal, SIZE[1] / 2, 0.0, 0.0, 1.0)
        turn = Rotation.from_euler("ZY", [self.yaw, self.pitch], degrees=True) * OPTICAL
        return (
            Calibration(*SIZE.tolist(), K, frame_id=self.frame_id),
            Transform("base_footprint", self.frame_id, (0.1, 0.0, self.height), turn.as_quat()),
        )

    def detect(self, bodies: list[Array], pose: Array, time: float) -> Detections:
        """A box around what shows of each body, from the robot's x, y and yaw."""
        pitch = self.pitch + self.unreported_pitch + 0.25 * np.sin(7 * time)
        angles = np.radians([np.degrees(pose[2]) + self.yaw, pitch])
        (cos, level), (sin, down) = np.cos(angles), np.sin(angles)
        right, forward = [sin, -cos, 0], [cos * level, sin * level, -down]
        turn = np.transpose([right, [-cos * down, -sin * down, -level], forward])
        eye = np.append(pose[:2] + 0.1 * np.array([np.cos(pose[2]), np.sin(pose[2])]), self.height)
        boxes = [self._box(key, (body - eye) @ turn) for key, body in enumerate(bodies)]
        corners = np.array([box for box in boxes if box is not None]).reshape(-1, 4)
        scores = self.random.uniform(0.75, 0.95, len(corners))
        return Detections(corners, scores, np.full(len(corners), "person", dtype=object))

    def _box(self, key: int, points: Array) -> Array | None:
        ahead = points[points[:, 2] > 0.05]
        pixels = self.focal * ahead[:, :2] / ahead[:, 2:] + SIZE / 2
        inside = (pixels > 0) & (pixels < SIZE)
        kept = np.exp(-1 / (self.rate * COLOUR_TIME))
        error = kept * self._errors.get(key, self.random.normal(0, COLOURED, 4))
        self._errors[key] = error + self.random.normal(0, COLOURED * np.sqrt(1 - kept**2), 4)
        shown = inside.all(axis=1).sum()
        if shown <= max(LEAST_VISIBLE * len(points), 2) or self.random.random() < MISSED:
            return None
        if np.ptp(ahead[inside.all(axis=1), 1]) < LEAST_HEIGHT:
            return None
        # Only the parts at the image's height give the sides, and only those within it the rest.
        x, y = pixels[inside[:, 1], 0], pixels[inside[:, 0], 1]
        box = np.array([x.min(), y.min(), x.max(), y.max()])
        tall = min(box[3], SIZE[1]) - max(box[1], 0)
        box += tall * (self._errors[key] + self.random.normal(0, WHITE, 4))
        inset = np.maximum(self.inset + self.random.normal(0, INSET_NOISE, 4), 0)
        box = box.clip(inset, np.tile(SIZE, 2) - inset)
        return box if (box[2:] - box[:2]).min() > 8 else None

"""People who differ only in their shirts, before a patterned wall."""

import cv2
import numpy as np

RED, BLUE, GREEN = (40, 40, 200), (200, 70, 40), (60, 170, 60)
WALL = cv2.resize(
    np.random.default_rng(0).integers(70, 180, (40, 200, 1), dtype=np.uint8).repeat(3, axis=2),
    (2400, 480),
)


def box(left, top=150, width=50, height=140):
    return [left, top, left + width, top + height]


def picture(people, pan=0, gain=1.0):
    """`people` are boxes with the colours of their shirts."""
    image = WALL[:, pan : pan + 640].copy()
    for corners, shirt in people:
        x1, y1, x2, y2 = map(int, corners)
        cv2.rectangle(image, (x1, y1), (x2, y2), shirt, -1)
        cv2.rectangle(image, (x1, (y1 + 2 * y2) // 3), (x2, y2), (50, 40, 40), -1)
    return cv2.convertScaleAbs(image, alpha=gain)

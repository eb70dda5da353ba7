"""Boxes, ids, trails and covariance ellipses on an image."""

import math
from collections import deque

import cv2
import numpy as np

from vot_tracking.arrays import Array
from vot_tracking.drawing.style import ellipse_95, track_colour
from vot_tracking.tracking.tracks import Tracks

_FONT = cv2.FONT_HERSHEY_SIMPLEX


class Annotator:
    """Draws tracks, and remembers where each has been."""

    def __init__(self, trail_time: float = 2.0) -> None:
        """Trails are `trail_time` seconds long."""
        self.trail_time = trail_time
        self._trails: dict[int, deque[tuple[float, Array]]] = {}

    def draw(self, image: Array, tracks: Tracks) -> Array:
        """An annotated BGR copy of `image`. A coasting track has a thin box."""
        canvas = cv2.cvtColor(image, cv2.COLOR_GRAY2BGR) if image.ndim == 2 else image.copy()
        self._extend_trails(tracks)
        size = max(1.0, len(canvas) / 600)
        thin, thick = round(size), round(2 * size)
        for row, track in enumerate(tracks.ids.tolist()):
            colour = tuple(255 * part for part in reversed(track_colour(track)))
            x1, y1, x2, y2 = (round(value) for value in tracks.boxes[row].tolist())
            cv2.rectangle(
                canvas, (x1, y1), (x2, y2), colour, thin if tracks.coasting[row] else thick
            )
            trail = np.array([centre for _, centre in self._trails[track]]).round().astype(np.int32)
            cv2.polylines(canvas, [trail], False, colour, thin, cv2.LINE_AA)
            major, minor, angle = ellipse_95(tracks.covariances[row])
            axes = (min(round(major), 10_000), min(round(minor), 10_000))
            centre = (int(trail[-1, 0]), int(trail[-1, 1]))
            cv2.ellipse(
                canvas,
                centre,
                axes,
                math.degrees(angle),
                0,
                360,
                (255, 255, 255),
                thin,
                cv2.LINE_AA,
            )
            label = f"{track} {tracks.classes[row]}".strip()
            (width, height), _ = cv2.getTextSize(label, _FONT, 0.45 * size, thin)
            bottom = max(y1, height + 4)
            cv2.rectangle(canvas, (x1, bottom - height - 4), (x1 + width + 4, bottom), colour, -1)
            cv2.putText(
                canvas,
                label,
                (x1 + 2, bottom - 2),
                _FONT,
                0.45 * size,
                (0, 0, 0),
                thin,
                cv2.LINE_AA,
            )
        return canvas

    def _extend_trails(self, tracks: Tracks) -> None:
        for track, centre in zip(tracks.ids.tolist(), tracks.centres, strict=True):
            self._trails.setdefault(track, deque(maxlen=4096)).append((tracks.stamp, centre))
        for track, trail in list(self._trails.items()):
            while trail and not 0 <= tracks.stamp - trail[0][0] <= self.trail_time:
                trail.popleft()
            if not trail:
                del self._trails[track]

"""Videos and image folders as input."""

import re
from collections.abc import Iterator
from pathlib import Path

import cv2

from vot_tracking.errors import InputError
from vot_tracking.io.source import Frame, Skipped, Source
from vot_tracking.messages.compression import decode_file
from vot_tracking.messages.levels import Levels

IMAGE_SUFFIXES = frozenset(
    (".bmp", ".jpeg", ".jpg", ".pgm", ".png", ".ppm", ".tif", ".tiff", ".webp")
)
VIDEO_SUFFIXES = frozenset((".avi", ".m4v", ".mkv", ".mov", ".mp4", ".mpeg", ".mpg", ".webm"))
ROUNDING = 0.002
"""Seconds within which a frame's own time is taken for that of a constant rate."""
_TURNS = {90: cv2.ROTATE_90_CLOCKWISE, 180: cv2.ROTATE_180, 270: cv2.ROTATE_90_COUNTERCLOCKWISE}


class VideoSource(Source):
    """Any video that OpenCV reads, upright, and at its frames' own times unless `fps` is given."""

    def __init__(
        self, path: object, fps: float | None, capture: cv2.VideoCapture | None = None
    ) -> None:
        """Open the file, unless its `capture` is given, and read the first frame."""
        super().__init__()
        self._path = path
        self._capture = (
            cv2.VideoCapture(str(Path(str(path)).absolute())) if capture is None else capture
        )
        # Whether OpenCV turns the frames depends on its version, and 4.6 turns them the wrong way.
        self._capture.set(cv2.CAP_PROP_ORIENTATION_AUTO, 0)
        sign = -1 if cv2.__version__.startswith("4.6.") else 1
        self._turn = _TURNS.get(
            sign * round(self._capture.get(cv2.CAP_PROP_ORIENTATION_META)) % 360
        )
        self._own_times = not fps
        readable, self._first = self._capture.read()
        if not readable:
            raise InputError(f"{path} is not a video that OpenCV can read")
        stated, count = (
            self._capture.get(key) for key in (cv2.CAP_PROP_FPS, cv2.CAP_PROP_FRAME_COUNT)
        )
        self._choose_rate(fps, stated if 0 < stated <= 1000 else None)
        self.length = int(count) if 0 < count < 1e9 else None

    def frames(self) -> Iterator[Frame]:
        """Decode until the video ends."""
        readable, image, number = True, self._first, 0
        start, stamp = self._capture.get(cv2.CAP_PROP_POS_MSEC), -1 / self.rate
        try:
            while readable:
                own = (self._capture.get(cv2.CAP_PROP_POS_MSEC) - start) / 1e3
                stamp = self._stamp(number, own, stamp)
                upright = image if self._turn is None else cv2.rotate(image, self._turn)
                yield Frame(number + 1, stamp, upright)
                number += 1
                readable, image = self._capture.read()
        finally:
            self._capture.release()
        if self.length and number < 0.98 * self.length - 1:
            self.warnings.append(f"{self._path} ends after {number} of its {self.length} frames")

    def _stamp(self, number: int, own: float, previous: float) -> float:
        """Some decoders give no time for the last frames, or none at all."""
        if not self._own_times:
            return number / self.rate
        stamp = own if own > previous + ROUNDING / 4 else previous + 1 / self.rate
        return (
            number / self.rate
            if abs(stamp - number / self.rate) < min(ROUNDING, 0.25 / self.rate)
            else stamp
        )


def list_videos(folder: Path) -> list[Path]:
    """The videos directly in a folder."""
    return [path for path in sorted(folder.glob("[!.]*")) if path.suffix.lower() in VIDEO_SUFFIXES]


def natural_order(path: Path) -> list[str | int]:
    """A key that sorts 2 before 10."""
    parts = re.split(r"([0-9]+)", path.name.lower())
    return [int(part) if index % 2 else part for index, part in enumerate(parts)]


def list_images(folder: Path) -> list[Path]:
    """The folder's images in natural order."""
    visible = (path for path in sorted(folder.iterdir()) if not path.name.startswith("."))
    return sorted(
        (path for path in visible if path.suffix.lower() in IMAGE_SUFFIXES), key=natural_order
    )


class ImageFolderSource(Source):
    """A folder with one image a frame. Unreadable images are skipped and reported."""

    def __init__(self, folder: Path, fps: float | None) -> None:
        """List the images."""
        super().__init__()
        self._paths = list_images(folder)
        if not self._paths:
            raise InputError(f"{folder} holds no images, det/det.txt or bag")
        self._choose_rate(fps)
        self.length = len(self._paths)

    def frames(self) -> Iterator[Frame]:
        """Decode each image in turn."""
        skipped, levels = Skipped("image(s)"), Levels()
        for index, path in enumerate(self._paths):
            try:
                image = decode_file(path.read_bytes(), levels)
            except (InputError, OSError) as error:
                skipped.add(f"of {path}: {error}")
                continue
            yield Frame(index + 1, index / self.rate, image)
        if skipped.count == len(self._paths):
            raise InputError(f"nothing usable; {skipped}")
        if skipped.count:
            self.warnings.append(str(skipped))

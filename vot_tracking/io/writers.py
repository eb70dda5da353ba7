"""Writers of MOT text, CSV and annotated video."""

import csv
import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from pathlib import Path

import cv2
import numpy as np

from vot_tracking.arrays import Array
from vot_tracking.drawing.picture import Picture
from vot_tracking.errors import OutputError
from vot_tracking.io.mot import format_mot
from vot_tracking.io.source import Frame
from vot_tracking.messages.columns import table
from vot_tracking.navigation.parameters import ObstacleParameters, TargetParameters
from vot_tracking.node_parameters import OverlayNodeParameters
from vot_tracking.stage import Result
from vot_tracking.tracking.tracks import Tracks


@dataclass(frozen=True)
class WriterOptions:
    """What a writer needs to know before the first frame."""

    rate: float
    blank_size: tuple[int, int] = (640, 480)
    """Width and height of the video when the input has no images."""
    overlay: OverlayNodeParameters = field(default_factory=OverlayNodeParameters)
    metric: bool = False
    """Whether the input has a calibration and transforms."""
    obstacles: ObstacleParameters = field(default_factory=ObstacleParameters)
    target: TargetParameters = field(default_factory=TargetParameters)


class Writer(ABC):
    """Writes one result after another to a file."""

    _steps = 0

    @abstractmethod
    def write(self, frame: Frame, result: Result) -> None:
        """Add one frame."""

    @abstractmethod
    def close(self) -> None:
        """Complete the file."""

    def _count(self, frame: Frame, result: Result) -> int:
        """The frame's number, or the step's where several sensors each count their own."""
        self._steps += 1
        return self._steps if result.joint else frame.number


class MotWriter(Writer):
    """``.txt``: MOTChallenge results."""

    def __init__(self, path: Path, _options: WriterOptions) -> None:
        """Create the file."""
        self._file = path.open("w", encoding="utf-8")

    def write(self, frame: Frame, result: Result) -> None:
        """Add a line a track."""
        self._file.write(format_mot(frame.number, result.tracks))

    def close(self) -> None:
        """Close the file."""
        self._file.close()


class CsvWriter(Writer):
    """``.csv``: states and covariances, with a header."""

    def __init__(self, path: Path, options: WriterOptions) -> None:
        """Create the file and write the header."""
        self._metric = options.metric
        self._file = path.open("w", encoding="utf-8", newline="")
        self._writer = csv.writer(self._file, lineterminator="\n")
        identity, *rest = table(Result(Tracks(stamp=0)), metric=self._metric)[1]
        self._writer.writerow(("frame", "stamp", identity, "class", *rest))

    def write(self, frame: Frame, result: Result) -> None:
        """Add a row a track."""
        (classes, columns), number = table(result, metric=self._metric), self._count(frame, result)
        lists = (column.tolist() for column in columns.values())
        for name, track, *values in zip(classes, *lists, strict=True):
            numbers = ("" if math.isnan(value) else f"{value:.10g}" for value in values)
            self._writer.writerow(
                (number, f"{result.tracks.stamp:.6f}", track, _as_text(name), *numbers)
            )

    def close(self) -> None:
        """Close the file."""
        self._file.close()


def _as_text(name: str) -> str:
    """A leading apostrophe keeps a spreadsheet from running the name as a formula."""
    name = " ".join(name.split())
    return f"'{name}" if name.startswith(("=", "+", "-", "@")) else name


class VideoFile:
    """An MPEG-4 file that takes the size of its first image."""

    def __init__(self, path: Path, rate: float) -> None:
        """The file is created with the first image."""
        self._path, self._rate = path, rate
        self._writer: cv2.VideoWriter | None = None
        self._size, self._written = (0, 0), 0

    def write(self, image: Array) -> None:
        """Add a BGR image."""
        if self._writer is None:
            self._size = (image.shape[1] + image.shape[1] % 2, image.shape[0] + image.shape[0] % 2)
            codec = int.from_bytes(b"mp4v", "little")
            self._writer = cv2.VideoWriter(str(self._path), codec, round(self._rate, 2), self._size)
            if not self._writer.isOpened():
                raise OutputError(f"this OpenCV cannot write MPEG-4 video at {self._size} pixels")
        fits = image.shape[1::-1] == self._size
        self._writer.write(image if fits else cv2.resize(image, self._size))
        self._written += 1

    def close(self) -> None:
        """Write the index, without which no player opens the file."""
        if self._writer is None:
            return
        self._writer.release()
        # OpenCV reports no failed write, so the file is read back.
        capture, self._writer = cv2.VideoCapture(str(self._path)), None
        frames = capture.get(cv2.CAP_PROP_FRAME_COUNT)
        capture.release()
        if frames != self._written:
            raise OutputError("the video could not be written in full; is the disk full?")


class AnnotatedVideoWriter(Writer):
    """``.mp4``: the images, or a plain ground if there are none, with the tracks drawn on."""

    def __init__(self, path: Path, options: WriterOptions) -> None:
        """The file is created with the first frame."""
        self._video = VideoFile(path, options.rate)
        self._picture = Picture(options.overlay, options.obstacles)
        self._blank = np.full(options.blank_size[::-1], 48, dtype=np.uint8)

    def write(self, frame: Frame, result: Result) -> None:
        """Add the annotated image."""
        if frame.primary:
            image = self._blank if frame.image is None else frame.image
            self._video.write(self._picture.draw(image, result))

    def close(self) -> None:
        """Complete the file."""
        self._video.close()

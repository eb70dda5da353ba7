"""Given detections as input, with the images that they were made from."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from vot_tracking.boxes import Detections
from vot_tracking.io.mot import read_mot, read_sequence_info
from vot_tracking.io.source import Frame, Source
from vot_tracking.limits import MAX_EMPTY_FRAMES


class MotSource(Source):
    """A detection file, or a sequence folder with ``det/det.txt``."""

    def __init__(self, path: Path, fps: float | None, images: Source | None = None) -> None:
        """The frames of `images` bring their own stamps."""
        super().__init__()
        self._file = path / "det" / "det.txt" if path.is_dir() else path
        self._table, self._images = read_mot(self._file), images
        folder = self._file.absolute().parent
        info = read_sequence_info(folder.parent if folder.name == "det" else None)
        self._choose_rate(fps, images.rate if images else info.rate)
        self.length = max(info.length, int(self._table.frames[-1]), (images and images.length) or 0)
        self.image_size = info.image_size

    @property
    def extent(self) -> tuple[int, int]:
        """The image size, or else one that holds nearly all boxes."""
        corners = np.nan_to_num(self._table.boxes[:, 2:])
        width, height = np.clip(np.percentile(corners, 99.9, axis=0), 64, 4096).astype(int)
        return self.image_size or (int(width), int(height))

    def frames(self) -> Iterator[Frame]:
        """Every frame from 1, also those without detections or without an image."""
        last = Frame(0, -1 / self.rate)
        if self._images:
            for frame in self._images.frames():
                yield from self._without_images(last, frame.number - 1)
                yield (last := replace(frame, detections=self._detections(frame.number)))
            self.warnings += self._images.warnings
            if (end := int(self._table.frames[-1])) > last.number:
                self.warnings.append(
                    f"{self._file} goes on to frame {end}, but the images end at {last.number}"
                )
        yield from self._without_images(
            last, int(self._table.frames[-1]) if self._images else self.length or 0
        )

    def _detections(self, number: int) -> Detections:
        rows = self._table.rows(number)
        classes = None if self._table.classes is None else self._table.classes[rows]
        return Detections(self._table.boxes[rows], self._table.scores[rows], classes)

    def _without_images(self, last: Frame, end: int) -> Iterator[Frame]:
        """The frames after `last` up to `end`. Of a long run of empty ones, only the first come."""
        frames, number, empty = self._table.frames, last.number + 1, 0
        while number <= end:
            detections = self._detections(number)
            empty = 0 if len(detections) else empty + 1
            if empty > MAX_EMPTY_FRAMES:
                number = int(frames[frames > number].min(initial=end + 1))
                continue
            stamp = last.stamp + (number - last.number) / self.rate
            yield Frame(
                number, stamp if last.number else (number - 1) / self.rate, None, detections
            )
            number += 1

"""Opening whatever the user names as input."""

from pathlib import Path

import cv2

from vot_tracking.errors import InputError
from vot_tracking.io.bags.files import is_bag, require_bags
from vot_tracking.io.mot import MotSource, SequenceInfo, read_sequence_info
from vot_tracking.io.source import Source
from vot_tracking.io.streams import Stream, StreamSource
from vot_tracking.io.video import ImageFolderSource, VideoSource

TABLE_SUFFIXES = (".txt", ".csv", ".tsv", ".det")


def open_input(
    path: Path | Stream,
    *,
    fps: float | None = None,
    topic: str | None = None,
    with_images: bool = False,
    needs_images: bool = False,
) -> Source:
    """Open a video, an image folder, a MOT file, a MOT sequence folder, a bag or a stream.

    `with_images` asks for images even where a sequence has detections, and `needs_images`
    passes over the detections that an input has.
    """
    if topic and not (isinstance(path, Path) and (not path.exists() or is_bag(path))):
        raise InputError(f"--topic applies only to bags, and {path} is none")
    if isinstance(path, Stream):
        return _open_stream(path, fps)
    if not path.exists():
        raise InputError(f"{path} does not exist")
    if is_bag(path):
        if fps:
            raise InputError(f"--fps does not apply to {path}: a bag has its own stamps")
        require_bags()
        from vot_tracking.io.bags.source import BagSource

        return BagSource(path, topic, needs_images=needs_images)
    info = read_sequence_info(path) if path.is_dir() else SequenceInfo()
    table = path.is_file() and path.suffix.lower() in TABLE_SUFFIXES
    if (table or (path / "det" / "det.txt").is_file()) and not (needs_images and info.images):
        if needs_images:
            raise InputError(f"{path} holds detections, but no images to run a detector on")
        return MotSource(path, fps, with_images=with_images)
    if path.is_dir():
        return ImageFolderSource(info.images or path, fps or info.rate)
    return VideoSource(path, fps)


def _open_stream(stream: Stream, fps: float | None) -> Source:
    """A file behind a URL has a length and its own times, and is read as a video."""
    capture = stream.open()
    if not capture.isOpened():
        raise InputError(f"cannot open {stream}")
    if 1 < capture.get(cv2.CAP_PROP_FRAME_COUNT) < 1e9:
        return VideoSource(stream, fps, capture)
    return StreamSource(stream, capture, fps)

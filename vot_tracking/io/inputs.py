"""Opening whatever the user names as input."""

from collections.abc import Sequence
from pathlib import Path

import cv2

from vot_tracking.errors import InputError
from vot_tracking.io.bags.files import is_bag, open_bag
from vot_tracking.io.bags.source import BagSource
from vot_tracking.io.mot import read_sequence_info
from vot_tracking.io.sequences import MotSource
from vot_tracking.io.source import Source, Wishes
from vot_tracking.io.streams import Stream, StreamSource
from vot_tracking.io.video import ImageFolderSource, VideoSource, list_images, list_videos

TABLE_SUFFIXES = (".txt", ".csv", ".tsv", ".det")
USUAL = Wishes()


def open_input(
    path: Path | Stream,
    *,
    fps: float | None = None,
    topics: Sequence[str] = (),
    detections: Path | None = None,
    wishes: Wishes = USUAL,
) -> Source:
    """Open a video, an image folder, a MOT file, a sequence folder, a bag or a stream.

    `detections` is a file of boxes for its frames.
    """
    if topics and not (isinstance(path, Path) and (not path.exists() or is_bag(path))):
        raise InputError(f"--topic applies only to bags, and {path} is none")
    if isinstance(path, Path) and not path.exists():
        raise InputError(f"{path} does not exist")
    table = isinstance(path, Path) and path.is_file() and path.suffix.lower() in TABLE_SUFFIXES
    if detections and (isinstance(path, Stream) or table or is_bag(path)):
        raise InputError(f"--detections goes with a video or a folder of images, not with {path}")
    if detections and wishes.needs_images:
        raise InputError("--detections takes the place of a detector, so name only one of the two")
    if isinstance(path, Stream):
        return _open_stream(path, fps)
    if is_bag(path):
        if fps:
            raise InputError(f"--fps does not apply to {path}: a bag has its own stamps")
        return BagSource(open_bag(path), topics, wishes)
    return _open_files(path, fps, detections, wishes, table=table)


def input_files(source: Path | Stream) -> list[Path]:
    """Return the files and folders that `open_input` may read for `source`."""
    if isinstance(source, Stream):
        address = str(source.address)
        return [Path(address[len("file://") :])] if address.lower().startswith("file://") else []
    if source.name == "metadata.yaml":
        source = source.parent
    if not source.is_dir():
        return [source]
    if is_bag(source):
        return [source, *filter(is_bag, source.iterdir())]
    videos = list_videos(source)
    lone_video = videos if len(videos) == 1 else []
    images = list_images(read_sequence_info(source).images or source)
    return [source, source / "det" / "det.txt", *lone_video, *images]


def _open_files(
    path: Path, fps: float | None, detections: Path | None, wishes: Wishes, *, table: bool
) -> Source:
    own = path if table else path / "det" / "det.txt"
    if not (detections or own.is_file()):
        return _open_images(path, fps)
    if wishes.needs_images:
        if table or not _has_images(path):
            raise InputError(f"{path} holds detections, but no images to run a detector on")
        return _open_images(path, fps)
    if detections:
        return MotSource(detections, fps, _open_images(path, fps))
    with_images = wishes.images and not table and _has_images(path)
    return MotSource(own, fps, _open_images(path, fps) if with_images else None)


def _has_images(folder: Path) -> bool:
    frames = read_sequence_info(folder).images
    return bool(frames and list_images(frames)) or len(list_videos(folder)) == 1


def _open_images(path: Path, fps: float | None) -> Source:
    """A video, a folder of images, or a sequence folder with either."""
    if not path.is_dir():
        return VideoSource(path, fps)
    info = read_sequence_info(path)
    frames, videos = info.images or path, list_videos(path)
    if len(videos) == 1 and not list_images(frames):
        return VideoSource(videos[0], fps or info.rate)
    return ImageFolderSource(frames, fps or info.rate)


def _open_stream(stream: Stream, fps: float | None) -> Source:
    """A file behind a URL has a length and its own times, and is read as a video."""
    capture = stream.open()
    if not capture.isOpened():
        raise InputError(f"cannot open {stream}")
    if 1 < capture.get(cv2.CAP_PROP_FRAME_COUNT) < 1e9:
        return VideoSource(stream, fps, capture)
    return StreamSource(stream, capture, fps)

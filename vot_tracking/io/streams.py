"""Webcams and network streams as input."""

import math
import queue
import re
import threading
import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import cv2

from vot_tracking.arrays import Array
from vot_tracking.errors import InputError
from vot_tracking.io.source import Frame, Source

TIMEOUT = 5.0
"""Seconds of silence after which a stream is opened anew."""
PATIENCE = 30.0
"""Seconds for which that is tried before the input is taken to have ended."""
RETRY = 0.3
QUEUED, WAITED = 30, 0.3
"""Frames and seconds. Beyond either the oldest is dropped, so that a slow tracker keeps up."""
TIMED = ("rtsp", "rtp", "rtmp", "srt")
"""The protocols that carry the camera's own times. For others FFmpeg may make some up."""
SLEW = 0.001
"""Assumed: the share by which a camera's clock may be sped up or slowed to follow ours."""


def public_address(address: str) -> str:
    """Return a URL's scheme, host and port. Cameras take their password in any other part."""
    scheme, separator, rest = address.partition("://")
    if not separator or scheme.lower() == "file":
        return address
    # An @ after the first slash may end a password that holds a slash, so no host is certain.
    host = re.fullmatch(
        r"([^/?#]*@)?(?P<host>[\w.-]+|\[[\w:]+\])(?P<port>:\d+)?([/?#][^@]*)?", rest
    )
    return f"{scheme}://{host['host']}{host['port'] or ''}" if host else f"{scheme}://..."


@dataclass(frozen=True)
class Stream:
    """A camera's number or device, or a URL."""

    address: int | str

    def __str__(self) -> str:
        """Without a password."""
        if isinstance(self.address, int):
            return f"camera {self.address}"
        return public_address(self.address)

    def open(self) -> cv2.VideoCapture:
        """A capture, which may have failed to open."""
        names = ("CAP_PROP_OPEN_TIMEOUT_MSEC", "CAP_PROP_READ_TIMEOUT_MSEC")
        if "://" not in str(self.address) or not hasattr(cv2, names[0]):
            return cv2.VideoCapture(self.address)
        timeouts = [item for name in names for item in (getattr(cv2, name), int(1e3 * TIMEOUT))]
        return cv2.VideoCapture(self.address, cv2.CAP_FFMPEG, timeouts)


def file_or_stream(text: str) -> Path | Stream:
    """What an INPUT argument names. A file wins over a camera of the same number."""
    if text.isdecimal() and not Path(text).exists():
        return Stream(int(text))
    live = re.match(r"[a-z][a-z0-9+.-]*://|/dev/(video|v4l/)", text, re.IGNORECASE)
    return Stream(text) if live else Path(text)


class StreamClock:
    """Stamps by the steps of a stream's own times, since a network delivers in bursts."""

    def __init__(self) -> None:
        """Start with no frame."""
        self._own, self._stamp = math.nan, -math.inf

    def stamp(self, arrival: float, own: float) -> float:
        """Of a frame that came at `arrival`. Its `own` time is NaN if it has none."""
        step, self._own = own - self._own, own
        stamp = self._stamp + step * (1 + math.copysign(SLEW, arrival - self._stamp - step))
        believed = 0 < step < TIMEOUT and arrival - stamp < TIMEOUT
        self._stamp = stamp if believed else max(arrival, self._stamp + 1e-3)
        return self._stamp


class StreamSource(Source):
    """Frames as they come. A stream that drops out is opened again."""

    def __init__(self, stream: Stream, capture: cv2.VideoCapture, fps: float | None) -> None:
        """`capture` is the stream's, open. `fps` is only the rate of a video that is written."""
        super().__init__()
        self.live, self._stream, self._capture = True, stream, capture
        stated = capture.get(cv2.CAP_PROP_FPS)
        self.rate = fps or (stated if 1 <= stated <= 240 else self.rate)
        self._queue: queue.Queue[tuple[float, float, Array]] = queue.Queue(QUEUED)
        self._closing = threading.Event()
        self._dropouts = self._dropped = 0

    def frames(self) -> Iterator[Frame]:
        """Until the user stops it, or the stream stays away."""
        reader, number = threading.Thread(target=self._read, daemon=True), 0
        reader.start()
        try:
            while (reader.is_alive() or not self._queue.empty()) and not self.stopped():
                with suppress(queue.Empty):
                    arrival, stamp, image = self._queue.get(timeout=0.1)
                    if time.monotonic() - arrival > WAITED and not self._queue.empty():
                        self._dropped += 1
                        continue
                    number += 1
                    yield Frame(number, stamp, image)
            if not number and not self.stopped():
                raise InputError(f"{self._stream} sends no image that OpenCV can read")
        finally:
            if not reader.is_alive():
                self.warnings.append(f"{self._stream} did not come back within {PATIENCE:g} s")
            self._closing.set()
            reader.join(TIMEOUT + 1)
            counts = {
                "time(s) it dropped out": self._dropouts,
                "frame(s) came too fast": self._dropped,
            }
            self.warnings += [f"{self._stream}: {n} {what}" for what, n in counts.items() if n]

    def _read(self) -> None:
        # The time of day may be set while it runs, and stamps must not jump.
        offset, heard, flowing = time.time() - time.monotonic(), time.monotonic(), True
        clock, timed = StreamClock(), str(self._stream).lower().startswith(TIMED)
        while not self._closing.is_set() and time.monotonic() - heard < PATIENCE:
            readable, image = self._capture.read()
            if readable:
                heard = time.monotonic()
                own = self._capture.get(cv2.CAP_PROP_POS_MSEC) / 1e3 if timed else math.nan
                self._put(heard, offset + clock.stamp(heard, own), image)
            else:
                self._dropouts += flowing
                self._capture.release()
                if not self._closing.wait(RETRY):
                    self._capture = self._stream.open()
            flowing = readable
        self._capture.release()

    def _put(self, arrival: float, stamp: float, image: Array) -> None:
        if self._queue.full():
            with suppress(queue.Empty):
                self._queue.get_nowait()
                self._dropped += 1
        self._queue.put((arrival, stamp, image))

"""Finding a model by its name, and fetching it once from its publisher."""

import hashlib
import http.client
import os
import sys
import tempfile
import time
import urllib.error
import urllib.request
from pathlib import Path
from typing import IO, NamedTuple

from vot_tracking.errors import InputError
from vot_tracking.interruption import interruptible

PUBLISHER = "https://github.com/Megvii-BaseDetection/YOLOX/releases/download/0.1.1rc0/"
DEFAULT_MODEL = "yolox_nano"
SILENCE, LONGEST = 15.0, 600.0
"""Seconds: without a byte, and in all."""
PAUSES = (1.0, 3.0)
"""Seconds before each further try."""
BUSY = (408, 429, 500, 502, 503, 504)
"""The answers of a server that may do better in a moment."""


class KnownModel(NamedTuple):
    """A published file."""

    size: int
    sha256: str


KNOWN_MODELS = {
    "yolox_nano": KnownModel(
        3_659_407, "c789161ed43c8269fcd4e67c67eeeb4e80c622da2eb296a20bc6007bd18a0b7d"
    ),
    "yolox_tiny": KnownModel(
        20_219_662, "427cc366d34e27ff7a03e2899b5e3671425c262ea2291f88bb942bc1cc70b0f7"
    ),
}


def cache_folder() -> Path:
    """Where the user's files of this package are kept."""
    return Path(os.environ.get("XDG_CACHE_HOME") or "~/.cache", "vot_tracking").expanduser()


def model_at_hand(name: str) -> Path | None:
    """The file of a named model, if it need not be fetched."""
    return next((place for place in _places(name) if place.is_file()), None)


def _places(name: str) -> list[Path]:
    own = [Path(folder).expanduser()] if (folder := os.environ.get("VOT_MODELS")) else []
    return [folder / f"{name}.onnx" for folder in (*own, cache_folder())]


def find_model(model: str) -> Path:
    """The file for a path or a name. A known model that is nowhere yet is fetched."""
    path = Path(model or DEFAULT_MODEL).expanduser()
    if path.is_file() or os.sep in model:
        return path
    name = path.name.removesuffix(".onnx")
    if found := model_at_hand(name):
        return found
    places = _places(name)
    if name not in KNOWN_MODELS:
        raise InputError(
            f"it is no file, is not in {places[0].parent}, and is none of {', '.join(KNOWN_MODELS)}"
        )
    url = f"{(os.environ.get('VOT_MODEL_URL') or PUBLISHER).rstrip('/')}/{name}.onnx"
    try:
        with interruptible():
            _fetch_patiently(url, places[0], KNOWN_MODELS[name])
    except (OSError, ValueError, http.client.HTTPException) as error:
        raise InputError(
            f"cannot fetch {url} ({getattr(error, 'reason', error)}); "
            f"get {name}.onnx by other means and put it at {places[0]}"
        ) from error
    return places[0]


def _fetch_patiently(url: str, target: Path, expected: KnownModel) -> None:
    """Try again after what may pass: a lost connection, silence, or a server in trouble."""
    for pause in PAUSES:
        try:
            return _fetch(url, target, expected)
        except (urllib.error.URLError, ConnectionError, TimeoutError) as error:
            if isinstance(error, urllib.error.HTTPError) and error.code not in BUSY:
                raise
            print(f"  {error}; trying again in {pause:g} s", file=sys.stderr, flush=True)
            time.sleep(pause)
    return _fetch(url, target, expected)


def _fetch(url: str, target: Path, expected: KnownModel) -> None:
    """`target` appears only when it is whole and right, also if several nodes fetch at once."""
    target.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix=".partial-", dir=target.parent) as folder:
        partial = Path(folder, target.name)
        print(f"Fetching {url} into {target.parent} ...", file=sys.stderr, flush=True)
        with urllib.request.urlopen(url, timeout=SILENCE) as response, partial.open("wb") as file:
            _copy(response, file, expected.size)
            file.flush()
            os.fsync(file.fileno())
        if hashlib.sha256(partial.read_bytes()).hexdigest() != expected.sha256:
            raise ValueError("what came does not have the published SHA-256")
        partial.replace(target)


def _copy(response: http.client.HTTPResponse, file: IO[bytes], size: int) -> None:
    """Say so at each quarter, in whole lines, which is what `ros2 launch` passes on."""
    deadline, done = time.monotonic() + LONGEST, 0
    while done <= size and (chunk := response.read1(65536)):
        file.write(chunk)
        before, done = done, done + len(chunk)
        if 4 * done // size > 4 * before // size:
            print(f"  {done / 1e6:.1f} of {size / 1e6:.1f} MB", file=sys.stderr, flush=True)
        if time.monotonic() > deadline:
            raise TimeoutError(f"not done after {LONGEST:.0f} s")
    if response.length:
        raise ConnectionError(f"the connection ended after {done} bytes")

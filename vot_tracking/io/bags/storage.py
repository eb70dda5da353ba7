"""The recorded messages of a bag, whatever state it is in.

`metadata.yaml` is never read: it is often missing or wrong, and the storage files hold it all.
"""

import functools
import shutil
import tempfile
import weakref
from collections import Counter
from collections.abc import Collection, Generator, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import zstandard
from rosbags import rosbag1, rosbag2

from vot_tracking.errors import InputError
from vot_tracking.io.bags.codec import decode
from vot_tracking.io.bags.files import ZSTD, storage_files, storage_format
from vot_tracking.io.bags.recording import Raw
from vot_tracking.io.bags.salvage import inflate, salvage_mcap, salvage_ros1, salvage_sqlite

_SALVAGERS = {"mcap": salvage_mcap, "ros1": salvage_ros1, "sqlite": salvage_sqlite}


class Bag:
    """A `Recording` in one or more storage files, which are read one after another."""

    decode = staticmethod(decode)

    def __init__(self, path: Path) -> None:
        """Find the files and list their topics."""
        self.name = str(path)
        self._files = storage_files(path)
        self._unpacked: dict[Path, Path] = {}
        self.damage: dict[str, str] = {}
        self.kinds: dict[str, str] = {}
        self.counts: Counter[str] = Counter()
        for file in self._files:
            with self._opened(file) as (plain, reader):
                if reader:
                    topics = [
                        (item.topic, item.msgtype, item.msgcount) for item in reader.connections
                    ]
                found = (
                    topics
                    if reader
                    else ((raw.topic, raw.kind, 1) for raw in self._salvage(file, plain))
                )
                for topic, kind, count in found:
                    if count:
                        self.kinds[topic] = kind
                        self.counts[topic] += count
        if not self.kinds:
            raise InputError("; ".join((f"{path} holds no messages", *self.damage.values())))

    def records(self, topics: Collection[str]) -> Generator[Raw, None, None]:
        """The messages of these topics, in the order of recording."""
        for file in self._files:
            with self._opened(file) as (plain, reader):
                for raw in self._read(file, plain, reader, topics):
                    # rosbag2 can compress each message on its own. No CDR starts like that.
                    packed = not raw.ros1_definition and raw.data.startswith(ZSTD)
                    yield _unpacked(raw) if packed else raw

    def _read(self, file: Path, plain: Path, reader: Any, topics: Collection[str]) -> Iterator[Raw]:
        done = -1
        if reader:
            connections = [item for item in reader.connections if item.topic in topics]
            ros1 = isinstance(reader, rosbag1.Reader)
            # Whatever the library trips over, reading from the front may get further.
            with suppress(Exception):
                for item, done, data in reader.messages(connections) if connections else ():
                    yield Raw(item.topic, item.msgtype, done, bytes(data), item.msgdef.data * ros1)
                return
        yield from (
            raw for raw in self._salvage(file, plain) if raw.topic in topics and raw.time > done
        )

    def _salvage(self, file: Path, plain: Path) -> Iterator[Raw]:
        self.damage[str(file)] = f"{file} is cut off or damaged; using the messages that are whole"
        # Damage can surface as any exception, and always means that the readable part has ended.
        with suppress(Exception):
            yield from _SALVAGERS[storage_format(plain)](plain)

    @contextmanager
    def _opened(self, file: Path) -> Iterator[tuple[Path, Any]]:
        """The uncompressed file, and its `rosbags` reader or None if that refuses it."""
        plain = self._plain(file)
        with tempfile.TemporaryDirectory(prefix="vot-bag-") as folder:
            reader = _open_reader(plain, Path(folder))
            try:
                yield plain, reader
            finally:
                if reader:
                    reader.close()

    def _plain(self, file: Path) -> Path:
        """`file`, or an unpacked copy if it is compressed as a whole.

        The first file's copy stays, since that is where topics are probed. Of the others only the
        latest does, so that a long recording never lies unpacked on the disk.
        """
        if storage_format(file) != "zstd":
            return file
        if file not in self._unpacked:
            for other in set(self._unpacked) - {self._files[0]}:
                self._unpacked.pop(other).unlink()
            plain = self._scratch / str(self._files.index(file))
            with file.open("rb") as packed, plain.open("wb") as copy, suppress(zstandard.ZstdError):
                shutil.copyfileobj(zstandard.ZstdDecompressor().stream_reader(packed), copy)
            self._unpacked[file] = plain
        return self._unpacked[file]

    @functools.cached_property
    def _scratch(self) -> Path:
        """A folder that goes when the bag does."""
        folder = tempfile.mkdtemp(prefix="vot-bag-")
        weakref.finalize(self, shutil.rmtree, folder, ignore_errors=True)
        return Path(folder)


def _open_reader(path: Path, scratch: Path) -> Any:
    kind, log = storage_format(path), Path(f"{path}-wal")
    if kind not in _SALVAGERS or (log.exists() and log.stat().st_size):
        return None
    # rosbags goes by the extension, and we by the content.
    link = scratch / {"mcap": "link.mcap", "sqlite": "link.db3", "ros1": "link.bag"}[kind]
    link.symlink_to(path.absolute())
    reader: Any = rosbag1.Reader(link) if kind == "ros1" else rosbag2.Reader(link)
    try:
        reader.open()
    except Exception:  # noqa: BLE001
        return None
    return reader


def _unpacked(raw: Raw) -> Raw:
    try:
        return raw._replace(data=inflate(raw.data, "zstd"))
    except zstandard.ZstdError:
        return raw

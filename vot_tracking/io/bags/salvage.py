"""Reading a storage file front to back, for recordings that were cut off before their index.

`rosbags` starts from the index, and so refuses such files. Each reader here yields what is whole
and then ends, or raises if the damage is of another kind.
"""

import bz2
import io
import shutil
import sqlite3
import struct
import tempfile
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path
from typing import IO, Any

import lz4.frame
import zstandard

from vot_tracking.io.bags.recording import Raw

MAX_RECORD = 2**31


def inflate(data: bytes, method: str) -> bytes:
    """As much of a compressed stream as there is."""
    if method in ("", "none"):
        return data
    inflaters: dict[str, Any] = {
        "bz2": bz2.BZ2Decompressor,
        "lz4": lz4.frame.LZ4FrameDecompressor,
        "zstd": zstandard.ZstdDecompressor().decompressobj,
    }
    return bytes(inflaters[method]().decompress(data))


def _sized(stream: IO[bytes], width: int = 4, *, partial: bool = False) -> bytes:
    """Bytes after their length, which has `width` bytes itself."""
    prefix = stream.read(width)
    size = int.from_bytes(prefix, "little")
    data = stream.read(min(size, MAX_RECORD))
    if len(prefix) < width or (len(data) < size and not partial):
        raise EOFError
    return data


def salvage_mcap(path: Path) -> Iterator[Raw]:
    """Records are an opcode, a length and a body; chunks hold more of them."""
    kinds: dict[bytes, str] = {}
    channels: dict[bytes, tuple[str, str]] = {}

    def records(stream: IO[bytes]) -> Iterator[Raw]:
        while (opcode := stream.read(1)) not in (b"", b"\x00", b"\x0f"):
            body = io.BytesIO(_sized(stream, 8, partial=opcode == b"\x06"))
            key = body.read(2)
            if opcode == b"\x03":
                kinds[key] = _sized(body).decode()
            elif opcode == b"\x04":
                kind = kinds.get(body.read(2), "")
                channels[key] = _sized(body).decode(), kind
            elif opcode == b"\x05":
                yield Raw(*channels[key], struct.unpack("<4xQ8x", body.read(20))[0], body.read())
            elif opcode == b"\x06":
                body.seek(28)
                method = _sized(body).decode()
                yield from records(io.BytesIO(inflate(_sized(body, 8, partial=True), method)))

    with path.open("rb") as file:
        file.seek(8)
        yield from records(file)


def _ros1_fields(data: bytes) -> dict[bytes, bytes]:
    stream, fields = io.BytesIO(data), {}
    while stream.tell() < len(data):
        name, _, value = _sized(stream).partition(b"=")
        fields[name] = value
    return fields


def salvage_ros1(path: Path) -> Iterator[Raw]:
    """Records are a header of named fields and a body; chunks hold more of them."""
    connections: dict[bytes, tuple[str, str, str]] = {}

    def records(stream: IO[bytes], end: int) -> Iterator[Raw]:
        while stream.tell() < end:
            header = _ros1_fields(_sized(stream))
            body = _sized(stream, partial=header[b"op"] == b"\x05")
            if header[b"op"] == b"\x07":
                fields = _ros1_fields(body)
                kind, definition = fields[b"type"].decode(), fields[b"message_definition"].decode()
                connections[header[b"conn"]] = (
                    header[b"topic"].decode(),
                    kind.replace("/", "/msg/"),
                    definition,
                )
            elif header[b"op"] == b"\x02":
                topic, kind, definition = connections[header[b"conn"]]
                seconds, nanoseconds = struct.unpack("<II", header[b"time"])
                yield Raw(topic, kind, seconds * 10**9 + nanoseconds, body, definition)
            elif header[b"op"] == b"\x05":
                # The chunk that was being written has no length yet, and runs to the file's end.
                chunk = inflate(body or stream.read(), header[b"compression"].decode())
                yield from records(io.BytesIO(chunk), len(chunk))

    with path.open("rb") as file:
        file.readline()
        yield from records(file, path.stat().st_size)


def salvage_sqlite(path: Path) -> Iterator[Raw]:
    """In the order of writing, which needs no index."""
    with tempfile.TemporaryDirectory() as folder:
        address = f"{path.absolute().as_uri()}?immutable=1"
        if (log := Path(f"{path}-wal")).exists():
            # SQLite would write the log into the database, so it gets copies.
            shutil.copyfile(log, Path(folder, "bag-wal"))
            address = Path(shutil.copyfile(path, Path(folder, "bag"))).as_uri()
        with closing(sqlite3.connect(address, uri=True)) as database:
            # This makes SQLite accept a file that is shorter than its header says.
            database.execute("PRAGMA writable_schema = ON")
            topics = {
                row[0]: row[1:] for row in database.execute("SELECT id, name, type FROM topics")
            }
            for topic, time, data in database.execute(
                "SELECT topic_id, timestamp, data FROM messages"
            ):
                yield Raw(topics[topic][0], topics[topic][1], time, data)

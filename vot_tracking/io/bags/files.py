"""Recognising bags, which must work without the packages that read them."""

from pathlib import Path

from vot_tracking.errors import InputError, import_extra
from vot_tracking.io.bags.recording import Recording
from vot_tracking.io.video import natural_order

ZSTD = b"\x28\xb5\x2f\xfd"
_MAGIC = {b"\x89MCAP": "mcap", b"SQLite format 3": "sqlite", b"#ROSBAG V2.0": "ros1", ZSTD: "zstd"}
_SUFFIXES = (".mcap", ".db3", ".bag", ".bag.active", ".mcap.zstd", ".db3.zstd")


def storage_format(path: Path) -> str:
    """`mcap`, `sqlite`, `ros1` or `zstd` by the file's first bytes, or else empty."""
    with path.open("rb") as file:
        start = file.read(16)
    return next((name for magic, name in _MAGIC.items() if start.startswith(magic)), "")


def is_bag(path: Path) -> bool:
    """Whether `path` is a storage file, a `metadata.yaml`, or a folder with either."""
    if path.is_dir():
        return any(
            item.name.lower().endswith((*_SUFFIXES, "metadata.yaml")) for item in path.iterdir()
        )
    named = path.name == "metadata.yaml" or path.name.lower().endswith(_SUFFIXES)
    return named or (path.is_file() and bool(storage_format(path)))


def storage_files(path: Path) -> list[Path]:
    """The bag's storage files, in the order of their numbers."""
    folder = path.parent if path.name == "metadata.yaml" else path
    if not folder.is_dir():
        if not storage_format(path):
            raise InputError(f"{path} is no MCAP, SQLite or ROS 1 bag")
        return [path]
    files = {
        item
        for item in folder.iterdir()
        if item.is_file() and item.name.lower().endswith(_SUFFIXES)
    }
    # Playing a compressed bag leaves unpacked copies beside it.
    files -= {item.with_suffix("") for item in files if item.suffix == ".zstd"}
    if not files:
        raise InputError(f"{folder} has no .mcap, .db3 or .bag file")
    return sorted(files, key=natural_order)


def require_bags() -> None:
    """Say which extra to install, unless bags can be read and written."""
    for module in ("rosbags", "zstandard", "lz4"):
        import_extra(module, extra="bags", purpose="a bag")


def open_bag(path: Path) -> Recording:
    """Or say what is missing."""
    require_bags()
    from vot_tracking.io.bags.storage import Bag

    return Bag(path)

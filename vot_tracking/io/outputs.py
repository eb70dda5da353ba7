"""Choosing writers by extension, and replacing files only once the new ones are whole."""

import os
import shutil
import tempfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path

from vot_tracking.errors import OutputError
from vot_tracking.io.bags.files import is_bag, require_bags
from vot_tracking.io.writers import (
    AnnotatedVideoWriter,
    CsvWriter,
    MotWriter,
    Writer,
    WriterOptions,
)


def _bag_writer(path: Path, options: WriterOptions) -> Writer:
    require_bags()
    from vot_tracking.io.bags.writer import BagWriter

    return BagWriter(path, options)


WRITERS: dict[str, Callable[[Path, WriterOptions], Writer]] = {
    ".txt": MotWriter,
    ".csv": CsvWriter,
    ".mcap": _bag_writer,
    ".mp4": AnnotatedVideoWriter,
}


def check_outputs(paths: Sequence[Path], *, inputs: Sequence[Path]) -> None:
    """Refuse unknown formats, and outputs that would damage an input or replace each other."""
    for path in paths:
        if path.suffix.lower() not in WRITERS:
            raise OutputError(f"{path}: the extension must be one of {', '.join(WRITERS)}")
    protect_inputs(paths, inputs)


def protect_inputs(outputs: Sequence[Path], inputs: Sequence[Path]) -> None:
    """Raise `OutputError` if an output is an input, another output, or a new part of a bag."""
    for index, path in enumerate(outputs):
        if any(_is_same(path, other) for other in (*inputs, *outputs[:index])):
            raise OutputError(f"{path} is also an input or another output")
        folder = path.absolute().parent
        in_input = any(_is_same(folder, other) for other in inputs)
        if in_input and path.suffix.lower() == ".mcap" and is_bag(folder):
            raise OutputError(f"{path} would become a part of the bag that is read")


def _is_same(first: Path, second: Path) -> bool:
    if first.exists() and second.exists():
        return first.samefile(second)
    return first.resolve() == second.resolve()


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A scratch path whose file takes the place of `path` if the block ends without error."""
    target = path.resolve()
    if target.exists() and not target.is_file():
        raise OutputError(f"cannot write {path}: it is not a regular file")
    try:
        folder = Path(tempfile.mkdtemp(prefix=".vot-partial-", dir=target.parent))
    except OSError as error:
        raise OutputError(f"cannot write {path}: {error.strerror}") from error
    try:
        scratch = folder / f"output{path.suffix.lower()}"
        yield scratch
        if scratch.exists():
            with scratch.open("rb") as file:
                os.fsync(file.fileno())
            if target.exists():
                shutil.copymode(target, scratch)
            scratch.replace(target)
    finally:
        shutil.rmtree(folder, ignore_errors=True)


@contextmanager
def open_outputs(paths: Sequence[Path], options: WriterOptions) -> Iterator[list[Writer]]:
    """A writer for each path. No file is replaced until all writers have closed."""
    with ExitStack() as files, ExitStack() as closing:
        writers = []
        for path in paths:
            writers.append(
                WRITERS[path.suffix.lower()](files.enter_context(replacing(path)), options)
            )
            closing.callback(writers[-1].close)
        yield writers

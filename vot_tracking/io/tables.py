"""Tables of numbers in text files, as people and spreadsheets save them.

Columns are found by place or by name. Both ways split lines and read numbers alike.
"""

import csv
import re
from collections import Counter
from collections.abc import Callable, Collection, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from vot_tracking.arrays import Array
from vot_tracking.errors import InputError
from vot_tracking.io.text import read_text

_PLAIN = str.maketrans("\N{MINUS SIGN}", "-", " '\N{NO-BREAK SPACE}\N{NARROW NO-BREAK SPACE}")
_COMMENT = re.compile(r"(^|\s)#(\s.*|$)|^\s*#.*")
_SPACES = " "
"""As a separator: any run of white space."""
_HEADER_WITHIN = 20
"""Lines: room for a title, comments or Excel's ``sep=;`` above the header."""


def read_table(path: Path, *, min_columns: int, max_columns: int) -> tuple[Array, Array, list[str]]:
    """The rows (N, columns), each one's line number, and the heading's names.

    Commas, semicolons, tabs or spaces separate the columns. Blank lines, ``#`` comments and
    rows of text above the numbers are passed over.
    """
    rows: dict[int, list[str]] = {}
    heading, open_ended = list[str](), set[int]()
    for line, text in enumerate(re.sub("[\"']", "", read_text(path)).split("\n"), start=1):
        content = _COMMENT.sub("", text).strip().rstrip(",;|\t ")
        cells = _cells(content, _separator(content))
        if not cells or cells == heading:
            continue
        if not rows and 2 * sum(map(_is_number, cells)) <= len(cells):
            # A row of units has as many cells as the names above it.
            heading = heading if len(heading) == len(cells) else cells
            continue
        rows[line] = cells
        open_ended.update([line] * text.rstrip(" ").endswith(tuple(",;|\t")))
        if not min_columns <= len(cells) <= max_columns:
            expected = f"expected {min_columns} to {max_columns}"
            raise InputError(f"{path}, line {line}: {len(cells)} columns, {expected}")
    _check_widths(path, rows, open_ended)
    names = [f"column {place + 1}" for place in range(max_columns)]
    return to_numbers(path, rows, names, blank=""), np.array(list(rows)), heading


def _check_widths(path: Path, rows: Mapping[int, list[str]], open_ended: Collection[int]) -> None:
    """Blame the line that differs from most. One that ends in a separator has less of a say."""
    votes = Counter[int]()
    for line, cells in rows.items():
        votes[len(cells)] += 2 - (line in open_ended)
    if len(votes) > 1:
        usual = votes.most_common(1)[0][0]
        model = next(line for line, cells in rows.items() if len(cells) == usual)
        line, width = next(
            (line, len(cells)) for line, cells in rows.items() if len(cells) != usual
        )
        cause = f"; column {width + 1} is empty" * (width < usual and line in open_ended)
        raise InputError(
            f"{path}, line {line}: {width} columns, but line {model} has {usual}{cause}"
        )


class Header(NamedTuple):
    """A table's row of column names."""

    line: int
    """From 1."""
    separator: str
    names: list[str]


def find_header(path: Path, accepts: Callable[[list[str]], bool]) -> Header | None:
    """Return the first of the top lines whose column names `accepts` takes for a header."""
    for line, text in enumerate(read_text(path).split("\n")[:_HEADER_WITHIN], start=1):
        for separator in f",;\t|{_SPACES}":
            names = _names(_cells(text.lstrip("# "), separator))
            if accepts(names):
                return Header(line, separator, names)
    return None


def has_columns(path: Path, names: Collection[str]) -> bool:
    """Whether the file has a header with all these names."""
    return find_header(path, set(names).issubset) is not None


def read_columns(
    path: Path, required: Sequence[str], optional: Sequence[str] = ()
) -> tuple[dict[str, Array], Array]:
    """The named columns, with NaN for an empty cell, and each row's line number."""
    header = find_header(path, lambda names: required[0] in names)
    if header is None:
        raise InputError(f"{path} has no header with the columns {', '.join(required)}")
    if missing := [name for name in required if name not in header.names]:
        raise InputError(f"{path} lacks the column(s) {', '.join(missing)}")
    names = [name for name in (*required, *optional) if name in header.names]
    rows = read_cells(path, header, names)
    table = to_numbers(path, rows, names, blank="nan")
    return dict(zip(names, table.T, strict=True)), np.array(list(rows))


def read_cells(path: Path, header: Header, names: Sequence[str]) -> dict[int, list[str]]:
    """Return the text of these columns by line number. A row of units is passed over."""
    if repeated := [name for name in names if header.names.count(name) > 1]:
        raise InputError(f"{path} has the column {repeated[0]} twice")
    places, rows = [header.names.index(name) for name in names], {}
    for line, text in enumerate(read_text(path).split("\n")[header.line :], start=header.line + 1):
        cells = _cells(_COMMENT.sub("", text), header.separator)
        units = line == header.line + 1 and not any(map(_is_number, cells))
        if any(cells[len(header.names) :]):
            problem = f"{len(cells)} columns, but the header has {len(header.names)}"
            raise InputError(f"{path}, line {line}: {problem}")
        if any(cells) and not units and _names(cells) != header.names:
            rows[line] = [cells[place] if place < len(cells) else "" for place in places]
    return rows


def _names(cells: list[str]) -> list[str]:
    """As in our CSV, also where a spreadsheet has made ``Cov Cx Cx (px)`` of them."""
    bare = (re.sub(r"[(\[].*[)\]]", "", cell).strip(" \"'<>") for cell in cells)
    return [re.sub(r"[\s_-]+", "_", cell.lower()) for cell in bare]


def _separator(line: str) -> str:
    """What separates a line of numbers. Beside anything else, a comma is a decimal comma."""
    for separator in ";|\t":
        if separator in line and not re.search(r",\s*\t|\t\s*,", line):
            return separator
    return "," if "," in line and not re.search(r"\d[^\S\t]+-?\d", line) else _SPACES


def _cells(line: str, separator: str) -> list[str]:
    if separator == _SPACES:
        return line.split()
    try:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    except csv.Error:
        cells = [line]
    return [cell.strip() for cell in cells]


def _is_number(cell: str) -> bool:
    try:
        float(cell.translate(_PLAIN).replace(",", "."))
    except ValueError:
        return False
    return True


def to_numbers(
    path: Path, rows: Mapping[int, list[str]], names: Sequence[str], *, blank: str
) -> Array:
    """The cells of each line as numbers, with `blank` for an empty one."""
    if not rows:
        raise InputError(f"{path} holds no rows of numbers")
    marks = _PLAIN | _number_marks("\n".join(cell for row in rows.values() for cell in row))
    numbers = []
    for line, row in rows.items():
        for name, cell in zip(names, row, strict=False):
            try:
                numbers.append(float(cell.translate(marks) or blank))
            except ValueError as error:
                raise InputError(
                    f"{path}, line {line}: {name} is {cell!r}, not a number"
                ) from error
    return np.reshape(numbers, (len(rows), -1))


def _number_marks(cells: str) -> dict[int, int | None]:
    """What turns this file's numbers into Python's: ``1,234`` alone could be either kind."""

    def is_decimal(mark: str) -> bool:
        no_thousands = rf"{mark}(?!\d{{3}}$)\d+(e[-+]?\d+)?$|^\D?0{mark}"
        return bool(re.search(no_thousands, cells, re.MULTILINE | re.IGNORECASE))

    comma = is_decimal(",") or "." not in cells
    if comma and not is_decimal(r"\."):
        return {ord(","): ord("."), ord("."): None}
    return {ord(","): ord(".") if comma else None}

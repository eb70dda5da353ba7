"""Tables whose columns are found by name, as spreadsheets save them."""

import csv
import re
from collections.abc import Collection, Sequence
from pathlib import Path

import numpy as np

from vot_tracking.arrays import Array
from vot_tracking.errors import InputError
from vot_tracking.io.text import read_text

_PLAIN = str.maketrans("\N{MINUS SIGN}", "-", " '\N{NO-BREAK SPACE}\N{NARROW NO-BREAK SPACE}")
_HEADER_WITHIN = 20
"""Lines: room for a title, comments or Excel's ``sep=;`` above the header."""


def has_columns(path: Path, names: Collection[str]) -> bool:
    """Whether the file has a header with all these names."""
    return _find_header(read_text(path).split("\n"), names) is not None


def read_columns(
    path: Path, required: Sequence[str], optional: Sequence[str] = ()
) -> tuple[dict[str, Array], Array]:
    """The named columns, with NaN for an empty cell, and each row's line number."""
    text = read_text(path).split("\n")
    found = _find_header(text, required[:1])
    if found is None:
        raise InputError(f"{path} has no header with the columns {', '.join(required)}")
    start, separator, header = found
    if missing := [name for name in required if name not in header]:
        raise InputError(f"{path} lacks the column(s) {', '.join(missing)}")
    names = [name for name in (*required, *optional) if name in header]
    if repeated := [name for name in names if header.count(name) > 1]:
        raise InputError(f"{path} has the column {repeated[0]} twice")
    places = [header.index(name) for name in names]
    rows = {}
    for line, content in enumerate(text[start + 1 :], start=start + 2):
        cells = _cells(content, separator)
        if any(cells) and cells != header and not cells[0].startswith("#"):
            rows[line] = [cells[i].translate(_PLAIN) if i < len(cells) else "" for i in places]
    if not rows:
        raise InputError(f"{path} holds no rows of numbers")
    marks = _number_marks([cell for row in rows.values() for cell in row])
    table = np.empty((len(rows), len(names)))
    for index, (line, row) in enumerate(rows.items()):
        for column, cell in enumerate(row):
            try:
                table[index, column] = float(cell.translate(marks) or "nan")
            except ValueError as error:
                raise InputError(
                    f"{path}, line {line}: {names[column]} is {cell!r}, not a number"
                ) from error
    return dict(zip(names, table.T, strict=True)), np.array(list(rows))


def _find_header(lines: list[str], names: Collection[str]) -> tuple[int, str, list[str]] | None:
    """Its index, the separator and its cells."""
    for index, line in enumerate(lines[:_HEADER_WITHIN]):
        for separator in ",;\t|":
            cells = _cells(line.lstrip("# "), separator)
            if set(names) <= set(cells):
                return index, separator, cells
    return None


def _cells(line: str, separator: str) -> list[str]:
    try:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    except csv.Error:
        cells = [line]
    return [cell.strip().lower() for cell in cells]


def _number_marks(cells: list[str]) -> dict[int, int | None]:
    """What turns this file's numbers into Python's: ``1,234`` alone could be either kind."""
    text = "\n".join(cells)
    fraction = r"(?!\d{3}$)\d+(e[-+]?\d+)?$"
    comma = re.search("," + fraction, text, re.MULTILINE) or "." not in text
    if comma and not re.search(r"\." + fraction, text, re.MULTILINE):
        return {ord(","): ord("."), ord("."): None}
    return {ord(","): ord(".") if comma else None}

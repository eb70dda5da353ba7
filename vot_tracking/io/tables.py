"""Tables of numbers in text files, as people and spreadsheets save them."""

import re
from pathlib import Path

import numpy as np

from vot_tracking.arrays import Array
from vot_tracking.errors import InputError
from vot_tracking.io.text import read_text

_PLAIN = str.maketrans({"\N{MINUS SIGN}": "-", "\N{NO-BREAK SPACE}": " ", '"': "", "'": ""})


def read_table(path: Path, *, min_columns: int, max_columns: int) -> tuple[Array, Array, list[str]]:
    """The rows (N, columns), each one's line number, and the last heading row's names.

    Commas, semicolons, tabs or spaces separate the columns. Blank lines, ``#`` comments and
    rows of text above the numbers are passed over.
    """
    rows: list[list[float]] = []
    lines: list[int] = []
    heading: list[str] = []
    for line, text in enumerate(read_text(path).translate(_PLAIN).split("\n"), start=1):
        cells = _cells(text)
        if not cells or cells == heading:
            continue
        numbers = [_number(cell) for cell in cells]
        count = len(numbers) - numbers.count(None)
        if not rows and 2 * count <= len(cells):
            heading = cells
            continue
        where = f"{path}, line {line}"
        if None in numbers:
            column = numbers.index(None)
            raise InputError(f"{where}: column {column + 1} is {cells[column]!r}, not a number")
        if not min_columns <= count <= max_columns:
            raise InputError(f"{where}: {count} columns, expected {min_columns} to {max_columns}")
        if rows and count != len(rows[0]):
            raise InputError(f"{where}: {count} columns, but line {lines[0]} has {len(rows[0])}")
        rows.append([number for number in numbers if number is not None])
        lines.append(line)
    if not rows:
        raise InputError(f"{path} holds no rows of numbers")
    return np.array(rows), np.array(lines), heading


def _cells(text: str) -> list[str]:
    text = re.sub(r"(^|\s)#(\s.*|$)|^\s*#.*", "", text).strip().rstrip(",;|\t ")
    for separator in ";|\t":
        if separator in text and not re.search(r",\s*\t|\t\s*,", text):
            # Beside another separator, a comma can only be a decimal comma.
            return [cell.strip().replace(",", ".") for cell in text.split(separator)]
    if "," in text and not re.search(r"\d +-?\d", text):
        return [cell.strip() for cell in text.split(",")]
    return text.replace(",", ".").split()


def _number(cell: str) -> float | None:
    try:
        return float(cell)
    except ValueError:
        return None

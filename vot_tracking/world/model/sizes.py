"""How large the things of each class are."""

import math
from collections.abc import Iterable

from vot_tracking.errors import ParameterError
from vot_tracking.parameters import split_assignments

Size = tuple[float, float, float, float]
"""Height, length and width in metres, and the relative deviation of one thing from them."""

_PERSON = (1.75, 0.45, 0.55, 0.06)
KNOWN_SIZES: dict[str, Size] = {
    "person": _PERSON,
    "pedestrian": _PERSON,
    "cyclist": (1.75, 1.75, 0.6, 0.07),
    "bicycle": (1.05, 1.75, 0.6, 0.12),
    "motorcycle": (1.2, 2.1, 0.8, 0.15),
    "car": (1.52, 4.0, 1.7, 0.06),
    "van": (2.1, 5.0, 1.9, 0.15),
    "truck": (3.0, 7.5, 2.4, 0.3),
    "bus": (3.2, 11.5, 2.55, 0.12),
    "dog": (0.55, 0.8, 0.3, 0.35),
    "cat": (0.3, 0.45, 0.18, 0.25),
}
"""Physical."""
UNKNOWN_SIZE: Size = (1.75, 0.3, 0.5, 0.5)
"""A person's, which stands for any: see `shapes`."""
GIVEN_DEVIATION = 0.06
"""Physical: the relative deviation of people's heights, which is taken for a given class too."""


def size_table(entries: Iterable[str]) -> dict[str, Size]:
    """The known sizes, with the entries of `class_sizes` on top, by lower-case class name."""
    table = dict(KNOWN_SIZES)
    for name, text in split_assignments("class_sizes", entries, "car=1.5x4.1x1.7").items():
        try:
            height, length, width = (float(part) for part in text.lower().split("x"))
        except ValueError:
            height = length = width = math.nan
        if not all(0.001 <= side <= 100 for side in (height, length, width)):
            raise ParameterError(
                f"class_sizes: {name} needs HEIGHTxLENGTHxWIDTH, each 0.001 to 100 m, not {text!r}"
            )
        table[name.lower()] = (height, length, width, GIVEN_DEVIATION)
    return table


def size_of(table: dict[str, Size], name: str) -> Size:
    """That of a class, known or not."""
    return table.get(name.lower()) or table.get("*", UNKNOWN_SIZE)

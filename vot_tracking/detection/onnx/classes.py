"""A model's classes, and which of them are wanted."""

import ast
from collections.abc import Mapping, Sequence

import numpy as np

from vot_tracking.arrays import Array
from vot_tracking.class_names import COCO, GROUPS, spelt_out
from vot_tracking.errors import ParameterError


def class_names(
    count: int | None, given: Sequence[str], metadata: Mapping[str, str]
) -> Sequence[str]:
    """The `given` names, else the model's own, else COCO's if the count may be 80, else numbers."""
    if metadata.get("task", "detect") != "detect":
        raise ParameterError(f"onnx.model is a {metadata['task']} model; export one for detection")
    if given := spelt_out(given):
        if count not in (None, len(given)):
            raise ParameterError(
                f"onnx.class_names has {len(given)} names for the model's {count} classes"
            )
        return given
    try:
        stored = ast.literal_eval(metadata["names"])
        return [str(stored[index]) for index in range(count or len(stored))]
    except (LookupError, ValueError, TypeError, SyntaxError):
        return COCO if count is None or count == len(COCO) else [str(k) for k in range(count)]


def wanted_classes(names: Sequence[str], asked: Sequence[str]) -> Array:
    """Which of `names` are asked for by name, number or group; all if none is."""
    wanted = np.full(len(names), not asked)
    for word in asked:
        named = [word in (name, str(index)) for index, name in enumerate(names)]
        wanted |= named if any(named) else [name.lower() in GROUPS.get(word, ()) for name in names]
        if not any(named) and word not in GROUPS:
            raise ParameterError(
                f"onnx.classes: the model has no {word!r}, only {', '.join(names)}"
            )
    if not wanted.any():
        raise ParameterError(
            f"onnx.classes: the model has no {' or '.join(asked)}, only {', '.join(names)}"
        )
    return wanted

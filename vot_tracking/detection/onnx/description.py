"""What an ONNX file says of itself. OpenCV does not tell, and rosdep has no `onnx`."""

from collections.abc import Iterator
from typing import NamedTuple


class Description(NamedTuple):
    """Of a model."""

    size: tuple[int, int] | None
    """The input's width and height, if they are fixed."""
    metadata: dict[str, str]
    external: bool
    """Whether the weights lie in a file beside it."""


def describe(model: memoryview) -> Description:
    """The numbers are those of the fields in onnx.proto."""
    graph = next(iter(_parts(model, 7)), None)
    if graph is None:
        raise ValueError
    metadata = {
        bytes(_parts(entry, 1)[0]).decode(): b"".join(_parts(entry, 2)).decode()
        for entry in _parts(model, 14)
    }
    external = any(_parts(initializer, 13) for initializer in _parts(graph, 5))
    # input, type, tensor type, shape
    shape = graph
    for number in (11, 2, 1, 2):
        if not (found := _parts(shape, number)):
            return Description(None, metadata, external)
        shape = found[0]
    sides = [dict(_fields(dimension)).get(1) for dimension in _parts(shape, 1)]
    fixed = [side for side in sides[2:] if isinstance(side, int) and 0 < side <= 8192]
    return Description((fixed[1], fixed[0]) if len(fixed) == 2 else None, metadata, external)


def _parts(message: memoryview, number: int) -> list[memoryview]:
    return [
        value for key, value in _fields(message) if key == number and isinstance(value, memoryview)
    ]


def _fields(message: memoryview) -> Iterator[tuple[int, int | memoryview]]:
    """The numbers and values of a protocol buffer's fields."""
    position = 0

    def varint() -> int:
        nonlocal position
        value = 0
        for shift in range(0, 70, 7):
            value, position = value | (message[position] & 0x7F) << shift, position + 1
            if message[position - 1] < 0x80:
                return value
        raise ValueError

    while position < len(message):
        number, kind = divmod(varint(), 8)
        if kind == 0:
            yield number, varint()
        else:
            length = varint() if kind == 2 else {1: 8, 5: 4}[kind]
            yield number, message[position : position + length]
            position += length

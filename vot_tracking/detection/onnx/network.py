"""Running an ONNX file, with ONNX Runtime or with OpenCV."""

import importlib.util
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

import cv2

from vot_tracking.arrays import Array
from vot_tracking.errors import InputError, import_extra


@dataclass(frozen=True)
class Network:
    """A loaded model and what its file says about it."""

    run: Callable[[Array], Array]
    """From a (1, 3, H, W) float32 input to the first output."""
    size: tuple[int, int] | None
    """The input's width and height, if they are fixed."""
    metadata: dict[str, str]


def load_network(path: Path, runtime: str, threads: int) -> Network:
    """`runtime` is `onnxruntime`, `opencv`, or `auto` for the first if it is installed."""
    try:
        data = path.read_bytes()
    except OSError as error:
        raise InputError(f"it cannot be read: {error.strerror}") from error
    try:
        size, metadata = _describe(memoryview(data))
    except (IndexError, KeyError, ValueError, TypeError):
        raise InputError("it is not an ONNX file") from None
    if runtime == "onnxruntime" or (runtime == "auto" and importlib.util.find_spec("onnxruntime")):
        return Network(_with_onnxruntime(data, threads), size, metadata)
    return Network(_with_opencv(path, threads), size, metadata)


def _with_opencv(path: Path, threads: int) -> Callable[[Array], Array]:
    try:
        net = cv2.dnn.readNetFromONNX(str(path))
    except cv2.error as error:
        raise InputError(
            f"OpenCV {cv2.__version__} cannot load it; install onnxruntime ({error})"
        ) from error

    def run(blob: Array) -> Array:
        previous = cv2.getNumThreads()
        cv2.setNumThreads(threads)
        try:
            net.setInput(blob)
            return net.forward()
        except cv2.error as error:
            raise InputError(f"OpenCV cannot run it; try onnxruntime ({error})") from error
        finally:
            cv2.setNumThreads(previous)

    return run


def _with_onnxruntime(data: bytes, threads: int) -> Callable[[Array], Array]:
    runtime = import_extra("onnxruntime", extra="onnx", purpose="onnx.runtime")
    options = runtime.SessionOptions()
    options.intra_op_num_threads, options.log_severity_level = threads, 4
    options.add_session_config_entry("session.intra_op.allow_spinning", "0")
    local = [name for name in runtime.get_available_providers() if not name.startswith("Azure")]
    # Its exceptions share no base class of their own.
    try:
        session = runtime.InferenceSession(data, options, providers=local)
    except Exception as error:
        raise InputError(f"ONNX Runtime cannot load it ({error})") from error
    source, result = session.get_inputs()[0], session.get_outputs()[0]
    dtype = "float16" if source.type == "tensor(float16)" else "float32"

    def run(blob: Array) -> Array:
        try:
            return session.run([result.name], {source.name: blob.astype(dtype, copy=False)})[0]
        except Exception as error:
            raise InputError(f"ONNX Runtime cannot run it ({error})") from error

    return run


def _describe(model: memoryview) -> tuple[tuple[int, int] | None, dict[str, str]]:
    """The input's size and the metadata. OpenCV tells neither, and rosdep has no `onnx`."""
    graph = next(iter(_parts(model, 7)), None)
    if graph is None:
        raise ValueError
    metadata = {
        bytes(_parts(entry, 1)[0]).decode(): b"".join(_parts(entry, 2)).decode()
        for entry in _parts(model, 14)
    }
    # input, type, tensor type, shape: the field numbers of onnx.proto.
    shape = graph
    for number in (11, 2, 1, 2):
        if not (found := _parts(shape, number)):
            return None, metadata
        shape = found[0]
    sides = [dict(_fields(dimension)).get(1) for dimension in _parts(shape, 1)]
    fixed = [side for side in sides[2:] if isinstance(side, int) and 0 < side <= 8192]
    return ((fixed[1], fixed[0]) if len(fixed) == 2 else None), metadata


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

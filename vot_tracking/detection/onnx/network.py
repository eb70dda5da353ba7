"""Running an ONNX file, with ONNX Runtime or with OpenCV."""

import importlib.util
import threading
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

import cv2

from vot_tracking.arrays import Array
from vot_tracking.detection.onnx.description import describe
from vot_tracking.detection.onnx.models import cache_folder
from vot_tracking.errors import InputError, import_extra


@dataclass(frozen=True)
class Network:
    """A loaded model and what its file says about it."""

    run: Callable[[Array], Array]
    """From a (1, 3, H, W) float32 input to the first output."""
    size: tuple[int, int] | None
    """The input's width and height, if they are fixed."""
    metadata: dict[str, str]
    provider: str
    """What runs it."""


def load_network(path: Path, runtime: str, threads: int, provider: str = "auto") -> Network:
    """`runtime` is `onnxruntime`, `opencv`, or `auto` for the first if it is installed."""
    try:
        size, metadata, external = describe(memoryview(path.read_bytes()))
    except OSError as error:
        raise InputError(f"it cannot be read: {error.strerror}") from error
    except (IndexError, KeyError, ValueError, TypeError):
        raise InputError("it is not an ONNX file") from None
    needed = provider.lower() not in ("auto", "cpu") or external
    if runtime == "opencv" and needed:
        cause = "weights in a file of their own need" if external else f"{provider} needs"
        raise InputError(f"{cause} onnxruntime, and onnx.runtime is opencv")
    if (
        runtime == "onnxruntime"
        or needed
        or (runtime == "auto" and importlib.util.find_spec("onnxruntime"))
    ):
        run, used = _with_onnxruntime(path, threads, provider)
        return Network(run, size, metadata, used)
    return Network(_with_opencv(path, threads), size, metadata, f"OpenCV {cv2.__version__}")


def providers(available: Sequence[str], asked: str) -> list[tuple[str, dict[str, str]]]:
    """Those to try, in order, with their options. What one cannot run falls to the next."""
    local = [name for name in available if not name.startswith("Azure")]
    short = [name.lower().removesuffix("executionprovider") for name in local]
    wanted = asked.lower().removesuffix("executionprovider")
    if wanted != "auto" and wanted not in short:
        raise InputError(f"this ONNX Runtime has no provider {asked}, only {', '.join(short)}")
    # Building a TensorRT engine takes minutes.
    cached = {
        "trt_engine_cache_enable": "True",
        "trt_engine_cache_path": str(cache_folder() / "tensorrt"),
    }
    chosen = local[short.index(wanted) if wanted in short else 0 :]
    return [(name, cached if name.startswith("Tensorrt") else {}) for name in chosen]


def _with_opencv(path: Path, threads: int) -> Callable[[Array], Array]:
    lock = threading.Lock()
    try:
        net = cv2.dnn.readNetFromONNX(str(path))
    except cv2.error as error:
        raise InputError(
            f"OpenCV {cv2.__version__} cannot load it; install onnxruntime ({error})"
        ) from error

    def run(blob: Array) -> Array:
        with lock:
            return run_alone(blob)

    def run_alone(blob: Array) -> Array:
        previous = cv2.getNumThreads()
        cv2.setNumThreads(threads)
        try:
            net.setInput(blob)
            return net.forward().copy()
        except cv2.error as error:
            raise InputError(f"OpenCV cannot run it; try onnxruntime ({error})") from error
        finally:
            cv2.setNumThreads(previous)

    return run


def _with_onnxruntime(
    path: Path, threads: int, provider: str
) -> tuple[Callable[[Array], Array], str]:
    runtime = import_extra("onnxruntime", extra="onnx", purpose="this model or provider")
    options = runtime.SessionOptions()
    options.intra_op_num_threads, options.log_severity_level = threads, 4
    options.add_session_config_entry("session.intra_op.allow_spinning", "0")
    chosen = providers(runtime.get_available_providers(), provider)
    # Its exceptions share no base class of their own.
    try:
        for _, settings in chosen:
            if folder := settings.get("trt_engine_cache_path"):
                Path(folder).mkdir(parents=True, exist_ok=True)
        session = runtime.InferenceSession(str(path), options, providers=chosen)
    except Exception as error:
        raise InputError(f"ONNX Runtime cannot load it ({error})") from error
    used = session.get_providers()[0]
    if provider.lower() != "auto" and used != chosen[0][0]:
        raise InputError(f"{chosen[0][0]} did not start; are its drivers and libraries there?")
    source, result = session.get_inputs()[0], session.get_outputs()[0]
    dtype = "float16" if source.type == "tensor(float16)" else "float32"

    def run(blob: Array) -> Array:
        try:
            return session.run([result.name], {source.name: blob.astype(dtype, copy=False)})[0]
        except Exception as error:
            raise InputError(f"ONNX Runtime cannot run it ({error})") from error

    return run, used

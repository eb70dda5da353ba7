"""Calibration files as ROS, OpenCV and Kalibr write them, and pose files."""

import difflib
import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from vot_tracking.errors import InputError
from vot_tracking.geometry.camera import COEFFICIENTS, Calibration, Camera
from vot_tracking.geometry.transforms import Transform
from vot_tracking.io.text import read_xml, read_yaml

KEYS = {
    "image_width": ("width", "cameraWidth"),
    "image_height": ("height", "cameraHeight"),
    "resolution": ("image_size", "cameraResolution"),
    "camera_matrix": ("K", "mtx", "intrinsic_matrix"),
    "intrinsics": (),
    "distortion_coefficients": (
        "D",
        "dist",
        "dist_coeffs",
        "dist_coeff",
        "distortion_coeffs",
        "distortion",
    ),
    "distortion_model": ("model",),
    "camera_model": (),
    "fisheye_model": ("fisheye",),
    "projection_matrix": ("P",),
}
"""What is read, and its other names. Letter case and underscores do not matter."""
POSE_KEYS = dict.fromkeys(("frame_id", "child_frame_id", "translation", "rotation_xyzw"), ())
MODELS = {
    **{name: name for name in COEFFICIENTS},
    **dict.fromkeys(("radtan", "radial-tangential", "radial_tangential", "none"), "plumb_bob"),
    **dict.fromkeys(("fisheye", "equi"), "equidistant"),
}
_TELLING = re.compile("dist|coeff|model|fisheye")
"""An unknown key with one of these in it may hold what bends the image."""


def read_calibration_file(path: Path) -> Calibration:
    """One camera's. What might change its meaning is never passed over."""
    content = read_xml(path) if path.suffix.lower() == ".xml" else read_yaml(path)
    try:
        if cameras := [key for key in content if re.fullmatch(r"cam\d+", str(key))]:
            if len(cameras) > 1 or not isinstance(content[cameras[0]], dict):
                raise InputError(
                    f"it has the cameras {', '.join(cameras)}; keep only the one in use"
                )
            content = content[cameras[0]]
        known = dict(_known(content, KEYS))
        D = _numbers(known, "distortion_coefficients") if "distortion_coefficients" in known else ()
        P = _numbers(known, "projection_matrix", 12) if "projection_matrix" in known else ()
        calibration = Calibration(*_size(known), _matrix(known), D, _model(known, D), P)
        Camera(calibration)
    except InputError as error:
        raise InputError(f"{path}: {error}") from error
    return calibration


def read_pose_file(path: Path) -> Transform:
    """The pose of the camera's optical frame, as a static transform."""
    content = read_yaml(path)
    try:
        known = dict(_known(content, POSE_KEYS))
        return Transform(
            str(known.get("frame_id") or "world"),
            str(known.get("child_frame_id") or "camera_optical_frame"),
            _numbers(known, "translation", 3),
            _numbers(known, "rotation_xyzw", 4),
        )
    except InputError as error:
        raise InputError(f"{path}: {error}") from error


def _known(
    content: dict[Any, Any], keys: Mapping[str, tuple[str, ...]]
) -> Iterator[tuple[str, Any]]:
    """The entries under their usual names. Other keys are left, unless they look like a slip."""

    def plain(name: object) -> str:
        return re.sub(r"[\W_]", "", str(name).lower())

    names = {plain(name): key for key, others in keys.items() for name in (key, *others)}
    given = [names.get(plain(key)) for key in content]
    for (key, value), name in zip(content.items(), given, strict=True):
        if name and given.count(name) > 1:
            raise InputError(f"{name} is given twice, once as {key}")
        if name:
            yield name, value
        elif close := difflib.get_close_matches(plain(key), names, n=1, cutoff=0.85):
            if (meant := names[close[0]]) not in given:
                raise InputError(f"{meant} is missing, and {key} is unknown")
        elif keys is KEYS and _TELLING.search(plain(key)) and not _states_distortion(given, key):
            raise InputError(f"{key} is unknown; use distortion_model and distortion_coefficients")


def _states_distortion(given: list[str | None], key: object) -> bool:
    """Whether the usual key for what the unknown `key` may hold is there."""
    modelling = re.search("model|fisheye|type", str(key).lower())
    return ("distortion_model" if modelling else "distortion_coefficients") in given


def _size(known: dict[str, Any]) -> tuple[int, int]:
    if "resolution" in known and "image_width" not in known:
        width, height = _numbers(known, "resolution", 2)
    else:
        (width,), (height,) = (_numbers(known, key, 1) for key in ("image_width", "image_height"))
    return int(width), int(height)


def _matrix(known: dict[str, Any]) -> tuple[float, ...]:
    if "intrinsics" not in known or "camera_matrix" in known:
        return _numbers(known, "camera_matrix", 9)
    _model(known, ())
    fx, fy, cx, cy = _numbers(known, "intrinsics", 4)
    return fx, 0.0, cx, 0.0, fy, cy, 0.0, 0.0, 1.0


def _model(known: dict[str, Any], D: tuple[float, ...]) -> str:
    """OpenCV names none: its count of coefficients, and a flag for fisheyes, tell."""
    stated = {
        str(known[key]).lower() for key in ("distortion_model", "camera_model") if known.get(key)
    }
    stated -= {"pinhole"}
    if str(known.get("fisheye_model")).lower() in ("1", "true"):
        stated.add("fisheye")
    if unknown := stated - set(MODELS):
        raise InputError(f"the model {min(unknown)!r} is not one of {', '.join(COEFFICIENTS)}")
    if len(models := {MODELS[name] for name in stated}) > 1:
        raise InputError(f"it names two models, {' and '.join(sorted(stated))}")
    return models.pop() if models else "rational_polynomial" if len(D) > 5 else "plumb_bob"


def _numbers(content: dict[Any, Any], key: str, count: int | None = None) -> tuple[float, ...]:
    if key not in content:
        raise InputError(f"{key} is missing")
    value = content[key].get("data") if isinstance(content[key], dict) else content[key]
    try:
        numbers = np.array(value, dtype=float).ravel()
    except (TypeError, ValueError):
        raise InputError(f"{key} must hold numbers, not {value!r}") from None
    if count not in (None, len(numbers)) or not np.isfinite(numbers).all():
        raise InputError(f"{key} must hold {count or 'only'} finite number(s), not {value!r}")
    return tuple(numbers.tolist())

"""Calibration and pose files."""

from pathlib import Path
from typing import Any

import numpy as np

from vot_tracking.errors import InputError
from vot_tracking.geometry.camera import Calibration, Camera
from vot_tracking.geometry.transforms import Transform
from vot_tracking.io.text import read_yaml


def read_calibration_file(path: Path) -> Calibration:
    """The YAML that ROS's `camera_calibration` writes."""
    content = read_yaml(path)
    try:
        calibration = Calibration(
            width=int(_numbers(content, "image_width", 1)[0]),
            height=int(_numbers(content, "image_height", 1)[0]),
            K=_numbers(content, "camera_matrix", 9),
            D=_numbers(content, "distortion_coefficients")
            if "distortion_coefficients" in content
            else (),
            model=str(content.get("distortion_model", "plumb_bob")),
            P=_numbers(content, "projection_matrix", 12) if "projection_matrix" in content else (),
        )
        Camera(calibration)
    except InputError as error:
        raise InputError(f"{path}: {error}") from error
    return calibration


def read_pose_file(path: Path) -> Transform:
    """The pose of the camera's optical frame, as a static transform."""
    content = read_yaml(path)
    try:
        return Transform(
            str(content.get("frame_id") or "world"),
            str(content.get("child_frame_id") or "camera_optical_frame"),
            _numbers(content, "translation", 3),
            _numbers(content, "rotation_xyzw", 4),
        )
    except InputError as error:
        raise InputError(f"{path}: {error}") from error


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

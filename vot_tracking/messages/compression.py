"""JPEG, PNG and other image files."""

import struct
from typing import Any

import cv2
import numpy as np

from vot_tracking.arrays import Array
from vot_tracking.errors import InputError
from vot_tracking.limits import check_image_size
from vot_tracking.messages.levels import Levels


def decode_file(data: Any, levels: Levels, *, mosaic: bool = False) -> Array:
    """The bytes of a JPEG, PNG or other image file, which may hold a Bayer `mosaic`."""
    samples = decompress(data)
    image = levels.eight_bit(samples, grey=samples.ndim == 2 and not mosaic)
    if image.ndim == 3 and image.shape[2] == 4:
        return cv2.cvtColor(image, cv2.COLOR_BGRA2BGR)
    return image


def decompress(data: Any) -> Array:
    """The samples of an image file, at their own depth."""
    payload = bytes(data)
    if size := _declared_size(payload):
        check_image_size(*size)
    # OpenCV decodes a cut-off JPEG without complaint, and fills the rest with grey.
    if payload.startswith(b"\xff\xd8") and payload.rfind(b"\xff\xd9") < payload.rfind(b"\xff\xda"):
        raise InputError("the JPEG data is truncated")
    if payload.startswith(b"\x89PNG") and b"IEND" not in payload:
        raise InputError("the PNG data is truncated")
    try:
        image = cv2.imdecode(np.frombuffer(payload, dtype=np.uint8), cv2.IMREAD_UNCHANGED)
    except cv2.error:
        image = None
    if image is None:
        raise InputError(f"the {len(payload)} bytes are no JPEG, PNG or other known image")
    return image


def _declared_size(payload: bytes) -> tuple[int, int] | None:
    """The size in a PNG or JPEG header, so that a huge image is refused before it is decoded."""
    if payload.startswith(b"\x89PNG") and len(payload) >= 24:
        width, height = struct.unpack_from(">II", payload, 16)
        return width, height
    position = 2
    while payload.startswith(b"\xff\xd8") and position + 9 <= len(payload):
        marker, length, _, height, width = struct.unpack_from(">HHBHH", payload, position)
        if 0xFFC0 <= marker <= 0xFFC3:
            return width, height
        position += 2 + length
    return None

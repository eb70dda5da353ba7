"""Depth images, raw or compressed, in metres."""

import struct
from typing import Any

import numpy as np

from vot_tracking.arrays import Array
from vot_tracking.errors import InputError
from vot_tracking.messages.compression import decompress
from vot_tracking.messages.images import pixels
from vot_tracking.messages.rvl import decode_rvl


def decode_depth(message: Any) -> Array:
    """A depth image in metres, NaN where invalid: 16 bits are millimetres, floats are metres."""
    if hasattr(message, "format"):
        depth = _decompress_depth(bytes(message.data), message.format)
    elif message.encoding.lower() in ("16uc1", "mono16", "32fc1"):
        depth = pixels(message, "f4" if message.encoding.lower() == "32fc1" else "u2", 1)
    else:
        raise InputError(f"depth must be 16UC1 or 32FC1, not {message.encoding!r}")
    metres = depth.astype(np.float32) * (1e-3 if depth.dtype.kind == "u" else 1.0)
    metres[~(np.isfinite(metres) & (metres > 0))] = np.nan
    return metres


def _decompress_depth(payload: bytes, description: str) -> Array:
    """A 16-bit PNG or RVL. `compressedDepth` puts 12 bytes before it, which scale float depth."""
    rvl = description.lower().endswith("compresseddepth rvl")
    headed = rvl or payload[12:16] == b"\x89PNG"
    depth = (decode_rvl if rvl else decompress)(payload[12:] if headed else payload)
    if depth.ndim != 2 or depth.dtype != np.uint16:
        raise InputError("compressed depth must be a 16-bit PNG, or RVL")
    if headed and description.startswith("32FC1"):
        _, numerator, offset = struct.unpack_from("<iff", payload)
        return np.where(depth > 0, numerator / np.maximum(depth - offset, 1e-9), np.nan)
    return depth

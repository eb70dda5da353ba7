"""ROS image messages and image files as uint8 arrays, BGR or grey.

Messages are read by their fields alone, so those of rclpy and of rosbags both work.
"""

import struct
from typing import Any

import cv2
import numpy as np

from vot_tracking.arrays import Array
from vot_tracking.errors import InputError
from vot_tracking.limits import check_image_size

# ROS names a Bayer pattern by its first row and OpenCV by its second.
_BAYER = {
    "rggb": cv2.COLOR_BayerBG2BGR,
    "bggr": cv2.COLOR_BayerRG2BGR,
    "gbrg": cv2.COLOR_BayerGR2BGR,
    "grbg": cv2.COLOR_BayerGB2BGR,
}
_LAYOUTS = {
    "mono": (1, None),
    "bgr": (3, None),
    "rgb": (3, cv2.COLOR_RGB2BGR),
    "bgra": (4, cv2.COLOR_BGRA2BGR),
    "rgba": (4, cv2.COLOR_RGBA2BGR),
    **{f"bayer_{pattern}": (1, code) for pattern, code in _BAYER.items()},
}
ENCODINGS: dict[str, tuple[str, int, int | None]] = {
    **{
        f"{name}{8 * size}": (f"u{size}", *layout)
        for name, layout in _LAYOUTS.items()
        for size in (1, 2)
    },
    **{
        f"{8 * size}uc{_LAYOUTS[name][0]}": (f"u{size}", *_LAYOUTS[name])
        for name in ("mono", "bgr", "bgra")
        for size in (1, 2)
    },
    **dict.fromkeys(("yuv422", "uyvy"), ("u1", 2, cv2.COLOR_YUV2BGR_UYVY)),
    **dict.fromkeys(("yuv422_yuy2", "yuyv"), ("u1", 2, cv2.COLOR_YUV2BGR_YUY2)),
}
"""Each encoding's sample type, channel count and conversion to BGR."""


def decode_image(message: Any) -> Array:
    """An `Image` or `CompressedImage`. The result may share the message's memory."""
    if hasattr(message, "format"):
        return _decode_compressed(message)
    if message.encoding.lower() not in ENCODINGS:
        return _decode_with_cv_bridge(message)
    sample, channels, conversion = ENCODINGS[message.encoding.lower()]
    image = _eight_bit(pixels(message, sample, channels))
    if channels == 2 and message.width % 2:
        raise InputError(f"a {message.encoding} image needs an even width, not {message.width}")
    return image if conversion is None else cv2.cvtColor(image, conversion)


def pixels(message: Any, sample: str, channels: int) -> Array:
    """The samples of a raw image, without the padding of its rows and without a copy."""
    width, height, step = message.width, message.height, message.step
    check_image_size(width, height)
    dtype = np.dtype((">" if message.is_bigendian else "<") + sample)
    row = width * channels * dtype.itemsize
    data = np.frombuffer(message.data, dtype=np.uint8)
    label = f"a {width} x {height} {message.encoding} image"
    # Padding aligns rows; a third more than that is another encoding's extra channel.
    if step < row or (3 * step >= 4 * row and step % width == 0 and step - row >= 256):
        raise InputError(f"{label} has rows of {row} bytes, but step is {step}: is it mislabelled?")
    if len(data) < step * (height - 1) + row:
        raise InputError(f"{label} is truncated: {len(data)} of {step * height} bytes")
    if len(data) >= step * (height + 1):
        raise InputError(f"{label} has {len(data)} bytes, not {step * height}: is it mislabelled?")
    strides = (step, channels * dtype.itemsize, dtype.itemsize)
    image = np.ndarray((height, width, channels), dtype, data, strides=strides)
    return image[..., 0] if channels == 1 else image


def decode_file(data: Any) -> Array:
    """The bytes of a JPEG, PNG or other image file."""
    image = _eight_bit(decompress(data))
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


def _decode_compressed(message: Any) -> Array:
    """The format reads ``rgb8; jpeg compressed bgr8``: the original, then the payload's order."""
    original, _, rest = message.format.lower().partition(";")
    if "compresseddepth" in rest:
        raise InputError(f"{message.format!r} is a depth image, not a camera image")
    image = decode_file(message.data)
    if image.ndim == 2 and original.startswith("bayer_") and original in ENCODINGS:
        return cv2.cvtColor(image, _BAYER[original[6:10]])
    if image.ndim == 3 and rest.partition("compressed")[2].strip().startswith("rgb"):
        return cv2.cvtColor(image, cv2.COLOR_RGB2BGR)
    return image


def _eight_bit(image: Array) -> Array:
    if image.dtype.kind != "u" or image.dtype.itemsize > 2:
        raise InputError(f"images with {image.dtype} samples are not supported")
    return image if image.dtype.itemsize == 1 else (image >> 8).astype(np.uint8)


def _decode_with_cv_bridge(message: Any) -> Array:
    try:
        from cv_bridge import CvBridge

        return CvBridge().imgmsg_to_cv2(message, "bgr8")
    # Besides its own errors, a cv_bridge built for another NumPy fails in many ways on import.
    except Exception as error:
        raise InputError(
            f"the encoding {message.encoding!r} is not built in, and cv_bridge failed: {error}"
        ) from error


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
    """A 16-bit PNG. `compressedDepth` puts 12 bytes before it, which scale inverse float depth."""
    headed = payload[12:16] == b"\x89PNG"
    depth = decompress(payload[12:] if headed else payload)
    if depth.ndim != 2 or depth.dtype != np.uint16:
        raise InputError("compressed depth must be a 16-bit PNG")
    if headed and description.startswith("32FC1"):
        _, numerator, offset = struct.unpack_from("<iff", payload)
        return np.where(depth > 0, numerator / np.maximum(depth - offset, 1e-9), np.nan)
    return depth

"""`Image` and `CompressedImage` as uint8 arrays, BGR or grey."""

from typing import Any

import cv2
import numpy as np

from vot_tracking.arrays import Array
from vot_tracking.errors import InputError
from vot_tracking.limits import check_image_size
from vot_tracking.messages.compression import decode_file
from vot_tracking.messages.factory import MessageFactory
from vot_tracking.messages.levels import Levels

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


SEMI_PLANAR = {"nv12": cv2.COLOR_YUV2BGR_NV12, "nv21": cv2.COLOR_YUV2BGR_NV21, "nv24": None}
"""A plane of luma, and then one of interleaved chroma."""
_YUV_TO_BGR = np.array(
    [[1.164, 2.018, 0, -276.9], [1.164, -0.391, -0.813, 135.5], [1.164, 0, 1.596, -222.9]]
)
"""BT.601 with video levels, as OpenCV's other conversions have it."""


class ImageDecoder:
    """Decodes the images of one camera."""

    def __init__(self) -> None:
        """Start with no image seen."""
        self._levels = Levels()

    def decode(self, message: Any) -> Array:
        """An `Image` or `CompressedImage`. The result may share the message's memory."""
        if hasattr(message, "format"):
            return _decode_compressed(message, self._levels)
        encoding = message.encoding.lower()
        if encoding in SEMI_PLANAR:
            return _decode_semi_planar(message, SEMI_PLANAR[encoding])
        if encoding not in ENCODINGS:
            return _decode_with_cv_bridge(message)
        sample, channels, conversion = ENCODINGS[encoding]
        grey = channels == 1 and conversion is None
        image = self._levels.eight_bit(pixels(message, sample, channels), grey=grey)
        if channels == 2 and message.width % 2:
            raise InputError(f"a {message.encoding} image needs an even width, not {message.width}")
        return image if conversion is None else cv2.cvtColor(image, conversion)


def decode_image(message: Any) -> Array:
    """An image on its own."""
    return ImageDecoder().decode(message)


def _decode_semi_planar(message: Any, conversion: int | None) -> Array:
    """Drivers differ in whether `step` is the luma's, or makes step · height the whole size."""
    width, height, data = message.width, message.height, np.frombuffer(message.data, np.uint8)
    check_image_size(width, height)
    label = f"a {width} x {height} {message.encoding} image"
    if conversion is not None and (width % 2 or height % 2):
        raise InputError(f"{label} needs an even width and height")
    rows = 3 * height if conversion is None else 3 * height // 2
    step = len(data) // rows if len(data) == message.step * height else message.step
    if step < width or len(data) < rows * step:
        raise InputError(f"{label} is truncated: {len(data)} of {rows * max(step, width)} bytes")
    planes = data[: rows * step].reshape(rows, step)
    if conversion is not None:
        return cv2.cvtColor(planes[:, :width], conversion)
    chroma = planes[height:].reshape(height, step, 2)[:, :width]
    return cv2.transform(np.dstack((planes[:height, :width], chroma)), _YUV_TO_BGR)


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


def _decode_compressed(message: Any, levels: Levels) -> Array:
    """The format reads ``rgb8; jpeg compressed bgr8``: the original, then the payload's order."""
    original, _, rest = message.format.lower().partition(";")
    if "compresseddepth" in rest:
        raise InputError(f"{message.format!r} is a depth image, not a camera image")
    image = decode_file(message.data, levels, mosaic=original.startswith("bayer_"))
    if image.ndim == 2 and original.startswith("bayer_") and original in ENCODINGS:
        return cv2.cvtColor(image, _BAYER[original[6:10]])
    if image.ndim == 3 and rest.partition("compressed")[2].strip().startswith("rgb"):
        return cv2.cvtColor(image, cv2.COLOR_RGB2BGR)
    return image


def _decode_with_cv_bridge(message: Any) -> Array:
    try:
        from cv_bridge import CvBridge

        return CvBridge().imgmsg_to_cv2(message, "bgr8")
    # Besides its own errors, a cv_bridge built for another NumPy fails in many ways on import.
    except Exception as error:
        raise InputError(
            f"the encoding {message.encoding!r} is not built in, and cv_bridge failed: {error}"
        ) from error


def image_message(factory: MessageFactory, header: Any, image: Array) -> Any:
    """A `bgr8` or `mono8` `Image`."""
    message = factory.new("sensor_msgs/msg/Image")
    message.header = header
    message.height, message.width = image.shape[:2]
    message.encoding = "mono8" if image.ndim == 2 else "bgr8"
    message.step = image[0].size
    message.data = factory.octets(image.tobytes())
    return message

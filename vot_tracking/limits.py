"""Sizes beyond which input is refused, well above real use."""

from vot_tracking.errors import InputError

MAX_IMAGE_SIDE = 16_384
MAX_IMAGE_PIXELS = 64_000_000
MAX_DETECTIONS = 5_000
"""In one frame."""
MAX_TRACKS = 10_000
"""Alive at once, the unconfirmed included."""
TRIED = 10_000, 2
"""Of more pairs of a world track and a measurement than this, each track tries its nearest two."""
MAX_BEAMS = 100_000
"""In one scan."""
MAX_EMPTY_FRAMES = 2_000
"""Of a run of frames that a detection file leaves empty, the rest are passed over."""
MAX_COORDINATE = 1e6
"""Pixels from the image's origin."""


def check_image_size(width: int, height: int) -> None:
    """Refuse an image that is empty or too large."""
    if width < 1 or height < 1:
        raise InputError(f"the image is empty ({width} x {height})")
    if max(width, height) > MAX_IMAGE_SIDE or width * height > MAX_IMAGE_PIXELS:
        raise InputError(
            f"the image is {width} x {height}; the limit is {MAX_IMAGE_SIDE} pixels a side "
            f"and {MAX_IMAGE_PIXELS // 10**6} megapixels"
        )


def check_detection_count(count: int) -> None:
    """Refuse a frame with too many detections."""
    if count > MAX_DETECTIONS:
        raise InputError(f"{count} detections in one frame; the limit is {MAX_DETECTIONS}")

"""Depth in the run-length, variable-length code of Wilson (2017)."""

import struct

import numpy as np

from vot_tracking.arrays import Array, runs
from vot_tracking.errors import InputError
from vot_tracking.limits import check_image_size


def decode_rvl(payload: bytes) -> Array:
    """A 16-bit image from its width, its height and the code.

    The code repeats: a count of zeros, a count of other pixels, and each of those as its
    difference from the last, with the sign in the lowest bit.
    """
    if len(payload) < 12:
        raise InputError("the rvl data is truncated")
    width, height = struct.unpack_from("<II", payload)
    check_image_size(width, height)
    numbers = _numbers(np.frombuffer(payload, "<u4", (len(payload) - 8) // 4, 8))
    firsts, pixels, counts = _runs(numbers, width * height)
    codes = numbers[runs(firsts, counts)[1]]
    image = np.zeros(width * height, dtype=np.uint16)
    image[runs(pixels, counts)[1]] = ((codes >> 1) ^ -(codes & 1)).cumsum()
    return image.reshape(height, width)


def _numbers(words: Array) -> Array:
    """A nibble holds three bits, the lowest first, and a fourth that says that more follow."""
    nibbles = (words[:, None] >> np.arange(28, -1, -4, dtype=np.uint32)).ravel() & 15
    ends = (nibbles < 8).nonzero()[0]
    lengths = np.diff(ends, prepend=-1)
    numbers = nibbles[ends].astype(np.int64)
    for back in range(1, min(lengths.max(initial=0), 11)):
        longer = (lengths > back).nonzero()[0]
        numbers[longer] = numbers[longer] << 3 | nibbles[ends[longer] - back] & 7
    return numbers


def _runs(numbers: Array, size: int) -> Array:
    """For each run of pixels other than zero: its first number, its first pixel and its length."""
    found, at, pixel = [], 0, 0
    while pixel < size and at + 2 <= len(numbers):
        zeros, count = numbers[at : at + 2].tolist()
        found.append((at + 2, pixel + zeros, count))
        at, pixel = at + 2 + count, pixel + zeros + count
    if pixel != size or at > len(numbers):
        raise InputError("the rvl data is truncated or damaged")
    return np.array(found).T

import itertools
import struct
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays

from vot_tracking import InputError
from vot_tracking.messages.depth import decode_depth
from vot_tracking.messages.rvl import decode_rvl


def encoded(image):
    """A pixel at a time, in hexadecimal digits."""
    numbers, last, zeros = [], 0, 0
    for filled, run in itertools.groupby(image.ravel().tolist(), bool):
        values = list(run)
        numbers += [zeros, len(values)] * filled
        zeros = len(values) * (not filled)
        for value in values * filled:
            numbers.append(abs(2 * (value - last) + 0.5) // 1)
            last = value
    octals = [f"{int(number):o}"[::-1] for number in numbers + [zeros, 0] * bool(zeros)]
    digits = "".join("".join(f"{int(d) + 8:x}" for d in text[:-1]) + text[-1] for text in octals)
    words = [int(digits[at : at + 8].ljust(8, "0"), 16) for at in range(0, len(digits), 8)]
    return struct.pack(f"<{2 + len(words)}I", *image.shape[::-1], *words)


IMAGES = arrays(np.uint16, array_shapes(min_dims=2, max_dims=2), elements=st.integers(0, 65535))


@given(IMAGES)
def test_any_image_comes_back(image):
    assert decode_rvl(encoded(image)).tolist() == image.tolist()


def test_the_code_is_the_papers():
    """One zero and two others. The step of 5 is coded as 10, in two nibbles, and -1 as 1."""
    assert decode_rvl(struct.pack("<3I", 3, 1, 0x12A11000)).tolist() == [[0, 5, 4]]


@given(IMAGES, st.binary(max_size=9), st.integers(8, 30))
def test_damage_gives_an_image_of_that_size_or_a_reason(image, junk, at):
    try:
        outcome = decode_rvl(encoded(image)[:at] + junk).shape == image.shape
    except InputError as error:
        outcome = "rvl" in str(error)
    assert outcome


@pytest.mark.parametrize(("kind", "stored"), [("16UC1", 2500), ("32FC1", 4100)])
def test_both_kinds_of_depth_are_metres(kind, stored):
    data = struct.pack("<iff", 0, 10000, 100) + encoded(np.array([[0, stored]]))
    depth = decode_depth(SimpleNamespace(format=f"{kind}; compressedDepth rvl", data=data))
    assert depth == pytest.approx(np.array([[np.nan, 2.5]]), nan_ok=True)

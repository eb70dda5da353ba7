import numpy as np
import pytest

from vot_tracking import Tracks
from vot_tracking.evaluation.matching import compare
from vot_tracking.evaluation.transfers import count_transfers
from vot_tracking.io.mot import MotTable

BOXES = {"a": [0.0, 0, 40, 100], "b": [200.0, 0, 240, 100], "-": [400.0, 0, 440, 100]}


def transfers(path, stride=1):
    """One track lies on the label a, on b or on neither. The labels have ten frames a second."""
    frames = 1 + stride * np.arange(len(path))
    boxes, ids = np.tile([BOXES["a"], BOXES["b"]], (len(path), 1)), np.tile([1, 2], len(path))
    labels = MotTable(frames.repeat(2), ids, boxes, np.ones(len(ids)), boxes[:, :0])
    tracks = [Tracks(stamp=0, ids=np.array([7]), boxes=np.array([BOXES[on]])) for on in path]
    return count_transfers(labels, list(compare(labels, zip(frames, tracks, strict=True))), 10)


@pytest.mark.parametrize(
    ("path", "count"),
    [("aaabbb", 1), ("aaa---bbb", 1), ("aaabbbaaa", 2), ("aaabbaaa", 0), ("aabbbb", 0), ("---", 0)],
)
def test_an_id_is_transferred_once_it_has_been_each_ones_for_long_enough(path, count):
    assert transfers(path) == count


def test_ownership_is_in_seconds_and_not_in_frames():
    assert (transfers("ab"), transfers("ab", stride=3)) == (0, 1)

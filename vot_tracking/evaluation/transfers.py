"""Ids that pass from one target to another, which HOTA hardly tells from a new id."""

import itertools
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from vot_tracking.arrays import TIME_SLACK
from vot_tracking.evaluation.matching import Comparison, match_boxes
from vot_tracking.io.mot import MotTable

OWNERSHIP = 0.3
"""Seconds for which a track must lie on one label, and on no other between, to be theirs."""


def count_transfers(labels: MotTable, frames: Sequence[Comparison], rate: float) -> int:
    """How often an id, having been one label's, is another's. `rate` is that of the numbering."""
    followed: dict[int, list[float]] = defaultdict(list)
    for frame in frames:
        left, right = match_boxes(frame.similarity)
        tracks = frame.tracks.ids[frame.track_rows[right]].tolist()
        for track, label in zip(tracks, labels.ids[frame.label_rows[left]].tolist(), strict=True):
            followed[track].append(label)
    gaps = np.diff([frame.number for frame in frames])
    step = (gaps.min() if len(gaps) else 1) / rate
    return sum(_changes_of_owner(own, step) for own in followed.values())


def _changes_of_owner(labels: list[float], step: float) -> int:
    owners = [
        label
        for label, run in itertools.groupby(labels)
        if len(list(run)) * step >= OWNERSHIP - TIME_SLACK
    ]
    return sum(before != after for before, after in itertools.pairwise(owners))

"""Pairing tracks with labels, frame by frame, by MOTChallenge's rules."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment

from vot_tracking.arrays import Array
from vot_tracking.boxes import CENTRE, centred, iou
from vot_tracking.io.mot import MotTable
from vot_tracking.tracking.tracks import Tracks

MATCH_IOU = 0.5
PEDESTRIAN = 1
DISTRACTORS = (2, 7, 8, 12)
"""MOT17's people on vehicles, static people, distractors and reflections."""
VELOCITY_SPAN = 0.3
"""Seconds over which the labels' central difference is taken for their velocity."""


class Comparison(NamedTuple):
    """One frame's labels and tracks that count."""

    number: int
    tracks: Tracks
    label_rows: Array
    track_rows: Array
    similarity: Array
    """Their IoUs."""


def match_boxes(overlaps: Array, threshold: float = MATCH_IOU) -> tuple[Array, Array]:
    """The one-to-one pairs of rows and columns with the most overlap, each at least `threshold`."""
    rows, columns = linear_sum_assignment(overlaps * (overlaps >= threshold), maximize=True)
    good = overlaps[rows, columns] >= threshold
    return rows[good], columns[good]


def counted_labels(labels: MotTable) -> Array:
    """(N,): true for the labels that a tracker is expected to find."""
    return (labels.scores != 0) & (_label_classes(labels) == PEDESTRIAN)


def _label_classes(labels: MotTable) -> Array:
    """MOT16 and later have a class and a visibility where MOT15 has three world coordinates."""
    if labels.extras.shape[1] == 2 and np.isin(labels.extras[:, 0], range(1, 14)).all():
        return labels.extras[:, 0]
    return np.full(len(labels.frames), PEDESTRIAN)


def compare(labels: MotTable, results: Iterable[tuple[int, Tracks]]) -> Iterator[Comparison]:
    """For each frame number with its tracks. A track on a distractor is left out."""
    distractors, counted = np.isin(_label_classes(labels), DISTRACTORS), counted_labels(labels)
    for frame, tracks in results:
        span = labels.rows(frame)
        rows, kept = np.arange(span.start, span.stop), np.ones(len(tracks), dtype=bool)
        similarity = iou(labels.boxes[span, None], tracks.boxes[None])
        if distractors[span].any():
            near, forgivable = match_boxes(similarity)
            kept[forgivable[distractors[span][near]]] = False
        wanted = counted[span]
        yield Comparison(
            frame, tracks, rows[wanted], kept.nonzero()[0], similarity[wanted][:, kept]
        )


def label_velocities(labels: MotTable, rate: float | None) -> Array:
    """(N, 2) pixels a second; NaN at the ends of a path, and without the frame rate."""
    velocities = np.full((len(labels.ids), 2), np.nan)
    if rate:
        half, centres = max(round(VELOCITY_SPAN * rate / 2), 1), centred(labels.boxes)[:, CENTRE]
        keys = list(zip(labels.ids.tolist(), labels.frames.tolist(), strict=True))
        rows = {key: row for row, key in enumerate(keys)}
        before, after = (
            np.array([rows.get((who, frame + step), -1) for who, frame in keys])
            for step in (-half, half)
        )
        known = (before >= 0) & (after >= 0)
        velocities[known] = (centres[after] - centres[before])[known] * rate / (2 * half)
    return velocities

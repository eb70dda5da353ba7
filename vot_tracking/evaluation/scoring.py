"""Scoring tracks against labels: TrackEval's metrics, centre error and coverage."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from types import ModuleType
from typing import Any

import numpy as np
from scipy.optimize import linear_sum_assignment

from vot_tracking.arrays import Array, no_indices
from vot_tracking.boxes import centred, iou
from vot_tracking.drawing.style import CHI2_95
from vot_tracking.errors import VotError, import_extra
from vot_tracking.io.mot import MotTable
from vot_tracking.tracking.tracks import Tracks

MATCH_IOU = 0.5
IOU_THRESHOLDS = np.linspace(0.05, 0.95, 19)
PEDESTRIAN = 1
DISTRACTORS = (2, 7, 8, 12)
"""MOT17's people on vehicles, static people, distractors and reflections."""


@dataclass(frozen=True)
class Matches:
    """Reported tracks that overlap a label by `MATCH_IOU` or more, one row a frame and pair."""

    stamps: Array
    label_ids: Array
    label_rows: Array
    """Into the label table."""
    errors: Array
    """(N, 2): the track's centre minus the label's, in pixels."""
    covariances: Array
    """(N, 2, 2), as published."""
    heights: Array


@dataclass(frozen=True)
class SequenceScore:
    """One sequence's raw results, which `summarise` combines."""

    metrics: dict[str, dict[str, Any]]
    matches: Matches
    overlaps: Array
    """Of every reported box with the label assigned to it, 0 for none."""
    identities: int


@dataclass(frozen=True)
class Summary:
    """The figures of one or more sequences. Shares are in per cent."""

    hota: float
    detection: float
    association: float
    idf1: float
    mota: float
    switches: int
    fragments: int
    identities: int
    rmse: float
    """Of the centre, in pixels."""
    coverage: float
    """Labelled centres inside the published 95 % ellipse; NaN without covariances."""
    ellipse: float
    """The median geometric-mean radius of that ellipse, in per cent of the box height."""
    precision: Array
    """At each of `IOU_THRESHOLDS`."""


def match_boxes(overlaps: Array, threshold: float = MATCH_IOU) -> tuple[Array, Array]:
    """The one-to-one pairs of rows and columns with the most overlap, each at least `threshold`."""
    rows, columns = linear_sum_assignment(overlaps * (overlaps >= threshold), maximize=True)
    good = overlaps[rows, columns] >= threshold
    return rows[good], columns[good]


def squared_distances(errors: Array, covariances: Array) -> Array:
    """The squared Mahalanobis length of each error (N, k) under its covariance (N, k, k)."""
    return (errors * np.linalg.solve(covariances, errors[..., None])[..., 0]).sum(axis=1)


def coverage(errors: Array, covariances: Array) -> float:
    """The per cent of two-dimensional errors that lie inside their 95 % ellipses."""
    if not len(errors) or not (np.linalg.det(covariances) > 0).all():
        return np.nan
    return 100 * float(np.mean(squared_distances(errors, covariances) < CHI2_95))


def counted_labels(labels: MotTable) -> Array:
    """(N,): true for the labels that a tracker is expected to find."""
    return (labels.scores != 0) & (_label_classes(labels) == PEDESTRIAN)


def require_trackeval() -> ModuleType:
    """TrackEval's metrics, or an error that names the extra."""
    try:
        return import_extra("trackeval.metrics", extra="evaluate", purpose="scoring")
    except VotError as error:
        raise VotError(
            f"{error}; beside ROS or a system NumPy the extra leaves trackeval out, "
            "so use a virtual environment without them"
        ) from error


def score_sequence(labels: MotTable, results: Iterable[tuple[int, Tracks]]) -> SequenceScore:
    """Score the frames in `results`, each a frame number with its tracks."""
    classes = _label_classes(labels)
    counted = counted_labels(labels)
    label_ids, track_ids, similarities, overlaps, matched = [], [], [], [], []
    for frame, tracks in results:
        rows = np.arange(len(labels.frames))[labels.rows(frame)]
        similarity = iou(labels.boxes[rows, None], tracks.boxes[None])
        near, forgivable = match_boxes(similarity)
        kept = np.setdiff1d(
            np.arange(len(tracks)), forgivable[np.isin(classes[rows[near]], DISTRACTORS)]
        )
        similarity, rows = similarity[counted[rows]][:, kept], rows[counted[rows]]
        label_ids.append(labels.ids[rows])
        track_ids.append(tracks.ids[kept])
        similarities.append(similarity)
        overlaps.append(np.zeros(len(kept)))
        left, right = match_boxes(similarity, 0.0)
        overlaps[-1][right] = similarity[left, right]
        left, right = match_boxes(similarity)
        truth, chosen = centred(labels.boxes[rows[left]]), kept[right]
        matched.append(
            (
                np.full(len(left), tracks.stamp),
                labels.ids[rows[left]],
                rows[left],
                tracks.centres[chosen] - truth[:, :2],
                tracks.covariances[chosen, :2, :2],
                truth[:, 3],
            )
        )
    data = {"num_timesteps": len(similarities), "similarity_scores": similarities}
    data |= _numbered("gt", label_ids) | _numbered("tracker", track_ids)
    return SequenceScore(
        {name: metric.eval_sequence(data) for name, metric in _metrics().items()},
        Matches(*(np.concatenate(column) for column in zip(*matched, strict=True))),
        np.concatenate(overlaps),
        len(np.unique(np.concatenate(label_ids))),
    )


def summarise(scores: Sequence[SequenceScore]) -> Summary:
    """Combine sequences as TrackEval does."""
    hota, clear, identity = (
        metric.combine_sequences({i: score.metrics[name] for i, score in enumerate(scores)})
        for name, metric in _metrics().items()
    )
    errors, covariances, heights = (
        np.concatenate([getattr(score.matches, name) for score in scores])
        for name in ("errors", "covariances", "heights")
    )
    overlaps = np.concatenate([score.overlaps for score in scores])
    radii = np.sqrt(CHI2_95) * np.linalg.det(covariances) ** 0.25 / heights
    return Summary(
        hota=100 * float(hota["HOTA"].mean()),
        detection=100 * float(hota["DetA"].mean()),
        association=100 * float(hota["AssA"].mean()),
        idf1=100 * float(identity["IDF1"]),
        mota=100 * float(clear["MOTA"]),
        switches=int(clear["IDSW"]),
        fragments=int(clear["Frag"]),
        identities=sum(score.identities for score in scores),
        rmse=float(np.sqrt(np.square(errors).sum(axis=1).mean())) if len(errors) else np.nan,
        coverage=coverage(errors, covariances),
        ellipse=100 * float(np.median(radii)) if radii.any() else np.nan,
        precision=100 * (overlaps[:, None] >= IOU_THRESHOLDS).sum(axis=0) / max(len(overlaps), 1),
    )


def _metrics() -> dict[str, Any]:
    metrics = require_trackeval()
    quiet = {"PRINT_CONFIG": False, "THRESHOLD": MATCH_IOU}
    return {
        "hota": metrics.HOTA(),
        "clear": metrics.CLEAR(quiet),
        "identity": metrics.Identity(quiet),
    }


def _label_classes(labels: MotTable) -> Array:
    """MOT16 and later have a class and a visibility where MOT15 has three world coordinates."""
    if labels.extras.shape[1] == 2 and np.isin(labels.extras[:, 0], range(1, 14)).all():
        return labels.extras[:, 0]
    return np.full(len(labels.frames), PEDESTRIAN)


def _numbered(kind: str, ids: list[Array]) -> dict[str, Any]:
    """TrackEval wants ids that run from 0 without gaps."""
    everyone = np.concatenate([no_indices(), *ids])
    unique = np.unique(everyone)
    return {
        f"{kind}_ids": [unique.searchsorted(frame) for frame in ids],
        f"num_{kind}_ids": len(unique),
        f"num_{kind}_dets": len(everyone),
    }

"""Scoring tracks against labels: TrackEval's metrics, centre error and coverage."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from types import ModuleType
from typing import Any

import numpy as np

from vot_tracking.arrays import Array, no_indices
from vot_tracking.boxes import centred
from vot_tracking.drawing.style import CHI2_95
from vot_tracking.errors import VotError, import_extra
from vot_tracking.evaluation.matching import (
    MATCH_IOU,
    Comparison,
    compare,
    label_velocities,
    match_boxes,
)
from vot_tracking.evaluation.transfers import count_transfers
from vot_tracking.io.mot import MotTable
from vot_tracking.tracking.tracks import Tracks

CHI2_50 = 1.386
IOU_THRESHOLDS = np.linspace(0.05, 0.95, 19)


@dataclass(frozen=True)
class Matches:
    """Reported tracks that overlap a label by `MATCH_IOU` or more, one row a frame and pair."""

    stamps: Array
    label_ids: Array
    label_rows: Array
    """Into the label table."""
    track_ids: Array
    errors: Array
    """(N, 2): the track's centre minus the label's, in pixels."""
    covariances: Array
    """(N, 2, 2), as published."""
    velocity_errors: Array
    """(N, 2), NaN where unknown."""
    velocity_covariances: Array
    heights: Array


@dataclass(frozen=True)
class SequenceScore:
    """One sequence's raw results, which `summarise` combines."""

    metrics: dict[str, dict[str, Any]]
    matches: Matches
    overlaps: Array
    """Of every reported box with the label assigned to it, 0 for none."""
    identities: int
    transfers: float
    """NaN without the frame rate."""


@dataclass(frozen=True)
class Summary:
    """The figures of one or more sequences. Shares are in per cent."""

    hota: float
    detection: float
    association: float
    idf1: float
    mota: float
    switches: int
    transfers: float
    """How often an id passes from one labelled target to another; NaN without the frame rate."""
    fragments: int
    identities: int
    rmse: float
    """Of the centre, in pixels."""
    coverage: float
    """Labelled centres inside the published 95 % ellipse; NaN without covariances."""
    half_coverage: float
    """The same for the 50 % ellipse."""
    velocity_coverage: float
    """Labelled velocities inside theirs of 95 %."""
    ellipse: float
    """The median geometric-mean radius of the first ellipse, in per cent of the box height."""
    precision: Array
    """At each of `IOU_THRESHOLDS`."""


def squared_distances(errors: Array, covariances: Array) -> Array:
    """The squared Mahalanobis length of each error (N, k) under its covariance (N, k, k)."""
    return (errors * np.linalg.solve(covariances, errors[..., None])[..., 0]).sum(axis=1)


def coverage(errors: Array, covariances: Array, limit: float = CHI2_95) -> float:
    """The per cent of two-dimensional errors that lie inside their ellipses, by default of 95 %."""
    if not len(errors) or not (np.linalg.det(covariances) > 0).all():
        return np.nan
    return 100 * float(np.mean(squared_distances(errors, covariances) < limit))


def require_trackeval() -> ModuleType:
    """TrackEval's metrics, or an error that names the extra."""
    try:
        return import_extra("trackeval.metrics", extra="evaluate", purpose="scoring")
    except VotError as error:
        raise VotError(
            f"{error}; beside ROS or a system NumPy the extra leaves trackeval out, "
            "so use a virtual environment without them"
        ) from error


def score_sequence(
    labels: MotTable, results: Iterable[tuple[int, Tracks]], rate: float | None = None
) -> SequenceScore:
    """Score the frames in `results`, each a frame number with its tracks.

    Velocities and transfers are scored if the labels' frame `rate` is given.
    """
    frames, velocities = list(compare(labels, results)), label_velocities(labels, rate)
    overlaps, matched = [], []
    for _, tracks, rows, kept, similarity in frames:
        overlaps.append(np.zeros(len(kept)))
        left, right = match_boxes(similarity, 0.0)
        overlaps[-1][right] = similarity[left, right]
        left, right = match_boxes(similarity)
        own, chosen = rows[left], kept[right]
        truth, moving = centred(labels.boxes[own]), len(tracks.velocities) == len(tracks)
        matched.append(
            (
                np.full(len(left), tracks.stamp),
                labels.ids[own],
                own,
                tracks.ids[chosen],
                tracks.centres[chosen] - truth[:, :2],
                tracks.covariances[chosen, :2, :2],
                (tracks.velocities[chosen] if moving else np.nan) - velocities[own],
                tracks.covariances[chosen, 2:, 2:],
                truth[:, 3],
            )
        )
    data = _for_trackeval(labels, frames)
    return SequenceScore(
        {name: metric.eval_sequence(data) for name, metric in _metrics().items()},
        Matches(*(np.concatenate(column) for column in zip(*matched, strict=True))),
        np.concatenate(overlaps),
        data["num_gt_ids"],
        count_transfers(labels, frames, rate) if rate else np.nan,
    )


def hota_of(labels: MotTable, frames: list[Comparison]) -> float:
    """HOTA alone, in half the time."""
    return 100 * float(
        _metrics()["hota"].eval_sequence(_for_trackeval(labels, frames))["HOTA"].mean()
    )


def summarise(scores: Sequence[SequenceScore]) -> Summary:
    """Combine sequences as TrackEval does."""
    hota, clear, identity = (
        metric.combine_sequences({i: score.metrics[name] for i, score in enumerate(scores)})
        for name, metric in _metrics().items()
    )
    errors, covariances, slips, spreads, heights = (
        np.concatenate([getattr(score.matches, name) for score in scores])
        for name in ("errors", "covariances", "velocity_errors", "velocity_covariances", "heights")
    )
    known = np.isfinite(slips[:, 0])
    overlaps = np.concatenate([score.overlaps for score in scores])
    radii = np.sqrt(CHI2_95) * np.linalg.det(covariances) ** 0.25 / heights
    return Summary(
        hota=100 * float(hota["HOTA"].mean()),
        detection=100 * float(hota["DetA"].mean()),
        association=100 * float(hota["AssA"].mean()),
        idf1=100 * float(identity["IDF1"]),
        mota=100 * float(clear["MOTA"]),
        switches=int(clear["IDSW"]),
        transfers=sum(score.transfers for score in scores),
        fragments=int(clear["Frag"]),
        identities=sum(score.identities for score in scores),
        rmse=float(np.sqrt(np.square(errors).sum(axis=1).mean())) if len(errors) else np.nan,
        coverage=coverage(errors, covariances),
        half_coverage=coverage(errors, covariances, CHI2_50),
        velocity_coverage=coverage(slips[known], spreads[known]),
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


def _for_trackeval(labels: MotTable, frames: list[Comparison]) -> dict[str, Any]:
    return {
        "num_timesteps": len(frames),
        "similarity_scores": [frame.similarity for frame in frames],
        **numbered("gt", [labels.ids[frame.label_rows] for frame in frames]),
        **numbered("tracker", [frame.tracks.ids[frame.track_rows] for frame in frames]),
    }


def numbered(kind: str, ids: list[Array]) -> dict[str, Any]:
    """TrackEval wants ids that run from 0 without gaps."""
    everyone = np.concatenate([no_indices(), *ids])
    unique = np.unique(everyone)
    return {
        f"{kind}_ids": [unique.searchsorted(frame) for frame in ids],
        f"num_{kind}_ids": len(unique),
        f"num_{kind}_dets": len(everyone),
    }

"""Scoring tracks on the ground: HOTA with the similarity 1 - distance / D, and coverage."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from vot_tracking.arrays import Array
from vot_tracking.evaluation.matching import match_boxes
from vot_tracking.evaluation.scoring import coverage, numbered, require_trackeval
from vot_tracking.world.plane import lengths


class GroundFrame(NamedTuple):
    """The labels and the tracks that count."""

    label_ids: Array
    labels: Array
    track_ids: Array
    places: Array
    covariances: Array


def score(sequences: Iterable[list[GroundFrame]], reach: float) -> list[str]:
    """HOTA, its two parts, the coverage and the median error, for tracks within `reach` / 2."""
    metric, results, errors, covariances = require_trackeval().HOTA(), {}, [], []
    for number, frames in enumerate(sequences):
        similarities = []
        for frame in frames:
            offsets = frame.places - frame.labels[:, None]
            similarities.append(np.maximum(1 - lengths(offsets) / reach, 0.0))
            rows, columns = match_boxes(similarities[-1])
            errors.append(offsets[rows, columns])
            covariances.append(frame.covariances[columns])
        results[number] = metric.eval_sequence(
            {
                "num_timesteps": len(frames),
                "similarity_scores": similarities,
                **numbered("gt", [frame.label_ids for frame in frames]),
                **numbered("tracker", [frame.track_ids for frame in frames]),
            }
        )
    combined, errors = metric.combine_sequences(results), np.vstack(errors)
    shares = [100 * combined[name].mean() for name in ("HOTA", "DetA", "AssA")]
    figures = [f"{value:.1f}" for value in (*shares, coverage(errors, np.vstack(covariances)))]
    return [*figures, f"{np.median(lengths(errors)):.2f}"]


HEADER = ["", "HOTA", "DetA", "AssA", "coverage (%)", "median error (m)"]

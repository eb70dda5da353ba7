"""Runs scored over a whole labelled sequence, and their table."""

import html
import math
import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from vot_tracking.drawing.style import CHI2_95
from vot_tracking.errors import InputError
from vot_tracking.evaluation.matching import MATCH_IOU
from vot_tracking.evaluation.runs import Run
from vot_tracking.evaluation.scoring import (
    IOU_THRESHOLDS,
    Matches,
    Summary,
    score_sequence,
    squared_distances,
    summarise,
)
from vot_tracking.io.mot import MotTable
from vot_tracking.tracking.tracks import Tracks

LEAST_MATCHES = 20
HEADINGS = (
    *("tracker", "HOTA", "IDF1", "MOTA", "switches", "transfers", "fragments"),
    *("RMSE px", "P@0.5", "P@0.75", "coverage", "ellipse", "cover 50", "cover v", "error_floor"),
)
LEGEND = (
    "transfers: how often an id passes from one labelled target to another.",
    "P@: reported boxes that overlap a label by this IoU, in %.",
    "coverage: labelled centres inside the 95 % ellipse, in %.",
    "ellipse: its median radius, in % of the box height.",
    "cover 50, cover v: the same for the 50 % ellipse, and for the velocity's 95 % ellipse.",
    "error_floor: the value with which the coverage would be about 95 % on these labels.",
)


@dataclass(frozen=True)
class ScoredRun:
    """A run with its figures, and what to know when reading them."""

    run: Run
    summary: Summary
    matches: Matches
    warnings: list[str]


def score_run(labels: MotTable, run: Run) -> ScoredRun:
    """Score every frame that has labels or tracks, as MOTChallenge does."""
    labelled = set(labels.frames.tolist())
    first, last = min(labelled), max(labelled)
    if labelled.isdisjoint(run.tracks):
        span = f"frames {min(run.tracks)} to {max(run.tracks)}" if run.tracks else "no frames"
        raise InputError(
            f"the labels (frames {first} to {last}) share no frame with {run.name} ({span})"
        )
    frames = sorted(labelled.union(run.tracks))
    nothing = Tracks(stamp=math.nan)
    results = ((frame, run.tracks.get(frame, nothing)) for frame in frames)
    score = score_sequence(labels, results, run.rate)
    warnings = list(run.warnings)
    unlabelled = sum(len(tracks) > 0 for n, tracks in run.tracks.items() if n not in labelled)
    if unlabelled > 0.1 * len(frames):
        warnings.append(f"{run.name}: tracks in {unlabelled} frames without labels count as false")
    if last - max(run.tracks) > 0.1 * len(frames):
        warnings.append(
            f"{run.name} ends at frame {max(run.tracks)}; the labels up to {last} count as missed"
        )
    if not len(score.matches.errors):
        warnings.append(f"{run.name}: no track overlaps a label by an IoU of {MATCH_IOU}")
    return ScoredRun(run, summarise([score]), score.matches, warnings)


def fitting_floor(matches: Matches, used: float | None) -> float:
    """The floor scales most of the ellipse, so it grows as the ellipse would have to."""
    if not used or len(matches.errors) < LEAST_MATCHES:
        return math.nan
    distances = squared_distances(matches.errors, matches.covariances)
    return used * math.sqrt(np.quantile(distances, 0.95) / CHI2_95)


def as_markdown(text: str) -> str:
    """So that a file's name shows as it is, and never as a link, an image or HTML."""
    escaped = re.sub(r"[\\`*\[\]|~$]|(?<![^\W_])_|_(?![^\W_])", r"\\\g<0>", " ".join(text.split()))
    return html.escape(escaped, quote=False)


def format_table(scored: Sequence[ScoredRun], *, markdown: bool = False) -> str:
    """One row a run, in aligned columns."""
    rows = [list(HEADINGS), *map(_cells, scored)]
    if markdown:
        rows = [rows[0], *([as_markdown(name), *rest] for name, *rest in rows[1:])]
        rows.insert(1, [":--"] + ["--:"] * (len(rows[0]) - 1))
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    padded = [[name.ljust(widths[0]), *map(str.rjust, rest, widths[1:])] for name, *rest in rows]
    return "\n".join(f"| {' | '.join(row)} |" if markdown else "  ".join(row) for row in padded)


def _cells(scored: ScoredRun) -> list[str]:
    def figure(value: float, digits: int = 1) -> str:
        return "-" if math.isnan(value) else f"{value:.{digits}f}"

    summary = scored.summary
    precision = np.interp((0.5, 0.75), IOU_THRESHOLDS, summary.precision)
    return [
        scored.run.name,
        *map(figure, (summary.hota, summary.idf1, summary.mota)),
        str(summary.switches),
        figure(summary.transfers, 0),
        str(summary.fragments),
        figure(summary.rmse, 2),
        *map(figure, (*precision, summary.coverage, summary.ellipse)),
        *map(figure, (summary.half_coverage, summary.velocity_coverage)),
        figure(fitting_floor(scored.matches, scored.run.error_floor), 3),
    ]

"""The report's figures. They are drawn without pyplot, so they need no display."""

import math
from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np

from vot_tracking.arrays import Array
from vot_tracking.boxes import centred
from vot_tracking.errors import import_extra
from vot_tracking.evaluation.comparison import ScoredRun
from vot_tracking.evaluation.matching import counted_labels
from vot_tracking.evaluation.scoring import IOU_THRESHOLDS
from vot_tracking.io.mot import MotTable

IDENTITIES_SHOWN = 3
LINE_STYLES = ("-", "--", "-.", ":")


def figure_class() -> Any:
    """Matplotlib's `Figure`, or an error that names the extra."""
    return import_extra("matplotlib.figure", extra="evaluate", purpose="the report").Figure


def plot_trajectories(labels: MotTable, scored: Sequence[ScoredRun]) -> Any:
    """One panel a run: the centres of its tracks over those of the labels."""
    columns = 1 if len(scored) == 1 else 2 if len(scored) <= 4 else 3
    rows, width = math.ceil(len(scored) / columns), 9 if columns == 1 else 6
    counted = counted_labels(labels)
    centres = centred(labels.boxes[counted])[:, :2]
    truth = np.concatenate(_paths(labels.frames[counted], labels.ids[counted], centres))
    # The labels set the view, so that one stray track cannot shrink the scene to a dot.
    margin = 0.05 * np.ptp(centres, axis=0).max() + 20
    low, high = centres.min(axis=0) - margin, centres.max(axis=0) + margin
    aspect = np.clip((high - low)[1] / (high - low)[0], 0.25, 1.2)
    figure, panels = _grid(rows, columns, (width, (width - 0.7) * aspect + 0.9))
    for panel, item in zip(panels.flat, scored, strict=False):
        panel.plot(*truth.T, color="0.8", linewidth=3)
        tracks = item.run.tracks.values()
        frames = np.repeat(list(item.run.tracks), [len(found) for found in tracks])
        ids = np.concatenate([found.ids for found in tracks])
        for path in _paths(frames, ids, np.concatenate([found.centres for found in tracks])):
            panel.plot(*path.T, linewidth=0.9)
        panel.set(title=_name(item), xlabel="x (px)", ylabel="y (px)", aspect="equal")
        panel.set(xlim=(low[0], high[0]), ylim=(high[1], low[1]))
    for panel in panels.flat[len(scored) :]:
        panel.set_axis_off()
    return figure


def plot_errors(labels: MotTable, scored: Sequence[ScoredRun]) -> Any | None:
    """The centre error inside its ±2σ band, for the same identities in every run."""
    lengths = Counter(np.concatenate([item.matches.label_ids for item in scored]).tolist())
    identities = [identity for identity, _ in lengths.most_common(IDENTITIES_SHOWN)]
    if not identities:
        return None
    size = (12 / len(identities), 1.9)
    figure, panels = _grid(2 * len(scored), len(identities), size, sharex="col", sharey="col")
    for index, item in enumerate(scored):
        matches = item.matches
        for column, identity in enumerate(identities):
            rows = matches.label_ids == identity
            frames = labels.frames[matches.label_rows[rows]]
            sigmas = np.sqrt(matches.covariances[rows][:, (0, 1), (0, 1)])
            series = _with_gaps(frames, np.column_stack((frames, matches.errors[rows], sigmas)))
            for axis, letter in enumerate("xy"):
                panel, band = panels[2 * index + axis, column], 2 * series[:, 3 + axis]
                colour = f"C{index % 10}"
                panel.axhline(0, color="0.6", linewidth=0.5)
                panel.fill_between(series[:, 0], -band, band, color=colour, alpha=0.25, linewidth=0)
                panel.plot(series[:, 0], series[:, 1 + axis], ".-", color=colour, ms=1.5, lw=0.8)
                panel.set_ylabel(f"{letter} error (px)")
            panels[2 * index, column].set_title(f"{_name(item)}, identity {identity:.0f}")
            panels[-1, column].set_xlabel("frame")
    return figure


def plot_noise(_labels: MotTable, scored: Sequence[ScoredRun]) -> Any | None:
    """The noise that each filter used. Results read from files have none."""
    if not any(item.run.noise for item in scored):
        return None
    figure, panels = _grid(3, 1, (10, 2.5), sharex=True)
    for index, item in enumerate(scored):
        stamps, q, r, tau = np.reshape(item.run.noise, (-1, 4)).T
        for panel, values in zip(panels.flat, (np.sqrt(q), np.sqrt(r), tau), strict=True):
            panel.plot(stamps - stamps[:1], values, **_style(index))
    titles = (
        "process noise\n(box heights/s$^{1.5}$)",
        "measurement noise\n(box heights)",
        "correlation time\n(s)",
    )
    for panel, title in zip(panels.flat, titles, strict=True):
        panel.set_ylabel(title)
        panel.set_ylim(0, 1.1 * panel.get_ylim()[1])
        panel.grid(alpha=0.3)
    panels[-1, 0].set_xlabel("time (s)")
    _legend(panels[0, 0], scored)
    return figure


def plot_precision(_labels: MotTable, scored: Sequence[ScoredRun]) -> Any:
    """The share of reported boxes that overlap a label, against the overlap asked for."""
    figure, panels = _grid(1, 1, (8, 4.5))
    panel = panels[0, 0]
    for index, item in enumerate(scored):
        panel.plot(IOU_THRESHOLDS, item.summary.precision, **_style(index))
    panel.set(xlabel="IoU threshold", ylabel="precision (%)", xlim=(0, 1), ylim=(-1, 101))
    panel.grid(alpha=0.3)
    _legend(panel, scored)
    return figure


def _grid(rows: int, columns: int, panel: tuple[float, float], **shared: Any) -> tuple[Any, Any]:
    size = (columns * panel[0], rows * panel[1])
    figure = figure_class()(figsize=size, constrained_layout=True)
    return figure, figure.subplots(rows, columns, squeeze=False, **shared)


def _style(index: int) -> dict[str, str]:
    """Dashes keep curves that coincide apart."""
    return {"color": f"C{index % 10}", "linestyle": LINE_STYLES[index % len(LINE_STYLES)]}


def _legend(panel: Any, scored: Sequence[ScoredRun]) -> None:
    names = [_name(item) for item in scored]
    panel.legend(panel.lines, names, loc="upper left", bbox_to_anchor=(1, 1), fontsize="small")


def _name(item: ScoredRun) -> str:
    """Matplotlib would read a file name with dollar signs as a formula."""
    return item.run.name.replace("$", r"\$")


def _paths(frames: Array, ids: Array, centres: Array) -> list[Array]:
    """Each identity's centres (N, 2), from rows in order of frame."""
    return [_with_gaps(frames[ids == one], centres[ids == one]) for one in np.unique(ids)]


def _with_gaps(frames: Array, rows: Array) -> Array:
    """NaN where frames are missing and at the end, which lifts the pen."""
    gaps = np.append(np.flatnonzero(np.diff(frames) > 1) + 1, len(frames))
    return np.insert(rows.astype(float), gaps, np.nan, axis=0)

"""The report: a Markdown page with the table and the plots."""

from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path

from vot_tracking.errors import OutputError
from vot_tracking.evaluation import plots
from vot_tracking.evaluation.comparison import LEGEND, ScoredRun, as_markdown, format_table
from vot_tracking.io.mot import MotTable
from vot_tracking.io.outputs import protect_inputs, replacing
from vot_tracking.io.video import IMAGE_SUFFIXES

SECTIONS = {
    "trajectories.png": (
        plots.plot_trajectories,
        "Trajectories",
        "Box centres: the labels in grey, and a colour for each track.",
    ),
    "errors.png": (
        plots.plot_errors,
        "Centre error",
        (
            "Track minus label, for the identities matched longest. The band is the published ±2σ, "
            "where there is one, and should hold about 95 % of the curve. Gaps are unmatched."
        ),
    ),
    "noise.png": (
        plots.plot_noise,
        "Noise estimates",
        "What each filter assumed for the centre. A flat line is a fixed value.",
    ),
    "precision.png": (
        plots.plot_precision,
        "Precision",
        "The share of reported boxes that overlap their label by at least the threshold.",
    ),
}


def prepare_report(folder: Path, inputs: Sequence[Path]) -> None:
    """Fail now, not after the tracking, if no report can be written or it would damage `inputs`."""
    plots.figure_class()
    image_folders = {path.parent for path in inputs if path.suffix.lower() in IMAGE_SUFFIXES}
    if folder.resolve() in {path.resolve() for path in image_folders}:
        raise OutputError(f"--report {folder}: the plots would join the input's images")
    protect_inputs([folder / name for name in ("report.md", *SECTIONS)], inputs)
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise OutputError(f"cannot create the folder {folder}: {error.strerror}") from error
    for name in ("report.md", *SECTIONS):
        with replacing(folder / name):
            pass


def write_report(
    folder: Path, labels: MotTable, scored: Sequence[ScoredRun], notes: Sequence[str]
) -> Path:
    """Write the page and its plots, and return the page. Nothing is replaced until all are made."""
    page = folder / "report.md"
    blocks = [
        "# Tracking evaluation",
        "\n".join(f"- {as_markdown(note)}" for note in notes),
        format_table(scored, markdown=True),
        "\n".join(f"- {line}" for line in LEGEND),
    ]
    with ExitStack() as files:
        scratch = files.enter_context(replacing(page))
        for name, (plot, title, caption) in SECTIONS.items():
            if (figure := plot(labels, scored)) is not None:
                figure.savefig(files.enter_context(replacing(folder / name)), dpi=100)
                blocks += [f"## {title}", caption, f"![{title}]({name})"]
        scratch.write_text("\n\n".join(blocks) + "\n", encoding="utf-8", errors="replace")
    return page

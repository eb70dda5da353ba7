"""One look and one place for the plots."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from benchmarks.common import FIGURES


@contextmanager
def panels(name: str, columns: int, rows: int = 1) -> Iterator[Any]:
    """Axes to draw on, saved afterwards as docs/images/papers-`name`.png."""
    try:
        from matplotlib.figure import Figure
    except ImportError:
        raise SystemExit("the plots need matplotlib: install the `evaluate` extra") from None
    figure = Figure(figsize=(10, 0.6 + 2.8 * rows), constrained_layout=True)
    yield figure.subplots(rows, columns)
    for axes in figure.axes:
        axes.grid(alpha=0.25)
    FIGURES.mkdir(parents=True, exist_ok=True)
    figure.savefig(FIGURES / f"papers-{name}.png", dpi=80, metadata={"Software": None})

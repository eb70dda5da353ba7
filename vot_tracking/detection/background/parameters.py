"""The background detector's parameters."""

from dataclasses import dataclass

from vot_tracking.parameters import Parameters, parameter


@dataclass(frozen=True)
class BackgroundParameters(Parameters):
    """The `background` group."""

    model: str = parameter(
        "learning",
        "A background that adapts, or the paper's plain difference from the first frame.",
        choices=("learning", "first_frame"),
    )
    threshold_mode: str = parameter(
        "fixed",
        "Use threshold as it is, Otsu's, or threshold + alpha times the tracker's process noise.",
        choices=("fixed", "otsu", "adaptive"),
    )
    threshold: float = parameter(
        36.0, "The least difference that is foreground.", unit="grey levels", limits=(1, 254)
    )
    alpha: float = parameter(
        10.0,
        "The adaptive threshold's gain, of either sign.",
        unit="grey levels/(box heights²/s³)",
        limits=(-1000, 1000),
    )
    min_area: float = parameter(300.0, "Smaller boxes are dropped.", unit="px²", limits=(0, 1e8))
    remove_shadows: bool = parameter(True, "Leave out what is only a darker copy of the ground.")
    absorb_time: float = parameter(
        120.0, "What stays put for this long becomes background.", unit="s", limits=(1, 1e6)
    )
    mask: str = parameter("", "An image file whose black regions are ignored; any resolution.")

"""The parameters of `mean_shift`."""

from dataclasses import dataclass

import numpy as np

from vot_tracking.arrays import Array
from vot_tracking.boxes import from_top_left
from vot_tracking.errors import ParameterError
from vot_tracking.parameters import Parameters, parameter

VARIANTS = {
    "ms": None,
    "cbwh": None,
    "cbwh_k": "kf",
    "cbwh_akf": "akf_f",
    "cbwh_akqr": "akf_qr",
    "cbwh_akfqr": "akf_fqr",
}
"""The six algorithms of Agarwal, Sivakumaran and Naidu (2016), and the filter of each."""


@dataclass(frozen=True)
class MeanShiftParameters(Parameters):
    """The `mean_shift` group."""

    variant: str = parameter(
        "cbwh_akfqr",
        "Plain mean shift, with background weights, or also with one of four Kalman filters.",
        choices=VARIANTS,
    )
    target: str = parameter(
        "", "The box to follow, as LEFT,TOP,W,H counted from 0; empty for none.", unit="px"
    )
    adapt_scale: bool = parameter(True, "Let the box grow and shrink with the target.")
    reacquire: bool = parameter(True, "Search ever further for a target that is hidden.")
    use_parts: bool = parameter(
        True, "Describe the target by colours and edges in parts, not by one colour histogram."
    )
    adaptation_time: float = parameter(
        1.0,
        "How long the model takes to follow a change in the target's look; 0 never changes it.",
        unit="s",
        limits=(0, 600),
    )

    def __post_init__(self) -> None:
        """Also check `target`."""
        super().__post_init__()
        self.target_corners()

    def target_corners(self) -> Array | None:
        """`target` as (x1, y1, x2, y2), or None if it is empty."""
        if not self.target.strip():
            return None
        try:
            box = np.array([float(word) for word in self.target.split(",")])
        except ValueError:
            box = np.zeros(0)
        if len(box) != 4 or not (np.abs(box) < 1e9).all() or box[2:].min() < 1:
            raise ParameterError(
                "mean_shift.target must be LEFT,TOP,W,H in pixels, with W and H at least 1, "
                f"not {self.target!r}"
            )
        return from_top_left(box)

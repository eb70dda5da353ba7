"""The tracker's parameters."""

from dataclasses import dataclass
from typing import Any

from vot_tracking.filters.registry import FILTERS
from vot_tracking.parameters import Parameters, parameter, split_assignments


@dataclass(frozen=True)
class TrackerParameters(Parameters):
    """What `Tracker` takes as keywords."""

    filter: str = parameter("auto", "The filter that estimates each track.", choices=FILTERS)
    class_filters: tuple[str, ...] = parameter(
        (), "Other filters for some classes, as class=filter."
    )
    process_noise: float = parameter(
        0.0,
        "Strength of a box's random acceleration, in the image only; 0 leaves it to the filter.",
        unit="box heights/s^1.5",
        limits=(0, 1000),
    )
    measurement_noise: float = parameter(
        0.0,
        "Standard deviation of a box's error, in the image only; 0 leaves it to the filter.",
        unit="box heights",
        limits=(0, 10),
    )
    correlation_time: float = parameter(
        0.0,
        "How long a detection's error lasts, in cmn_kf and cmn_ufir; 0 estimates it.",
        unit="s",
        limits=(0, 60),
    )
    horizon: float = parameter(
        0.0, "The averaging window of ufir and cmn_ufir; 0 derives it.", unit="s", limits=(0, 60)
    )
    error_floor: float = parameter(
        0.02,
        "Detector error too slow to tell from motion. It scales what is added to the covariances.",
        unit="box heights",
        limits=(0, 1),
    )
    min_score: float = parameter(0.1, "Detections that score less are ignored.", limits=(0, 1))
    birth_score: float = parameter(
        0.0,
        "The score that starts a track; weaker ones only continue it. With 0, any that lasts does.",
        limits=(0, 1),
    )
    confirmation_time: float = parameter(
        0.02,
        "How long a new target must be seen, unless frames are six times as far apart.",
        unit="s",
        limits=(0, 60),
    )
    max_coast_time: float = parameter(
        2.5,
        "How long a target that should be seen keeps its id without a detection.",
        unit="s",
        limits=(0.01, 600),
    )
    memory_time: float = parameter(
        15.0, "How long a target that cannot be seen is remembered.", unit="s", limits=(0, 3600)
    )
    strict_classes: bool = parameter(
        False, "Never let boxes of different classes share a track, even in the same place."
    )
    use_image: bool = parameter(True, "Use the image, if any, for looks and the camera's motion.")
    reid_model: str = parameter("", "An ONNX re-identification model, in place of colours.")
    max_coast_error: float = parameter(
        0.09,
        "A hidden target is reported while its predicted centre is this certain.",
        unit="box heights",
        limits=(0, 100),
    )

    def __post_init__(self) -> None:
        """Also check the entries of `class_filters`."""
        super().__post_init__()
        for name, value in self.filter_by_class.items():
            self.declarations()["filter"].checked(f"class_filters: the filter of {name}", value)

    @property
    def filter_by_class(self) -> dict[str, str]:
        """`class_filters` by lower-case class name."""
        pairs = split_assignments("class_filters", self.class_filters, "car=kf")
        return {name.lower(): value for name, value in pairs.items()}

    @property
    def time_settings(self) -> dict[str, Any]:
        """The filter settings that do not depend on the unit of length."""
        return {
            "correlation_time": self.correlation_time or None,
            "horizon_time": self.horizon or None,
        }

    @property
    def noise_settings(self) -> dict[str, Any]:
        """The filter settings in box heights."""
        return {"Q": self.process_noise**2 or None, "R": self.measurement_noise**2 or None}

    @property
    def filter_choice(self) -> tuple[object, ...]:
        """Everything that the filters are built from."""
        return self.filter, self.class_filters, self.noise_settings, self.time_settings

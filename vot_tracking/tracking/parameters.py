"""The tracker's parameters."""

from dataclasses import dataclass, field
from typing import Any

from vot_tracking.filters.registry import FILTERS
from vot_tracking.geometry.parameters import GeometryParameters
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
        "Detector error too slow to tell from motion: the least published deviation.",
        unit="box heights",
        limits=(0, 1),
    )
    min_score: float = parameter(0.1, "Detections that score less are ignored.", limits=(0, 1))
    birth_score: float = parameter(
        0.0,
        "The score that starts a track; weaker ones only continue it. 0 adapts it.",
        limits=(0, 1),
    )
    confirmation_time: float = parameter(
        0.02,
        "How long a new target must be seen, unless frames are six times as far apart.",
        unit="s",
        limits=(0, 60),
    )
    max_coast_time: float = parameter(
        2.5, "How long a hidden target keeps its id.", unit="s", limits=(0.01, 600)
    )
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


@dataclass(frozen=True)
class TargetParameters(Parameters):
    """The `target` group: which track goes out on the `target` topic."""

    id: int = parameter(
        0,
        "The track to follow; 0 takes the nearest and keeps it until it is lost.",
        limits=(0, 2**31 - 1),
    )
    class_name: str = parameter("", "The class among which the nearest is chosen; empty for any.")


@dataclass(frozen=True)
class ObstacleParameters(Parameters):
    """The `obstacles` group: the clouds for Nav2."""

    horizon: float = parameter(
        1.0, "How far ahead a footprint is swept along its path.", unit="s", limits=(0, 10)
    )
    sigmas: float = parameter(
        2.0, "A footprint grows by this many standard deviations of its position.", limits=(0, 10)
    )
    max_growth: float = parameter(0.5, "The most that a footprint grows.", unit="m", limits=(0, 10))
    max_range: float = parameter(
        15.0, "Tracks further from the camera are left out.", unit="m", limits=(0.1, 50)
    )
    max_hidden_time: float = parameter(
        1.5, "How long a hidden target stays an obstacle.", unit="s", limits=(0, 600)
    )
    resolution: float = parameter(
        0.05,
        "The spacing of the points: the costmap's resolution, or finer.",
        unit="m",
        limits=(0.02, 1),
    )
    height: float = parameter(
        0.3, "The height of the points above the ground.", unit="m", limits=(0, 10)
    )
    clearing_time: float = parameter(
        1.5,
        "How long a freed cell is sent for clearing: a few costmap updates.",
        unit="s",
        limits=(0.1, 60),
    )


@dataclass(frozen=True)
class StageParameters(GeometryParameters, TrackerParameters):
    """Tracking in pixels and in metres."""

    transform_timeout: float = parameter(
        0.1,
        "How long detections wait for a late transform or depth image.",
        unit="s",
        limits=(0, 5),
    )
    target: TargetParameters = field(default_factory=TargetParameters)
    obstacles: ObstacleParameters = field(default_factory=ObstacleParameters)

    @property
    def world_choice(self) -> tuple[object, ...]:
        """Everything that the metric estimates depend on."""
        geometry = [getattr(self, name) for name in GeometryParameters.declarations()]
        return *self.filter_choice, self.error_floor, *geometry

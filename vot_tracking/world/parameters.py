"""The world tracker's parameters."""

from dataclasses import dataclass

from vot_tracking.geometry.parameters import GeometryParameters
from vot_tracking.parameters import parameter
from vot_tracking.tracking.parameters import TrackerParameters
from vot_tracking.world.model.sizes import size_table


@dataclass(frozen=True)
class WorldParameters(GeometryParameters, TrackerParameters):
    """The filter, the camera's mounting and the size of things."""

    class_sizes: tuple[str, ...] = parameter(
        (), "Sizes as class=HEIGHTxLENGTHxWIDTH; the class * stands for all unknown ones.", unit="m"
    )

    def __post_init__(self) -> None:
        """Also check the entries of `class_sizes`."""
        super().__post_init__()
        size_table(self.class_sizes)

"""The tracker's parameters, of all its parts."""

import re
from dataclasses import dataclass, field

from vot_tracking.errors import ParameterError
from vot_tracking.navigation.parameters import ObstacleParameters, TargetParameters
from vot_tracking.parameters import parameter, split_assignments
from vot_tracking.tracking.foreign import ForeignParameters
from vot_tracking.world.parameters import WorldParameters

_NAMESPACE = re.compile(r"/?[A-Za-z_]\w*(/[A-Za-z_]\w*)*", re.ASCII)


@dataclass(frozen=True)
class StageParameters(WorldParameters):
    """Tracking in pixels and in metres."""

    transform_timeout: float = parameter(
        0.1,
        "How long detections wait for a late transform, image or depth image.",
        unit="s",
        limits=(0, 5),
    )
    map_frame: str = parameter("map", "The frame of predicted_objects, wherever TF has it.")
    cameras: tuple[str, ...] = parameter(
        (), "Several cameras: namespaces, each with detections and camera_info."
    )
    use_scan: bool = parameter(True, "Use the laser's scan, if any.")
    sensor_timeout: float = parameter(
        0.3,
        "With several sensors, how long one's data waits for older data of another.",
        unit="s",
        limits=(0, 5),
    )
    time_offsets: tuple[str, ...] = parameter(
        (),
        "What is added to a sensor's stamps, as NAME=SECONDS for camera, scan, detections_3d, "
        "poses or one of `cameras`.",
        unit="s",
    )
    detections: ForeignParameters = field(default_factory=ForeignParameters)
    target: TargetParameters = field(default_factory=TargetParameters)
    obstacles: ObstacleParameters = field(default_factory=ObstacleParameters)

    def __post_init__(self) -> None:
        """Also check the entries of `cameras` and `time_offsets`."""
        super().__post_init__()
        for name in self.cameras:
            if not _NAMESPACE.fullmatch(name) or self.cameras.count(name) > 1:
                raise ParameterError(f"cameras must be different namespaces, and {name!r} is none")
        if len(self.cameras) > 1 and (self.camera_frame or self.camera_height):
            raise ParameterError("camera_frame and camera_height fit one camera, not several")
        self.time_offset("camera")

    def time_offset(self, name: str) -> float:
        """The seconds to add to the stamps of one sensor."""
        names, found = ("camera", "scan", "detections_3d", "poses", *self.cameras), 0.0
        for key, text in split_assignments("time_offsets", self.time_offsets, "scan=-0.1").items():
            if key not in names or not re.fullmatch(r"[-+]?(\d+\.?\d*|\.\d+)", text):
                raise ParameterError(
                    f"time_offsets takes seconds for {', '.join(names)}, not {key}={text}"
                )
            found = float(text) if key.strip("/") == name.strip("/") else found
        return found

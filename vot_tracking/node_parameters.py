"""Which parameters each node has. Kept apart from `ros`, since the command line reads them too."""

from dataclasses import dataclass

from vot_tracking.detection.registry import DetectorParameters
from vot_tracking.parameters import Parameters, parameter
from vot_tracking.stage import StageParameters


@dataclass(frozen=True)
class NodeParameters(Parameters):
    """What every node has."""

    autostart: bool = parameter(True, "Configure and activate without a lifecycle manager.")
    max_queue_delay: float = parameter(
        0.15,
        "An overloaded node drops frames that are this much older than the newest.",
        unit="s",
        limits=(0, 3600),
    )


@dataclass(frozen=True)
class ImageNodeParameters(NodeParameters):
    """What the nodes that take images have."""

    image_transport: str = parameter(
        "auto",
        "Which image topic to take; auto prefers raw if both are published.",
        choices=("auto", "raw", "compressed"),
    )


@dataclass(frozen=True)
class DetectorNodeParameters(DetectorParameters, ImageNodeParameters):
    """`detector_node`."""


@dataclass(frozen=True)
class TrackerNodeParameters(StageParameters, ImageNodeParameters):
    """`tracker_node`."""

    output_rate: float = parameter(
        0.0,
        "Above 0, the outputs in metres come at this rate, predicted to the present.",
        unit="Hz",
        limits=(0, 100),
    )
    speed_limit_topic: str = parameter("speed_limit", "As Nav2's controller server has it.")


@dataclass(frozen=True)
class OverlayNodeParameters(ImageNodeParameters):
    """`overlay_node`."""

    trail_time: float = parameter(2.0, "The length of the trails.", unit="s", limits=(0, 60))
    view_from_above: bool = parameter(False, "Show the tracks in metres beside the image.")


NODES: dict[str, type[NodeParameters]] = {
    "detector_node": DetectorNodeParameters,
    "tracker_node": TrackerNodeParameters,
    "overlay_node": OverlayNodeParameters,
}
KNOWN_NAMES = frozenset(name for node in NODES.values() for name in node.declarations())


def belongs_to_ros(name: str) -> bool:
    """Whether ROS itself gives every node this parameter."""
    builtin = ("use_sim_time", "start_type_description_service")
    return name in builtin or name.startswith("qos_overrides.")

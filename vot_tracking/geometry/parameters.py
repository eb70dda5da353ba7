"""The parameters that turn pixels into metres."""

from dataclasses import dataclass

from vot_tracking.parameters import Parameters, parameter


@dataclass(frozen=True)
class GeometryParameters(Parameters):
    """Frames, and the camera's mounting."""

    fixed_frame: str = parameter(
        "odom", "The frame of the metric outputs: z up, and free of jumps."
    )
    ground_frame: str = parameter(
        "base_footprint", "The ground is this frame's z = 0; where TF lacks it, the fixed frame's."
    )
    camera_frame: str = parameter(
        "", "The camera's optical frame, in place of the one that its messages name."
    )
    camera_height: float = parameter(
        0.0, "The camera's height above the ground; 0 takes it from TF.", unit="m", limits=(0, 1000)
    )
    pitch_error: float = parameter(
        0.1,
        "The error of the camera's pitch; a robot, or many boxes at odds with it, add more.",
        unit="°",
        limits=(0, 30),
    )
    rectified: bool = parameter(False, "Whether the detections come from rectified images.")

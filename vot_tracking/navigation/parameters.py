"""The parameters of the outputs for Nav2."""

from dataclasses import dataclass

from vot_tracking.parameters import Parameters, parameter


@dataclass(frozen=True)
class TargetParameters(Parameters):
    """The `target` group: which track goes out on the `target` topic."""

    id: int = parameter(
        0,
        "The track to follow; 0 takes the nearest and keeps it until it is lost.",
        limits=(0, 2**31 - 1),
    )
    class_name: str = parameter("", "The class among which the nearest is chosen; empty for any.")
    when_lost: str = parameter(
        "nearest",
        "Once the followed track has ended: take the nearest, or wait for a new choice.",
        choices=("nearest", "wait"),
    )
    followed: bool = parameter(False, "The robot drives to it, so obstacles_global omits it.")
    frame: str = parameter("", "A TF frame to publish at the target; empty for none.")

    @property
    def choice(self) -> tuple[object, ...]:
        """All that decides whom to follow."""
        return self.id, self.class_name, self.when_lost


@dataclass(frozen=True)
class ObstacleParameters(Parameters):
    """The `obstacles` group: the clouds for Nav2."""

    horizon: float = parameter(
        1.0, "How far ahead a footprint is swept along its path.", unit="s", limits=(0, 10)
    )
    sigmas: float = parameter(
        2.0, "A footprint grows by this many standard deviations of its position.", limits=(0, 10)
    )
    max_growth: float = parameter(
        0.5,
        "The most that it grows; towards the camera it always reaches the nearest plausible place.",
        unit="m",
        limits=(0, 10),
    )
    robot_radius: float = parameter(
        0.3,
        "Growth and sweep stop this far from the origin of ground_frame: just outside the robot.",
        unit="m",
        limits=(0, 10),
    )
    max_range: float = parameter(
        15.0, "Tracks further from the camera are left out.", unit="m", limits=(0.1, 50)
    )
    max_hidden_time: float = parameter(
        1.5,
        "How long marks last once their target has walked out of sight, or is seen to be gone.",
        unit="s",
        limits=(0, 600),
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
    limit_speed: bool = parameter(True, "Publish speed_limit, where nav2_msgs is installed.")
    max_speed: float = parameter(
        0.0,
        "The controller's maximum, of which speed_limit is a percentage; 0 takes the highest seen.",
        unit="m/s",
        limits=(0, 100),
    )

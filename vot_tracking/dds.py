"""Telling Fast DDS of a profile. The launch files use this too, so it imports nothing."""

from collections.abc import Mapping
from pathlib import Path

PROFILE_VARIABLES = ("FASTRTPS_DEFAULT_PROFILES_FILE", "FASTDDS_DEFAULT_PROFILES_FILE")
"""Before Fast DDS 3, which came with Kilted, and since."""


def profile_environment(profile: Path, environment: Mapping[str, str]) -> dict[str, str]:
    """The variables that select `profile` for the ROS distribution of this `environment`."""
    # The old variable draws a warning from Kilted on. Distributions are named alphabetically.
    renamed = environment.get("ROS_DISTRO", "") >= "kilted"
    return dict.fromkeys(PROFILE_VARIABLES[1:] if renamed else PROFILE_VARIABLES, str(profile))

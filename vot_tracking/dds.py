"""Telling Fast DDS of a profile. The launch files use this too, so it needs no package."""

import atexit
import re
import shutil
import sys
import tempfile
from collections.abc import Mapping
from pathlib import Path

PROFILE_VARIABLES = ("FASTRTPS_DEFAULT_PROFILES_FILE", "FASTDDS_DEFAULT_PROFILES_FILE")
"""Before Fast DDS 3, which came with Kilted, and since."""
SHARED_MEMORY = Path("/dev/shm")
SEGMENT, OVERHEAD, LEAST_SEGMENT = 32 << 20, 3 << 20, 1 << 20
"""Bytes a process: our profiles' segment, what Fast DDS takes beside it, and the least of use."""


def profile_environment(profile: Path, environment: Mapping[str, str]) -> dict[str, str]:
    """The variables that select `profile` for the ROS distribution of this `environment`."""
    # The old variable draws a warning from Kilted on. Distributions are named alphabetically.
    renamed = environment.get("ROS_DISTRO", "") >= "kilted"
    return dict.fromkeys(PROFILE_VARIABLES[1:] if renamed else PROFILE_VARIABLES, str(profile))


def fitted_profile(profile: Path, processes: int, free: int) -> tuple[str, str]:
    """The profile's text for so many processes in `free` bytes of shared memory, and a notice.

    The notice is empty if the profile fits as it is. Room is left for a camera that uses it too.
    """
    text = profile.read_text(encoding="utf-8")
    share = (free - min(SEGMENT + OVERHEAD, free // 2)) // processes - OVERHEAD
    if share >= SEGMENT:
        return text, ""
    lack = f"{SHARED_MEMORY} has only {free / 1e6:.0f} MB free"
    needed = f"{(processes + 1) * (SEGMENT + OVERHEAD) / 1e6:.0f} MB would do (Docker: --shm-size)"
    if share < LEAST_SEGMENT:
        text = re.sub(r"<transport_id>\w*shared_memory</transport_id>(?!\s*<type>)", "", text)
        return text, f"{lack}, so the nodes use UDP alone, which may lose large images; {needed}"
    text = re.sub(r"(?<=<segment_size>)\d+", str(share), text)
    text = re.sub(r"(?<=<maxMessageSize>)\d+", str(share // 2), text)
    return text, f"{lack}, so each node sends through {share / 1e6:.0f} MB of it; {needed}"


def select_profile(
    profile: Path, processes: int, environment: Mapping[str, str]
) -> tuple[dict[str, str], str]:
    """As `profile_environment`, for a copy where the profile does not fit, and the notice."""
    free = shutil.disk_usage(SHARED_MEMORY).free if SHARED_MEMORY.is_dir() else sys.maxsize
    text, notice = fitted_profile(profile, processes, free)
    if notice:
        folder = tempfile.mkdtemp(prefix="vot_tracking-")
        atexit.register(shutil.rmtree, folder, ignore_errors=True)
        (profile := Path(folder, profile.name)).write_text(text, encoding="utf-8")
    return profile_environment(profile, environment), notice

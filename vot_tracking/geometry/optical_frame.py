"""Finding the optical frame of a camera whose images name its body frame."""

import numpy as np

from vot_tracking.geometry.transforms import IDENTITY, Pose, TransformTree

OPTICAL = Pose(np.array([[0.0, 0, 1], [-1, 0, 0], [0, -1, 0]]))
"""In a body frame, which has x forward and z up (REP 103)."""
SAME_CAMERA = 0.1
"""Metres and radians within which a frame may belong to the camera itself."""
NO_GROUND = 0.55
"""Assumed: the sine of the elevation from which a usual camera sees no ground."""
SLIGHT = 0.2
"""Assumed: the sine of a tilt up to which an axis counts as level."""


def optical_in(frame: str, pose: Pose, transforms: TransformTree) -> tuple[Pose, bool]:
    """Where the optical frame lies in the named `frame`, which has this `pose` in the fixed one.

    Also returns whether `frame` looks like a body frame that has no optical one. It is taken for
    one only if a camera with that for its optical frame would see no ground.
    """
    if "optical" in frame:
        return IDENTITY, False
    below = {
        name: inner
        for name, inner in transforms.fixed_below(frame).items()
        if np.abs(inner.rotation - OPTICAL.rotation).max() < SAME_CAMERA
        and np.linalg.norm(inner.translation) < SAME_CAMERA
    }
    if below:
        # A depth camera has one for each of its sensors.
        return below[max(below, key=lambda name: "color" in name or "rgb" in name)], False
    # As an optical frame, this is a camera on its side that looks up.
    _, y_up, z_up = pose.rotation[2]
    doubtful = bool(abs(y_up) < SLIGHT < z_up)
    return (OPTICAL if doubtful and z_up >= NO_GROUND else IDENTITY), doubtful

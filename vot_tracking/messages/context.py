"""What arrives beside the detections: calibration, transforms, depth and blindness."""

import functools
from typing import Any

from vot_tracking.geometry.camera import Calibration
from vot_tracking.geometry.surroundings import Blindness, DepthFrame
from vot_tracking.geometry.transforms import Transform
from vot_tracking.messages.depth import decode_depth
from vot_tracking.messages.factory import seconds


def read_camera_info(message: Any) -> Calibration:
    """A `CameraInfo` of ROS 2, or of ROS 1, where the matrices have capital names."""
    K, D, P = (
        tuple(map(float, getattr(message, name, getattr(message, name.upper(), ()))))
        for name in "kdp"
    )
    roi = message.roi
    return Calibration(
        message.width,
        message.height,
        K,
        D,
        message.distortion_model,
        P,
        (message.binning_x, message.binning_y),
        (roi.x_offset, roi.y_offset, roi.width, roi.height),
        message.header.frame_id,
    )


def read_transform(message: Any, *, static: bool) -> Transform:
    """A `TransformStamped`."""
    shift, turn = message.transform.translation, message.transform.rotation
    return Transform(
        message.header.frame_id,
        message.child_frame_id,
        (shift.x, shift.y, shift.z),
        (turn.x, turn.y, turn.z, turn.w),
        None if static else seconds(message.header.stamp),
    )


def read_depth(message: Any) -> DepthFrame:
    """A depth `Image` or `CompressedImage`."""
    return DepthFrame(seconds(message.header.stamp), functools.partial(decode_depth, message))


def read_blindness(header: Any) -> Blindness:
    """The `Header` of an image in which the detector could not see."""
    return Blindness(seconds(header.stamp))

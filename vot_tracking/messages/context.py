"""What arrives beside the detections: calibration, transforms, depth and blindness."""

import functools
from typing import Any

from vot_tracking.geometry.camera import Calibration
from vot_tracking.geometry.surroundings import Blindness, DepthCalibration, DepthFrame
from vot_tracking.geometry.transforms import Transform
from vot_tracking.messages.depth import decode_depth
from vot_tracking.messages.factory import MessageFactory, make_header, seconds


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
        seconds(message.header.stamp),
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
    header, decode = message.header, functools.partial(decode_depth, message)
    return DepthFrame(seconds(header.stamp), decode, header.frame_id)


def read_depth_info(message: Any) -> DepthCalibration:
    """The `CameraInfo` beside a depth image."""
    return DepthCalibration(read_camera_info(message))


def read_blindness(header: Any) -> Blindness:
    """The `Header` of an image in which the detector could not see."""
    return Blindness(seconds(header.stamp))


def camera_info_message(factory: MessageFactory, calibration: Calibration) -> Any:
    """What `read_camera_info` reads, for a live topic."""
    message = factory.new("sensor_msgs/msg/CameraInfo")
    message.header.frame_id = calibration.frame_id
    message.width, message.height = calibration.width, calibration.height
    message.distortion_model, message.d = calibration.model, list(map(float, calibration.D))
    message.k[:], message.p[: len(calibration.P)] = calibration.K, calibration.P
    message.binning_x, message.binning_y = calibration.binning
    roi = message.roi
    roi.x_offset, roi.y_offset, roi.width, roi.height = calibration.roi
    return message


def transform_message(factory: MessageFactory, transform: Transform) -> Any:
    """A `TFMessage` of one transform."""
    item = factory.new("geometry_msgs/msg/TransformStamped")
    item.header = make_header(factory, transform.stamp or 0.0, transform.parent)
    item.child_frame_id = transform.child
    shift, turn = item.transform.translation, item.transform.rotation
    shift.x, shift.y, shift.z = map(float, transform.translation)
    turn.x, turn.y, turn.z, turn.w = map(float, transform.rotation)
    message = factory.new("tf2_msgs/msg/TFMessage")
    message.transforms.append(item)
    return message

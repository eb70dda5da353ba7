"""The simulated robot's messages."""

from geometry_msgs.msg import TransformStamped
from sensor_msgs.msg import CameraInfo

from vot_tracking.messages.factory import make_header
from vot_tracking.ros.factory import FACTORY


def transform_message(transform):
    message = TransformStamped(child_frame_id=transform.child)
    message.header = make_header(FACTORY, transform.stamp or 0.0, transform.parent)
    shift, turn = message.transform.translation, message.transform.rotation
    shift.x, shift.y, shift.z = map(float, transform.translation)
    turn.x, turn.y, turn.z, turn.w = map(float, transform.rotation)
    return message


def camera_info_message(calibration):
    message = CameraInfo(width=calibration.width, height=calibration.height, k=calibration.K)
    message.header.frame_id = calibration.frame_id
    return message

"""Recording the tests' bags."""

import dataclasses

import numpy as np
import pytest

pytest.importorskip("rosbags", reason="bags need the bags extra")

from rosbags import rosbag1, rosbag2
from rosbags.typesys import Stores, get_typestore

from vot_tracking.io.bags.codec import BagFactory, ros2_types
from vot_tracking.messages.context import transform_message
from vot_tracking.messages.factory import make_header
from vot_tracking.messages.images import image_message

FACTORY = BagFactory()
EPOCH = 1_700_000_000


def header(stamp, frame_id="optical"):
    return make_header(FACTORY, EPOCH + stamp, frame_id)


def image_records(frames, topic="/camera/image_raw"):
    for frame in frames:
        yield topic, frame.stamp, image_message(FACTORY, header(frame.stamp), frame.image)


def transform_record(transform, time):
    stamped = dataclasses.replace(transform, stamp=EPOCH + (transform.stamp or 0))
    message = transform_message(FACTORY, stamped)
    return "/tf_static" if transform.stamp is None else "/tf", time, message


def camera_info_record(calibration, topic="/camera/camera_info"):
    message = FACTORY.new("sensor_msgs/msg/CameraInfo")
    message.header, message.k = header(0, calibration.frame_id), np.array(calibration.K)
    message.width, message.height = calibration.width, calibration.height
    return topic, 0, message


def record(path, records, storage="mcap", compression=None):
    """Write (topic, seconds, message) records; return the storage file."""
    types = ros2_types()
    if storage == "ros1":
        writer, types = rosbag1.Writer(path), get_typestore(Stores.ROS1_NOETIC)
        if compression:
            writer.set_compression(writer.CompressionFormat[compression])
    else:
        writer = rosbag2.Writer(
            path, version=8, storage_plugin=rosbag2.StoragePlugin[storage.upper()]
        )
        if compression:
            writer.set_compression(
                rosbag2.CompressionMode[compression], rosbag2.CompressionFormat.ZSTD
            )
    connections = {}
    with writer:
        for topic, time, message in records:
            kind = message.__msgtype__
            if topic not in connections:
                connections[topic] = writer.add_connection(topic, kind, typestore=types)
            data = ros2_types().serialize_cdr(message, kind)
            data = ros2_types().cdr_to_ros1(data, kind) if storage == "ros1" else data
            writer.write(connections[topic], EPOCH * 10**9 + round(time * 1e9), data)
    return (
        path
        if storage == "ros1"
        else next(item for item in path.iterdir() if item.suffix != ".yaml")
    )

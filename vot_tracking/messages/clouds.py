"""Tables as point clouds."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from vot_tracking.arrays import Array
from vot_tracking.messages.factory import MessageFactory

_POINT_FIELD_TYPES = {"<u4": 6, "<f4": 7, "<f8": 8}


def cloud_message(factory: MessageFactory, header: Any, columns: Mapping[str, Array]) -> Any:
    """A `PointCloud2` with a field for each column of uint32, float32 or float64."""
    layout = [(name, column.dtype) for name, column in columns.items()]
    points = np.rec.fromarrays(list(columns.values()), dtype=layout)
    message = factory.new("sensor_msgs/msg/PointCloud2")
    message.header = header
    offset = 0
    for name, column in columns.items():
        field = factory.new("sensor_msgs/msg/PointField")
        field.name, field.offset, field.count = name, offset, 1
        field.datatype = _POINT_FIELD_TYPES[column.dtype.str]
        message.fields.append(field)
        offset += column.dtype.itemsize
    message.height, message.width, message.is_dense = 1, len(points), True
    message.point_step, message.row_step = offset, offset * len(points)
    message.data = factory.octets(points.tobytes())
    return message


def points_message(factory: MessageFactory, header: Any, points: Array) -> Any:
    """A `PointCloud2` of float32 x, y and z, which are declared even if it is empty."""
    return cloud_message(factory, header, dict(zip("xyz", points.T.astype("<f4"), strict=True)))

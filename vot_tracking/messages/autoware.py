"""Metric tracks as Autoware's `TrackedObjects`."""

import uuid
from typing import Any

from vot_tracking.messages.factory import MessageFactory
from vot_tracking.messages.world import set_twist, set_uncertain_pose, set_vector
from vot_tracking.world.model.headings import UNKNOWN
from vot_tracking.world.tracks import WorldTracks

TRACKED_OBJECTS = "autoware_perception_msgs/msg/TrackedObjects"
PEDESTRIAN = 7
LABELS = {
    "car": 1,
    "van": 1,
    "truck": 2,
    "bus": 3,
    "trailer": 4,
    "motorcycle": 5,
    "motorbike": 5,
    "bicycle": 6,
    "cyclist": 6,
    **dict.fromkeys(("person", "pedestrian"), PEDESTRIAN),
    **dict.fromkeys(("animal", "bird", "cat", "cow", "dog", "horse", "sheep"), 8),
}
"""`ObjectClassification`'s, where 0 is unknown."""
BOUNDING_BOX, CYLINDER = 0, 1
UNAVAILABLE, SIGN_UNKNOWN, AVAILABLE = 0, 1, 2
_RUN = uuid.uuid4().bytes[:8]
"""Keeps the ids of a restarted node apart from those before."""


def tracked_objects_message(factory: MessageFactory, header: Any, world: WorldTracks) -> Any:
    """The twist is in each object's own frame. Acceleration is not estimated, and stays 0."""
    message = factory.new(TRACKED_OBJECTS)
    message.header = header
    for row, track in enumerate(world.ids.tolist()):
        item = factory.new("autoware_perception_msgs/msg/TrackedObject")
        item.object_id.uuid[:] = list(track.to_bytes(8, "little") + _RUN)
        item.existence_probability = float(world.existence[row])
        kind = factory.new("autoware_perception_msgs/msg/ObjectClassification")
        kind.label, kind.probability = LABELS.get(world.classes[row].lower(), 0), 1.0
        item.classification.append(kind)

        motion = item.kinematics
        set_uncertain_pose(motion.pose_with_covariance, world, row)
        set_twist(motion.twist_with_covariance, world, row)
        motion.orientation_availability = _orientation(world, row)
        motion.is_stationary = not world.courses[row].any()

        length, width, height = world.sizes[row]
        item.shape.type = CYLINDER if kind.label == PEDESTRIAN else BOUNDING_BOX
        ground = (max(length, width),) * 2 if kind.label == PEDESTRIAN else (length, width)
        set_vector(item.shape.dimensions, (*ground, height))
        message.objects.append(item)
    return message


def _orientation(world: WorldTracks, row: int) -> int:
    """A heading from motion knows front from back, and one from a box may not."""
    if world.oriented[row]:
        return SIGN_UNKNOWN
    return AVAILABLE if world.heading_variances[row] < UNKNOWN / 10 else UNAVAILABLE

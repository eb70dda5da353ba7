"""Metric tracks as Autoware's `TrackedObjects` and `PredictedObjects`."""

from typing import Any

import numpy as np

from vot_tracking.class_names import PEOPLE_NAMES
from vot_tracking.messages.factory import MessageFactory
from vot_tracking.messages.planners import set_uuid
from vot_tracking.messages.world import set_pose, set_twist, set_uncertain_pose, set_vector
from vot_tracking.navigation.prediction import HORIZONS, places_at
from vot_tracking.world.model.headings import UNKNOWN
from vot_tracking.world.tracks import WorldTracks

TRACKED_OBJECTS = "autoware_perception_msgs/msg/TrackedObjects"
PREDICTED_OBJECTS = "autoware_perception_msgs/msg/PredictedObjects"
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
    **dict.fromkeys(PEOPLE_NAMES, PEDESTRIAN),
    **dict.fromkeys(("animal", "bird", "cat", "cow", "dog", "horse", "sheep"), 8),
}
"""`ObjectClassification`'s, where 0 is unknown."""
NAMES = {label: name for name, label in reversed(LABELS.items())}
DRIVABLE = (10, 11)
"""The labels of what is no obstacle."""
BOUNDING_BOX, CYLINDER, POLYGON = 0, 1, 2
UNAVAILABLE, SIGN_UNKNOWN, AVAILABLE = 0, 1, 2


def tracked_objects_message(factory: MessageFactory, header: Any, world: WorldTracks) -> Any:
    """The twist is in each object's own frame. Acceleration is not estimated, and stays 0."""
    message = _objects(factory, TRACKED_OBJECTS, header, world)
    for row, item in enumerate(message.objects):
        motion = item.kinematics
        set_uncertain_pose(motion.pose_with_covariance, world, row)
        set_twist(motion.twist_with_covariance, world, row)
        motion.orientation_availability = _orientation(world, row)
        motion.is_stationary = not world.courses[row].any()
    return message


def predicted_objects_message(factory: MessageFactory, header: Any, world: WorldTracks) -> Any:
    """The same with one path each, whose first pose is the present one."""
    message = _objects(factory, PREDICTED_OBJECTS, header, world)
    places = places_at(world, np.append(0.0, HORIZONS))
    levels = world.ground.level(places)
    heights = world.positions[:, 2:] + levels - levels[:, :1]
    for row, item in enumerate(message.objects):
        set_uncertain_pose(item.kinematics.initial_pose_with_covariance, world, row)
        set_twist(item.kinematics.initial_twist_with_covariance, world, row)
        path = factory.new("autoware_perception_msgs/msg/PredictedPath")
        path.time_step.nanosec, path.confidence = round(1e9 * HORIZONS[0]), 1.0
        for place, height in zip(places[row], heights[row], strict=True):
            path.path.append(factory.new("geometry_msgs/msg/Pose"))
            set_pose(path.path[-1], (*place, height), world.headings[row])
        item.kinematics.predicted_paths.append(path)
    return message


def _objects(factory: MessageFactory, kind: str, header: Any, world: WorldTracks) -> Any:
    """A message with all but the objects' kinematics."""
    message = factory.new(kind)
    message.header = header
    for row, track in enumerate(world.ids.tolist()):
        item = factory.new(kind.removesuffix("s"))
        set_uuid(item.object_id, track)
        item.existence_probability = float(world.existence[row])
        named = factory.new("autoware_perception_msgs/msg/ObjectClassification")
        named.label, named.probability = LABELS.get(world.classes[row].lower(), 0), 1.0
        item.classification.append(named)

        length, width, height = world.sizes[row]
        item.shape.type = CYLINDER if named.label == PEDESTRIAN else BOUNDING_BOX
        ground = (max(length, width),) * 2 if named.label == PEDESTRIAN else (length, width)
        set_vector(item.shape.dimensions, (*ground, height))
        message.objects.append(item)
    return message


def _orientation(world: WorldTracks, row: int) -> int:
    """A heading from motion knows front from back, and one from a box may not."""
    if world.oriented[row]:
        return SIGN_UNKNOWN
    return AVAILABLE if world.heading_variances[row] < UNKNOWN / 10 else UNAVAILABLE

"""Metric tracks for the planners that know about people and about time."""

import uuid
from typing import Any

import numpy as np

from vot_tracking.class_names import PEOPLE_NAMES
from vot_tracking.messages.factory import MessageFactory
from vot_tracking.messages.world import set_vector, vertical_variance
from vot_tracking.world.tracks import WorldTracks

PEOPLE, OBSTACLES = "people_msgs/msg/People", "nav2_dynamic_msgs/msg/ObstacleArray"
_RUN = uuid.uuid4().bytes[:8]
"""Keeps the ids of a restarted node apart from those before."""


def set_uuid(target: Any, track: int) -> None:
    """Fill a `UUID`."""
    target.uuid[:] = list(track.to_bytes(8, "little") + _RUN)


def people_message(factory: MessageFactory, header: Any, world: WorldTracks) -> Any:
    """`People`, at the ground under them. Legs that walk are somebody's too."""
    message = factory.new(PEOPLE)
    message.header, places = header, world.positions[:, :2]
    for row, level in enumerate(world.ground.level(places)):
        if world.classes[row].lower() in PEOPLE_NAMES or not world.recognised[row]:
            person = factory.new("people_msgs/msg/Person")
            person.name, person.reliability = str(world.ids[row]), float(world.existence[row])
            set_vector(person.position, (*places[row], level))
            set_vector(person.velocity, (*world.courses[row], 0))
            message.people.append(person)
    return message


def obstacles_message(factory: MessageFactory, header: Any, world: WorldTracks) -> Any:
    """An `ObstacleArray`. It has no heading, so a size is that of the box along the fixed axes."""
    message = factory.new(OBSTACLES)
    message.header = header
    for row, track in enumerate(world.ids.tolist()):
        item = factory.new("nav2_dynamic_msgs/msg/Obstacle")
        set_uuid(item.uuid, track)
        item.score = float(world.existence[row])
        set_vector(item.position, world.positions[row])
        set_vector(item.velocity, (*world.velocities[row], 0))
        set_vector(item.size, (*2 * np.abs(world.footprints[row]).sum(axis=0), world.sizes[row, 2]))
        place, velocity = np.diag([0, 0, vertical_variance(world, row)]), np.zeros((3, 3))
        place[:2, :2], velocity[:2, :2] = (
            world.covariances[row, :2, :2],
            world.covariances[row, 2:, 2:],
        )
        item.position_covariance[:], item.velocity_covariance[:] = place.ravel(), velocity.ravel()
        message.obstacles.append(item)
    return message

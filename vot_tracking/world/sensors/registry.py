"""Which sensor takes each kind of reading, other than a camera's."""

from collections.abc import Callable
from typing import Any, Protocol

from vot_tracking.geometry.readings import Boxes3D, Places, Scan
from vot_tracking.geometry.view import Station
from vot_tracking.tracking.ids import Ids
from vot_tracking.world.parameters import WorldParameters
from vot_tracking.world.sensors.boxes_3d import BoxSensor
from vot_tracking.world.sensors.laser.sensor import LaserSensor
from vot_tracking.world.sensors.observation import Observation
from vot_tracking.world.sensors.places import PlaceSensor


class Sensor(Protocol):
    """What lasts of one sensor from reading to reading."""

    def observe(
        self, data: Any, station: Station, stamp: float, parameters: WorldParameters, /
    ) -> Observation:
        """One reading's data, taken from `station`."""


SENSORS: dict[type, Callable[[Ids], Sensor]] = {
    Scan: LaserSensor,
    Boxes3D: BoxSensor,
    Places: PlaceSensor,
}
"""By the type of `Reading.data`. A sensor that starts tracks gives them these ids."""

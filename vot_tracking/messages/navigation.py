"""The topics that Nav2 drives by."""

import array
import math
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from vot_tracking.arrays import Array
from vot_tracking.geometry.view import Ground
from vot_tracking.messages.clouds import points_message
from vot_tracking.messages.factory import MessageFactory, make_header
from vot_tracking.messages.world import set_pose, target_message, target_transform
from vot_tracking.navigation.crowds import CELL, CrowdMap
from vot_tracking.navigation.obstacles import ObstacleGrid
from vot_tracking.navigation.parameters import ObstacleParameters, TargetParameters
from vot_tracking.navigation.planning import clearing_ring, planning_marks
from vot_tracking.navigation.speed import Governor
from vot_tracking.navigation.target import LOST
from vot_tracking.stage import Result
from vot_tracking.world.tracks import WorldTracks

SPEED_LIMIT = "nav2_msgs/msg/SpeedLimit"
FILTER_INFO, GRID = "nav2_msgs/msg/CostmapFilterInfo", "nav_msgs/msg/OccupancyGrid"
CLOUDS = ("obstacles", "obstacles_clearing")
FAR = 10_000.0
"""Metres from the origin at which float32 steps by a millimetre."""
PLANNER_INTERVAL = 0.2
"""Seconds between the clouds for the global costmap, which is updated far less often."""
CROWD_INTERVAL = 1.0
"""Seconds between the grids of a crowd. Nav2 logs each."""
SPEED_STEP, REPEAT = 0.05, 1.0
"""A limit is sent when it changes by so many m/s, and again after so many seconds."""
HALT = 0.005
"""The limit in m/s that stands for a stop, since 0 means no limit."""

Wanted = Callable[[str], bool]
Messages = Iterator[tuple[str, Any]]


class NavigationBuilder:
    """Remembers what has been marked, limited and said."""

    def __init__(
        self, factory: MessageFactory, obstacles: ObstacleParameters, target: TargetParameters
    ) -> None:
        """The parameters may be replaced at any time."""
        self._factory, self.obstacles, self.target = factory, obstacles, target
        self._grid, self._governor = ObstacleGrid(), Governor()
        self._crowds, self._costs = CrowdMap(), np.zeros(0)
        self._planned = self._limited = self._mapped = -math.inf
        self._limit, self._state = 0.0, ""

    def clouds(self, result: Result) -> tuple[Array, Array] | None:
        """Without clouds Nav2 stops the robot. An empty one would tell it that the way is clear."""
        if result.world is None or result.blind:
            return None
        return self._grid.update(
            result.world, result.tracks.stamp, self.obstacles, result.unwatched
        )

    def for_costmaps(
        self, result: Result, clouds: tuple[Array, Array] | None, header: Any, wanted: Wanted
    ) -> Messages:
        """The `clouds`, those for the planner, and the speed limit."""
        world, stamp = result.world, result.tracks.stamp
        if world is None or result.blind:
            return
        for topic, points in zip(CLOUDS, clouds or (), strict=False):
            if wanted(topic):
                yield topic, self._cloud(header, points, world.ground)
        followed = result.pursuit.id * self.target.followed
        if wanted("speed_limit"):
            yield from self._speed_limit(header, world, stamp, followed)
        if not 0 <= stamp - self._planned < PLANNER_INTERVAL:
            self._planned = stamp
            if wanted("obstacles_global"):
                marks = planning_marks(world, self.obstacles, followed)
                yield "obstacles_global", self._cloud(header, marks, world.ground)
            if wanted("obstacles_global_clearing"):
                ring = clearing_ring(world, self.obstacles)
                yield "obstacles_global_clearing", self._cloud(header, ring, world.ground)
            if wanted("crowds"):
                yield from self._crowd_costs(header, world, stamp, followed)

    def for_following(self, result: Result, header: Any, wanted: Wanted) -> Messages:
        """A follower takes a fresh stamp for a sighting, so one who is lost keeps the last."""
        factory, (state, _, goal) = self._factory, result.pursuit
        if wanted("target/state") and state != self._state:
            message = factory.new("std_msgs/msg/String")
            message.data = self._state = state
            yield "target/state", message
        if goal and state == LOST:
            header = make_header(factory, goal.stamp, header.frame_id)
        if goal and wanted("target"):
            yield "target", target_message(factory, header, goal)
        if goal and state != LOST and self.target.frame and wanted("/tf"):
            yield "/tf", target_transform(factory, header, goal, self.target.frame)

    def _speed_limit(
        self, header: Any, world: WorldTracks, stamp: float, followed: int
    ) -> Messages:
        """As a percentage: a controller would take m/s for its new maximum, even a higher one."""
        speed = self._governor.limit(world, stamp, self.obstacles.robot_radius, followed)
        maximum, limit = self.obstacles.max_speed or self._governor.highest_speed, 0.0
        if speed < maximum - SPEED_STEP / 2 and self.obstacles.limit_speed:
            stepped = max(round(speed / SPEED_STEP), 1) * SPEED_STEP if speed else HALT
            limit = round(min(100 * stepped / maximum, 100.0), 2)
        if limit != self._limit or not 0 <= stamp - self._limited < REPEAT:
            self._limit, self._limited = limit, stamp
            message = self._factory.new(SPEED_LIMIT)
            message.header, message.percentage, message.speed_limit = header, True, limit
            yield "speed_limit", message

    def _crowd_costs(
        self, header: Any, world: WorldTracks, stamp: float, followed: int
    ) -> Messages:
        self._crowds.add(world, stamp, followed)
        if 0 <= stamp - self._mapped < CROWD_INTERVAL:
            return
        corner, costs = self._crowds.costs(world.ground)
        if not np.array_equal(costs, self._costs):
            self._costs, self._mapped, grid = costs, stamp, self._factory.new(GRID)
            grid.header, grid.info.resolution = header, CELL
            grid.info.height, grid.info.width = costs.shape
            set_pose(grid.info.origin, (*corner, world.ground.robot[2]), 0.0)
            grid.data = array.array("b", costs.tobytes())
            yield "crowds", grid

    def _cloud(self, header: Any, points: Array, ground: Ground) -> Any:
        """Far from the fixed frame's origin, as in UTM, a cloud is in the robot's own frame."""
        if ground.base and np.abs(ground.robot).max() > FAR:
            name, pose = ground.base
            stamp, header = header.stamp, make_header(self._factory, 0.0, name)
            header.stamp, points = stamp, pose.inverse().apply(points)
        return points_message(self._factory, header, points)

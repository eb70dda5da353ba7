"""The clouds for a global costmap, which neither rolls nor forgets when `map` jumps."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from vot_tracking.arrays import Array
from vot_tracking.navigation.crowds import crowd, restless
from vot_tracking.navigation.outlines import outlines
from vot_tracking.navigation.parameters import ObstacleParameters
from vot_tracking.navigation.regions import Region
from vot_tracking.world.plane import axes_along, lengths, units
from vot_tracking.world.tracks import WorldTracks

MARKING_RANGE, CLEARING_RANGE = 7.0, 10.0
"""Assumed: metres. What lies between is for the robot's way and a jump of `map` in one update."""
ONCOMING, STEADY, NOTICE = np.radians(60), 0.4, 8.0
"""Assumed: someone is oncoming within this angle, below this unrest, and so many seconds away."""
LANE, SWERVE = 3.0, 0.9
"""Assumed: the metres of their lane that are marked, and those left to the robot to get out."""


def planning_marks(world: WorldTracks, parameters: ObstacleParameters, followed: int) -> Array:
    """(N, 3): the cells that a plan should go round: those who stand, and the oncoming.

    Doubts and other walkers are left to the controller, or the plan would never hold.
    """
    others = (world.existence >= 0.5) & (world.ids != followed)
    staying = world.selected(others & ~restless(world))
    walking = world.selected(others & world.moving & (not len(crowd(world, followed))))
    shapes = outlines(replace(staying, reaches=0 * staying.reaches), parameters)
    cells = Region.of_polygons(shapes.normals, shapes.offsets(parameters.resolution)).cells()
    places = np.vstack(((cells.T + 0.5) * parameters.resolution, *_lanes(walking, parameters)))
    places = places[lengths(places - world.ground.robot[:2]) <= MARKING_RANGE]
    return np.column_stack((places, world.ground.level(places) + parameters.height))


def _lanes(world: WorldTracks, parameters: ObstacleParameters) -> Iterator[Array]:
    """For each who comes steadily towards the robot's front: the piece of their lane before it."""
    if world.ground.base is None:
        return
    robot, front = world.ground.robot[:2], world.ground.base[1].rotation[:2, 0]
    steady = (world.unrest < STEADY) & (world.unseen < 1)
    for row in (steady & (units(world.courses) @ front < -np.cos(ONCOMING))).nonzero()[0]:
        course, width = world.courses[row], world.sizes[row, :2].min()
        axes = axes_along(units(-course[None]))[0]
        away, aside = axes @ (world.positions[row, :2] - robot)
        if 0 < away < NOTICE * lengths(course) and abs(aside) < LANE / 2:
            step, half = parameters.resolution / 1.5, max(width, 0.5) / 2
            grid = np.mgrid[0 : min(away, LANE) : step, aside - half : aside + half : step]
            offsets = grid.reshape(2, -1).T
            yield robot + offsets[lengths(offsets) > parameters.robot_radius + SWERVE] @ axes


def clearing_ring(world: WorldTracks, parameters: ObstacleParameters) -> Array:
    """(N, 3): rays to these wipe the whole layer, which each update then marks anew."""
    angles = np.arange(0, 2 * np.pi, 0.8 * parameters.resolution / CLEARING_RANGE)
    places = world.ground.robot[:2] + CLEARING_RANGE * np.column_stack(
        (np.cos(angles), np.sin(angles))
    )
    return np.column_stack((places, world.ground.level(places) + parameters.height))

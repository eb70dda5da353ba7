"""The clouds for a global costmap, which neither rolls nor forgets when `map` jumps."""

from dataclasses import replace

import numpy as np

from vot_tracking.arrays import Array
from vot_tracking.navigation.outlines import outlines
from vot_tracking.navigation.parameters import ObstacleParameters
from vot_tracking.navigation.regions import Region
from vot_tracking.world.plane import lengths
from vot_tracking.world.tracks import WorldTracks

MARKING_RANGE, CLEARING_RANGE = 7.0, 10.0
"""Assumed: metres. What lies between is for the robot's way and a jump of `map` in one update."""


def standing_marks(world: WorldTracks, parameters: ObstacleParameters, followed: int) -> Array:
    """(N, 3): the cells that a plan should go round.

    They are where those stand who are likely there. Doubts are for the controller, close up.
    """
    staying = world.selected(~world.moving & (world.existence >= 0.5) & (world.ids != followed))
    shapes = outlines(replace(staying, reaches=0 * staying.reaches), parameters)
    cells = Region.of_polygons(shapes.normals, shapes.offsets(parameters.resolution)).cells()
    places = (cells.T + 0.5) * parameters.resolution
    places = places[lengths(places - world.ground.robot[:2]) <= MARKING_RANGE]
    return np.column_stack((places, world.ground.level(places) + parameters.height))


def clearing_ring(world: WorldTracks, parameters: ObstacleParameters) -> Array:
    """(N, 3): rays to these wipe the whole layer, which each update then marks anew."""
    angles = np.arange(0, 2 * np.pi, 0.8 * parameters.resolution / CLEARING_RANGE)
    places = world.ground.robot[:2] + CLEARING_RANGE * np.column_stack(
        (np.cos(angles), np.sin(angles))
    )
    return np.column_stack((places, world.ground.level(places) + parameters.height))

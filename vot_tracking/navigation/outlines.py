"""The ground that each track blocks, as a convex outline.

An outline is kept as its support: how far it reaches in each of a few directions. Growing one
shape by another then adds their supports, and the hull of two takes the greater.
"""

from dataclasses import dataclass

import numpy as np

from vot_tracking.arrays import TIME_SLACK, Array, Rows
from vot_tracking.navigation.parameters import ObstacleParameters
from vot_tracking.world.plane import axes_along, lengths, shortened, units, variances_along
from vot_tracking.world.tracks import WorldTracks

_ANGLES = np.arange(16) * np.pi / 8
_DIRECTIONS = np.column_stack((np.cos(_ANGLES), np.sin(_ANGLES)))
AWAY, TOWARDS = 0, len(_ANGLES) // 2
"""The directions from and to the robot."""
SPARE = 0.25
"""Cells by which an outline is widened, since a cell counts by its centre."""
STEP_TIME = 0.15
"""Physical: seconds by which a walker's foot trails their centre."""
SHIFT = 0.3, 0.15
"""Assumed: m/s at which someone unseen may lean or shuffle, and up to how many metres."""
SURE = 0.95
"""Assumed: the existence from which someone who stood stays marked out of view."""
DOUBT_RANGE = 4.0
"""Assumed: metres from which only what is likelier there than not is marked."""


@dataclass
class Outlines(Rows):
    """N convex polygons: the points p with normal · (p - centre) ≤ support, for every normal."""

    centres: Array
    normals: Array
    """(N, directions, 2)."""
    supports: Array
    """(N, directions)."""
    limits: Array
    """(N,): the support `TOWARDS` the robot beyond which only growth and sweep would touch it."""
    held: Array
    """(N,): the id of one who stands and is only glimpsed, and 0 for any other."""
    seen: Array
    """(N,): whether its track was measured in this step."""

    def offsets(self, resolution: float) -> Array:
        """(N, directions): of the sides from the origin, in cells centred on whole numbers."""
        centres = (self.normals @ (self.centres / resolution - 0.5)[..., None])[..., 0]
        return centres + self.supports / resolution + SPARE


def outlines(world: WorldTracks, parameters: ObstacleParameters) -> Outlines:
    """Each footprint, grown by its uncertainty and swept along its path."""
    found = _outlines(world, parameters)
    return found.joined(_outlines(world.tentative, parameters)) if world.tentative else found


def disc(centre: Array, radius: float) -> tuple[Array, Array]:
    """The normals (1, directions, 2) of a round polygon, and its sides' offsets along them."""
    return _DIRECTIONS[None], (_DIRECTIONS @ centre + radius)[None]


def _least_existence(distances: Array) -> Array:
    """Marks follow the risk: the nearer a track is, the more doubtful it may be."""
    return 0.5 * np.minimum(np.square(distances / DOUBT_RANGE), 1.0)


def _outlines(world: WorldTracks, parameters: ObstacleParameters) -> Outlines:
    places = world.positions[:, :2]
    wanted = lengths(places + world.reaches - world.eye) <= parameters.max_range
    wanted &= world.existence >= _least_existence(lengths(places - world.eye))
    wanted &= world.recognised | (world.ids > 0) | world.moving
    # Someone who stood is probably still there. Where a walker has gone, nobody knows.
    absence = np.where(world.moving | (world.existence < SURE), world.unseen, world.missed)
    rows = (wanted & (absence <= parameters.max_hidden_time + TIME_SLACK)).nonzero()[0]
    places, offsets = places[rows], places[rows] - world.ground.robot[:2]
    normals = _DIRECTIONS @ axes_along(units(offsets))

    def extent(vectors: Array) -> Array:
        return (normals @ vectors[:, :, None])[..., 0]

    axes = units(world.footprints[rows])
    cosines = normals @ axes.swapaxes(1, 2)
    halves = (
        np.abs(cosines) * np.minimum(lengths(world.footprints[rows]), parameters.max_range)[:, None]
    )
    length, width = world.sizes[rows, :2].T[..., None]
    # A long thing may lie from corner to corner of its footprint.
    footprint = np.where(length > 1.5 * width, halves[..., 0] + halves[..., 1], lengths(halves))

    deviations = np.sqrt(variances_along(axes, world.spreads[rows]).clip(0))
    growth = cosines * np.minimum(parameters.sigmas * deviations, parameters.max_growth)[:, None]
    # Beyond the far side, where the robot is not, half as much is enough.
    sights = places - world.eye
    growth[..., 0] *= np.where(cosines[..., 0] > 0, 0.5, 1.0)
    growth = lengths(growth)

    # Whatever is nearer and gives the same box is smaller by as much.
    reaches = shortened(world.reaches[rows], 2 * parameters.max_range)
    scales = np.maximum(1 - lengths(reaches) / (lengths(sights) + 1e-9), 0.5)[:, None]
    nearest = (
        extent(reaches)
        + scales * footprint
        + (1 - scales) * footprint[:, TOWARDS, None] * extent(units(reaches))
    )

    # What was predicted of an unseen walker's path has used up its sweep.
    ahead = np.maximum(parameters.horizon - world.unseen[rows], 0.0)
    path = shortened(world.courses[rows] * ahead[:, None], parameters.max_range)
    trail = shortened(-STEP_TIME * world.courses[rows], 2 * STEP_TIME)
    supports = np.maximum(footprint + growth, nearest) + np.maximum(extent(path), extent(trail))
    supports += np.minimum(SHIFT[0] * (world.unseen * ~world.moving)[rows], SHIFT[1])[:, None]
    free = lengths(offsets) - parameters.robot_radius
    held = (world.ids * (world.glimpsed & ~world.moving))[rows]
    limits = np.maximum(free, footprint[:, TOWARDS] / 2)
    return Outlines(places, normals, supports, limits, held, world.unseen[rows] == 0)

"""Where tracks will be."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from vot_tracking.arrays import Array
from vot_tracking.world.tracks import WorldTracks

HORIZONS = np.arange(1, 7) / 2
"""Seconds ahead that are published."""
GROWTH = 0.0076, 0.654, 2.59
"""Fitted by `benchmarks.walks`: the variance in m² that a second adds to anyone's place, that which
it adds for each m²/s² of unrest, and the power of the time with which both grow."""
VELOCITY_SHARE = 0.25
"""Assumed: the share of a velocity's variance that lasts. Unrest has the remainder."""


def predict(
    courses: Array,
    covariances: Array,
    unrest: Array,
    horizons: Array,
    growth: Sequence[float] = GROWTH,
) -> tuple[Array, Array]:
    """For N tracks and H horizons: the ways (N, H, 2), and the places' covariances (N, H, 2, 2)."""
    t, (least, share, power) = horizons[:, None, None], growth
    added = (least + share * unrest)[:, None, None, None] * t**power * np.eye(2)
    carried = covariances[:, None, :2, :2] + VELOCITY_SHARE * t * t * covariances[:, None, 2:, 2:]
    return courses[:, None] * horizons[:, None], carried + added


def places_at(world: WorldTracks, horizons: Array) -> Array:
    """(N, H, 2)."""
    return world.positions[:, None, :2] + world.courses[:, None] * horizons[:, None]


def paths(world: WorldTracks, horizons: Array = HORIZONS) -> tuple[Array, Array]:
    """The places (N, H, 2), and their covariances."""
    covariances = predict(world.courses, world.covariances, world.unrest, horizons)[1]
    return places_at(world, horizons), covariances


def advanced(world: WorldTracks, seconds: float) -> WorldTracks:
    """The tracks a moment later."""
    places, spreads = (part[:, 0] for part in paths(world, np.array([seconds])))
    rises = world.ground.level(places) - world.ground.level(world.positions[:, :2])
    covariances = world.covariances.copy()
    covariances[:, :2, :2] = spreads
    return replace(
        world,
        positions=np.column_stack((places, world.positions[:, 2] + rises)),
        covariances=covariances,
        tentative=world.tentative and advanced(world.tentative, seconds),
    )

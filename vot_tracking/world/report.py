"""From the tracks' hypotheses to what is published."""

import numpy as np
from scipy.special import expit, ndtri

from vot_tracking.arrays import Array, row_sums
from vot_tracking.geometry.view import Station
from vot_tracking.world.existence import ROOM
from vot_tracking.world.live_tracks import LiveTracks
from vot_tracking.world.model.headings import settle_headings
from vot_tracking.world.model.hypotheses import Hypotheses
from vot_tracking.world.model.state import BREADTH, INSET, MOVES, PLACE, TILT, TOP, VELOCITY
from vot_tracking.world.plane import axes_along, lengths, shortened, units, variances_along
from vot_tracking.world.tracks import SETTLED, WorldTracks

RISK = 0.002
"""Assumed: the probability that something a metre away is nearer than its nearest plausible place.
It grows with the square of the distance."""
ODDITY = 0.1
"""Assumed: the probability that what only a likeness explains is real all the same."""
BOX_ERROR = 0.015
"""Assumed: the least deviation of a 3D box's centre, in its lengths."""
STROLL = 0.25
"""Assumed: m/s, the least speed that is a course."""
TREND_TIME, UNREST_TIME = 1.0, 3.0
"""Assumed: seconds over which a track's velocity, and its straying from that, are averaged."""
CALM = 0.05
"""Assumed: the unrest in m²/s² below which a track's trend foretells more than its velocity."""


def summarise(tracks: LiveTracks, h: Hypotheses) -> None:
    """Put the moments of their mixtures into the tracks."""
    if len(tracks):
        tracks.x, tracks.P = h.moments()
        tilts = h.shapes.slopes * row_sums(h.modes * h.x[..., TILT])
        tracks.lifts = h.expected(tilts) * lengths(tracks.x[:, PLACE] - tracks.eyes)
        real = np.bincount(h.owners, h.weights * h.shapes.real) / np.bincount(h.owners, h.weights)
        tracks.existence = expit(tracks.odds) * np.maximum(real, ODDITY)


def follow_trends(tracks: LiveTracks, dt: float) -> None:
    """Someone who has lately turned or stopped is likely to do so again."""
    strays, known = tracks.x[:, VELOCITY] - tracks.trends, (tracks.unseen == 0) | ~tracks.moving
    settled = tracks.hits >= SETTLED / 2
    tracks.trends += np.where(settled, min(dt / TREND_TIME, 1.0), 1.0)[:, None] * strays
    changes = np.square(lengths(strays)) - tracks.unrest
    tracks.unrest += known * settled * min(dt / UNREST_TIME, 1.0) * changes


def report(tracks: LiveTracks, h: Hypotheses, station: Station) -> WorldTracks:
    """`station` is any sensor's."""
    places, velocities, P = tracks.x[:, PLACE], tracks.x[:, VELOCITY], tracks.P.copy()
    # Limbs and loads are not where the centre is, and no sensor averages that out.
    sprawls, measured = h.expected(np.square(h.shapes.sprawls)), np.isfinite(tracks.elevations)
    sprawls[measured] = np.square(BOX_ERROR * tracks.sizes[measured, 0])
    P[:, PLACE, PLACE] += (sprawls + tracks.confusion * (ROOM / 2) ** 2)[:, None, None] * np.eye(2)
    behind = tracks.doubts[:, None] * units(places - tracks.eyes)
    P[:, PLACE, PLACE] += behind[:, :, None] * behind[:, None]
    P[:, VELOCITY, VELOCITY] += np.square(STROLL / 5) * np.eye(2)
    if np.count_nonzero(seen := tracks.unseen == 0):
        spreads, reaches = _near_side(tracks, h)
        tracks.spreads[seen], tracks.reaches[seen] = spreads[seen], reaches[seen]
        moves = (h.expected(h.modes[:, MOVES]) > 0.5) & (lengths(velocities) > STROLL)
        tracks.moving[seen] = moves[seen]
    heading_variances = settle_headings(tracks, P[:, VELOCITY, VELOCITY])
    sizes, footprints = _extents(tracks)
    elevations = np.where(measured, tracks.elevations, sizes[:, 2] / 2 + tracks.lifts)
    courses = velocities + (tracks.trends - velocities) / (1 + tracks.unrest[:, None] / CALM)
    everything = WorldTracks(
        ground=station.ground,
        eye=tracks.eyes[tracks.unrecognised.argmin()].copy() if len(tracks) else station.eye,
        ids=tracks.ids,
        classes=tracks.classes,
        scores=tracks.scores,
        existence=tracks.existence,
        positions=np.column_stack((places, station.ground.level(places) + elevations)),
        velocities=velocities,
        covariances=P,
        sizes=sizes,
        headings=tracks.headings,
        heading_variances=heading_variances,
        oriented=tracks.heading_votes > 0,
        recognised=tracks.recognised,
        hits=tracks.hits,
        unseen=tracks.unseen,
        missed=tracks.missed,
        courses=courses * tracks.moving[:, None],
        unrest=tracks.unrest,
        moving=tracks.moving,
        glimpsed=tracks.glimpsed,
        spreads=tracks.spreads,
        footprints=footprints,
        reaches=tracks.reaches,
    )
    return everything.confirmed()


def _near_side(tracks: LiveTracks, h: Hypotheses) -> tuple[Array, Array]:
    """The spread of each track's likeliest shape, and the way to its nearest plausible place."""
    modes = h.modes[:, None]
    x, eyes = (modes @ h.x)[:, 0], tracks.eyes[h.owners]
    spreads = (modes @ h.P[..., PLACE, PLACE].reshape(-1, 2, 4)).reshape(-1, 2, 2)
    sights, distances = units(x[:, PLACE] - eyes), lengths(x[:, PLACE] - eyes)
    risks, weights = (RISK * np.square(distances)).clip(RISK, 0.1), h.given_real()
    variances = variances_along(sights[:, None], spreads)[:, 0].clip(0) + h.shapes.sprawls**2 / 3
    distances += ndtri(risks / np.maximum(weights, 2 * risks)) * np.sqrt(variances)
    # It is the near face that counts, and the footprint has the mean inset.
    distances = (distances - x[:, INSET] + tracks.x[h.owners, INSET]).clip(0)
    nearest = np.lexsort((distances, weights < risks, h.owners))[h.starts]
    reaches = (eyes + distances[:, None] * sights)[nearest] - tracks.x[:, PLACE]
    return spreads[h.likeliest()], shortened(reaches, lengths(tracks.x[:, PLACE] - tracks.eyes))


def _extents(tracks: LiveTracks) -> tuple[Array, Array]:
    """Length, width and height, and the footprint. A long thing keeps its class's proportions."""
    shown = np.maximum(tracks.x[:, (INSET, BREADTH, TOP)] * (2, 1, 1), 0.05)
    long = tracks.sizes[:, :1] > 1.5 * tracks.sizes[:, 1:2]
    sizes = np.where(long, tracks.sizes * shown[:, 2:] / tracks.sizes[:, 2:], shown)
    # Limbs reach about as far one way as another.
    shown[:, 0] = np.where(long[:, 0], shown[:, 0], shown[:, :2].max(axis=1))
    ahead = units(tracks.x[:, PLACE] - tracks.eyes)
    measured = np.isfinite(tracks.elevations)
    sizes[measured] = shown[measured] = tracks.sizes[measured]
    ahead[measured] = np.column_stack((np.cos(tracks.axes), np.sin(tracks.axes)))[measured]
    return sizes, axes_along(ahead) * shown[:, :2, None] / 2

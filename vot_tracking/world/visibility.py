"""Whether a camera should be able to see a track."""

import numpy as np

from vot_tracking.arrays import Array, blocks
from vot_tracking.boxes import areas, shared_areas
from vot_tracking.geometry.view import View
from vot_tracking.world.depth import sample
from vot_tracking.world.live_tracks import LiveWorldTracks
from vot_tracking.world.plane import leftwards, lengths, units

IN_VIEW, IN_VIEW_NEARBY, NEARBY = 0.5, 0.95, 3.0
"""The share of a thing that must be in the image, since detectors miss those who are cut. Within
so many metres, where a mistake would be a collision, it is more."""
COVERED = 0.25
"""The share of it that another box, or a nearer surface, must cover to hide it."""
EDGE_MARGIN = 0.06
"""Box heights within which one box may end at another."""
LEAST_PIXELS = 12.0
WIDEST = 3.0
"""The tangent of the largest angle off the optical axis at which a box still makes sense."""
CLEARANCE = 0.5
"""Metres by which a surface must be nearer than the track to hide it."""


def expected_boxes(tracks: LiveWorldTracks, view: View) -> tuple[Array, Array]:
    """The corner box that each track would give, and its depth, which is 0 where there is none."""
    centres = np.column_stack((tracks.places, view.ground.level(tracks.places) + tracks.elevations))
    sideways = np.zeros_like(centres)
    sideways[:, :2] = leftwards(units(tracks.places - view.pose.translation[:2]))
    sideways *= tracks.sizes[:, 1:2] / 2
    upwards = tracks.sizes[:, 2:] / 2 * view.ground.up
    points = centres[:, None] + np.stack((sideways, upwards, -sideways, -upwards), axis=1)
    local = view.pose.inverse().apply(points)
    ahead = (np.abs(local[..., :2]).max(axis=-1) < WIDEST * local[..., 2]).all(axis=1)
    local[~ahead] = 0, 0, 1
    pixels = view.camera.pixels(local)
    return np.hstack((pixels.min(axis=1), pixels.max(axis=1))), local[..., 2].mean(axis=1) * ahead


def in_plain_view(tracks: LiveWorldTracks, view: View, detected: Array) -> Array:
    """Which tracks are well inside the image, and behind none of the corner boxes `detected`."""
    boxes, depths = expected_boxes(tracks, view)
    visible = boxes.clip(0, np.tile(view.camera.size, 2))
    area = areas(visible)
    plain = (depths > 0) & (
        area > np.where(depths < NEARBY, IN_VIEW_NEARBY, IN_VIEW) * areas(boxes)
    )
    plain &= lengths(visible[:, 2:] - visible[:, :2]) >= LEAST_PIXELS
    # Sideways a track is seen whole or not at all: its place is not known to the pixel.
    level = np.argmin(np.abs(view.ground.up @ view.pose.rotation)[:2])
    plain &= (visible == boxes)[:, level::2].all(axis=1)
    for rows in blocks(len(visible), len(detected)):
        plain[rows] &= (
            shared_areas(visible[rows, None], detected).sum(axis=1) < COVERED * area[rows]
        )
    if view.depth is not None:
        nearest = (
            depths - lengths(tracks.nearest - tracks.places) - tracks.sizes[:, 0] / 2 - CLEARANCE
        )
        plain &= (sample(visible, view) < nearest[:, None]).mean(axis=1) < COVERED
    return plain


def edges_behind_others(boxes: Array, feet: Array) -> Array:
    """(N, 2): whether the lower edge, and a side, of each corner box ends at a nearer box.

    `feet` are the slopes to the lower edges, by which the nearer is known.
    """
    found = np.zeros((len(boxes), 2), dtype=bool)
    for rows in blocks(len(boxes), len(boxes)):
        nearer = feet < feet[rows, None] - 0.01
        found[rows] = _end_at(boxes[rows], boxes, nearer)
    return found


def _end_at(own: Array, others: Array, nearer: Array) -> Array:
    (left, top, right, bottom), (x1, y1, x2, y2) = others.T, own.T[..., None]
    margin = EDGE_MARGIN * (bottom - top)
    nearer = nearer & (top - margin < y2)

    def within(x: Array) -> Array:
        return nearer & (left - margin / 2 < x) & (x < right + margin / 2)

    below = within((x1 + x2) / 2) & (y2 < bottom)
    beside = (within(x1) | within(x2)) & (top < (y1 + y2) / 2)
    return np.column_stack((below.any(axis=1), beside.any(axis=1)))

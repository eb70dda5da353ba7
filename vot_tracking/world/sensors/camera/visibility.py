"""Where a camera should see a track, and whether it can."""

import numpy as np

from vot_tracking.arrays import Array, blocks
from vot_tracking.boxes import areas, shared_areas
from vot_tracking.geometry.view import View
from vot_tracking.world.live_tracks import LiveTracks
from vot_tracking.world.model.state import BASE, BREADTH, INSET, PLACE, TOP
from vot_tracking.world.plane import leftwards, lengths, units

NEARBY = 3.0
"""Assumed: metres within which a thing must be whole in the image for a miss to count, since
detectors miss those who are cut, and a mistake would be a collision. Beyond, half is enough."""
COVERED = 0.8
"""Assumed: the share of a thing that something nearer must cover to hide it."""
LEAST_PIXELS = 12.0
"""Assumed: the diagonal of the smallest box that a detector finds."""
WIDEST = 3.0
"""Assumed: the tangent of the largest angle off the optical axis at which a box makes sense."""


def expected_boxes(tracks: LiveTracks, view: View) -> tuple[Array, Array]:
    """The corner box that each track would give, and its depth, which is 0 where there is none."""
    x, places = tracks.x, tracks.x[:, PLACE]
    middles = view.ground.level(places) + tracks.lifts + (x[:, BASE] + x[:, TOP]) / 2
    centres, sideways = np.column_stack((places, middles)), np.zeros((len(x), 3))
    sideways[:, :2] = leftwards(units(places - view.eye)) * x[:, BREADTH, None] / 2
    upwards = (x[:, TOP] - x[:, BASE])[:, None] / 2 * view.ground.up
    points = centres[:, None] + np.stack((sideways, upwards, -sideways, -upwards), axis=1)
    local = view.pose.inverse().apply(points)
    ahead = (np.abs(local[..., :2]).max(axis=-1) < WIDEST * local[..., 2]).all(axis=1)
    local[~ahead] = 0, 0, 1
    pixels = view.camera.pixels(local)
    return np.hstack((pixels.min(axis=1), pixels.max(axis=1))), local[..., 2].mean(axis=1) * ahead


def in_plain_view(tracks: LiveTracks, view: View, others: Array, distances: Array) -> Array:
    """From 0 to 1: inside the image, and not behind corner boxes at these distances."""
    boxes, depths = expected_boxes(tracks, view)
    visible = boxes.clip(0, np.tile(view.camera.size, 2))
    area = areas(visible)
    plain = (depths > 0) & (area > np.where(depths < NEARBY, 0.95, 0.5) * areas(boxes))
    plain &= lengths(visible[:, 2:] - visible[:, :2]) >= LEAST_PIXELS
    # Sideways a track is seen whole or not at all: its place is not known to the pixel.
    level = np.argmin(np.abs(view.ground.up @ view.pose.rotation)[:2])
    plain &= (visible == boxes)[:, level::2].all(axis=1)
    faces = lengths(tracks.x[:, PLACE] - view.eye) - tracks.x[:, INSET]
    clear: Array = 1.0 * plain
    for rows in blocks(len(visible), len(others)):
        shared = shared_areas(visible[rows, None], others) * (distances < faces[rows, None])
        clear[rows] *= (1 - shared.sum(axis=1) / (COVERED * area[rows] + 1e-9)).clip(0)
    if view.depth is not None:
        nearest = depths - lengths(tracks.reaches) - 3 * tracks.x[:, INSET]
        clear *= (view.depths_in(visible) < nearest[:, None]).mean(axis=1) < 1 - COVERED
    return clear

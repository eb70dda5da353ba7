"""Tracks as points that stock Nav2 can use, which reads neither velocity nor covariance."""

import math
from collections import deque

import numpy as np

from vot_tracking.arrays import Array
from vot_tracking.navigation.outlines import SPARE, TOWARDS, Outlines, disc, outlines
from vot_tracking.navigation.parameters import ObstacleParameters
from vot_tracking.navigation.regions import Region
from vot_tracking.world.tracks import WorldTracks

PERIODS = 4
"""What was marked is remembered in so many parts of `clearing_time`."""
SHIFT = 0.2
"""Assumed: metres by which a costmap's frame may have jumped between marking and clearing."""
CLOSE = 1.0
"""Assumed: metres from the camera within which a mark that is taken back in error is a contact."""
UNSEEN_PART = 0.4
"""Physical: metres by which a person may reach beyond the side of the part that shows."""
WALL = 0.15, 0.6
"""Assumed: metres from the robot's outline between which a blind direction is marked."""


class ObstacleGrid:
    """Marks cells of a grid in the fixed frame, and remembers them so that they can be cleared."""

    def __init__(self) -> None:
        """Start with nothing marked."""
        self._marked = self._this_period = self._earlier = Region()
        self._periods: deque[Region] = deque(maxlen=PERIODS)
        self._held: dict[int, Region] = {}
        self._stamp, self._elapsed, self._resolution = -math.inf, 0.0, 0.0

    def update(
        self,
        world: WorldTracks,
        stamp: float,
        parameters: ObstacleParameters,
        barred: Array | None = None,
    ) -> tuple[Array, Array]:
        """The points (N, 3) to mark, and those that were marked lately and are free now.

        `barred` says for equal sectors round the robot, from x on, which it must not enter.
        """
        if parameters.resolution != self._resolution:
            self._regrid(parameters.resolution)
        self._age(stamp, parameters.clearing_time / PERIODS)
        shapes = outlines(world, parameters)
        self._hold(shapes[shapes.held > 0], world.eye)
        walls = [] if barred is None else [self._wall(barred, world, parameters.robot_radius)]
        self._marked = self._cover(shapes).union(*self._held.values(), *walls)
        self._this_period = self._this_period.union(self._marked)
        freed = self._earlier.union(self._this_period) - self._marked
        freed = freed.widened(round(SHIFT / self._resolution)) - self._marked

        def points(region: Region) -> Array:
            cells = region.cells()
            cloud = np.empty((3, cells.shape[1]))
            np.add(cells, 0.5, out=cloud[:2])
            cloud[:2] *= self._resolution
            cloud[2] = world.ground.level(cloud[:2].T) + parameters.height
            return cloud.T

        return points(self._marked), points(freed)

    def _age(self, stamp: float, period: float) -> None:
        """The costmap sees only the newest cloud, so a cell ages only while clouds go out."""
        self._elapsed += min(max(stamp - self._stamp, 0.0), period)
        self._stamp = stamp
        if self._elapsed >= period:
            self._periods.append(self._this_period)
            self._this_period, self._earlier = Region(), Region().union(*self._periods)
            self._elapsed -= period

    def _hold(self, shapes: Outlines, eye: Array) -> None:
        """Keep the close cells of those who stand and are only glimpsed.

        A part does not say how far the whole reaches, however long the camera stares at it. But it
        gives the direction, so each truncated box frees the cells in other directions.
        """
        before, self._held = self._held, {}
        origin = eye / self._resolution - 0.5
        for row, track in enumerate(shapes.held.tolist()):
            held = before.get(track, Region())
            is_close = math.dist(shapes.centres[row], eye) - shapes.supports[row].max() < CLOSE
            if is_close or len(held.starts):
                own = shapes[np.array([row])]
                if shapes.seen[row]:
                    whole = Region.of_polygons(own.normals, own.offsets(self._resolution))
                    held = _in_line_with(held, whole, origin, UNSEEN_PART / self._resolution)
                close = Region.of_polygons(*disc(origin, CLOSE / self._resolution))
                held = held.union(self._cover(own) & close)
            self._held[track] = held

    def _cover(self, shapes: Outlines) -> Region:
        """The cells of the outlines, without new ones on the robot.

        Cells that were marked before the robot came near stay. If they gave way to it, it would
        creep on into whoever they stand for.
        """
        offsets = shapes.offsets(self._resolution)
        whole = Region.of_polygons(shapes.normals, offsets)
        excess = (shapes.supports[:, TOWARDS] - shapes.limits) / self._resolution + SPARE
        if not np.count_nonzero(excess > 0):
            return whole
        offsets[:, TOWARDS] -= excess.clip(0)
        return Region.of_polygons(shapes.normals, offsets).union(whole & self._marked)

    def _wall(self, barred: Array, world: WorldTracks, radius: float) -> Region:
        """It leaves room to turn, and does not give way to a robot that drives up to it."""
        centre = world.ground.robot[:2] / self._resolution - 0.5
        cells = Region.of_polygons(*disc(centre, (radius + WALL[1]) / self._resolution)).cells()
        x, y = cells - centre[:, None]
        inside = barred[np.floor(np.arctan2(y, x) / (2 * np.pi) * len(barred)).astype(int)]
        clear = np.hypot(x, y) * self._resolution > radius + WALL[0]
        before = Region.of_cells(cells[:, inside]) & self._marked
        return Region.of_cells(cells[:, inside & clear]).union(before)

    def _regrid(self, resolution: float) -> None:
        """Move what is still to be cleared onto the grid of a new resolution."""
        places = (self._earlier.union(self._this_period).cells() + 0.5) * self._resolution
        self._this_period = Region.of_cells(np.floor(places / resolution).astype(np.int64))
        self._marked, self._earlier, self._resolution = Region(), Region(), resolution
        self._periods.clear()
        self._held.clear()


def _in_line_with(region: Region, other: Region, origin: Array, margin: float) -> Region:
    """Return the cells within `margin` of the sector that `other` spans from `origin` (2,)."""
    cells = region.cells()
    own, theirs = (np.array([1, 1j]) @ (part - origin[:, None]) for part in (cells, other.cells()))
    if not len(theirs):
        return region
    middle = np.conj(theirs.mean())
    bearings, spanned = np.angle(own * middle), np.angle(theirs * middle)
    outside = np.abs(bearings - bearings.clip(spanned.min(), spanned.max())).clip(0, np.pi / 2)
    return Region.of_cells(cells[:, np.abs(own) * np.sin(outside) <= margin])

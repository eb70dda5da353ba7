"""Between the robot's clock and fixed frame, which may jump, and the steady ones of the tracker."""

from dataclasses import replace
from typing import TypeVar

import numpy as np

from vot_tracking.geometry.transforms import Pose
from vot_tracking.geometry.view import Ground, Station
from vot_tracking.navigation.target import Goal
from vot_tracking.stage.readings import Result
from vot_tracking.world.tracks import WorldTracks

S = TypeVar("S", bound=Station)


def moved_station(station: S, motion: Pose | None) -> S:
    """`motion` is along the ground."""
    if motion is None:
        return station
    eye = motion.apply(np.append(station.eye, 0.0))[:2]
    return replace(
        station, pose=motion @ station.pose, ground=_ground(station.ground, motion), eye=eye
    )


def as_told(result: Result, mending: Pose | None) -> Result:
    """On the clock of its newest reading, and with the `mending` of its places undone."""
    goal, offset = result.pursuit.goal, result.readings[-1].offset
    if mending and result.world is not None:
        motion = mending.inverse()
        goal = goal and Goal(goal.stamp, motion.apply(goal.place), goal.yaw + _yaw(motion))
        views = tuple(moved_station(view, motion) for view in result.views)
        result = replace(result, world=moved_world(result.world, motion), views=views)
    if offset:
        readings = [
            replace(one, stamp=one.stamp - one.offset, offset=0.0) for one in result.readings
        ]
        goal = goal and goal._replace(stamp=goal.stamp - offset)
        stamps = {one.sensor: one.stamp for one in readings}
        cameras = {name: replace(own, stamp=stamps[name]) for name, own in result.cameras.items()}
        tracks = replace(result.tracks, stamp=readings[-1].stamp)
        result = replace(result, tracks=tracks, cameras=cameras, readings=tuple(readings))
    return (
        replace(result, pursuit=result.pursuit._replace(goal=goal)) if mending or offset else result
    )


def _yaw(motion: Pose) -> float:
    return float(np.arctan2(motion.rotation[1, 0], motion.rotation[0, 0]))


def _ground(ground: Ground, motion: Pose) -> Ground:
    base = ground.base and (ground.base[0], motion @ ground.base[1])
    return Ground(ground.frame_id, motion.apply(ground.robot), motion.rotation @ ground.up, base)


def moved_world(world: WorldTracks, motion: Pose) -> WorldTracks:
    """Return the tracks in another level frame, in which their own has the pose `motion`."""
    turn, both = motion.rotation[:2, :2], np.kron(np.eye(2), motion.rotation[:2, :2])
    return replace(
        world,
        ground=_ground(world.ground, motion),
        eye=turn @ world.eye + motion.translation[:2],
        positions=motion.apply(world.positions),
        velocities=world.velocities @ turn.T,
        covariances=both @ world.covariances @ both.T,
        headings=(world.headings + _yaw(motion) + np.pi) % (2 * np.pi) - np.pi,
        courses=world.courses @ turn.T,
        spreads=turn @ world.spreads @ turn.T,
        footprints=world.footprints @ turn.T,
        reaches=world.reaches @ turn.T,
        tentative=world.tentative and moved_world(world.tentative, motion),
    )

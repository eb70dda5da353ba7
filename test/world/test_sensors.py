"""Several cameras, a laser and boxes in metres."""

import dataclasses

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from test.robot import CALIBRATION, Robot, make_stage, person
from test.sensors import ANGLES, LASER, ranges
from test.world.test_ranging import covers
from vot_tracking.boxes import Detections
from vot_tracking.filters.registry import FILTERS
from vot_tracking.geometry.readings import Boxes3D, Scan
from vot_tracking.geometry.surroundings import Blindness
from vot_tracking.geometry.transforms import Transform
from vot_tracking.stage import Reading, StageParameters, TrackingStage

ROOM = {"a": Robot(x=-4), "b": Robot(y=-4, yaw=np.pi / 2), "c": Robot(x=3, y=3, yaw=-2.4)}


def room(cameras=ROOM, **parameters):
    stage = TrackingStage(StageParameters().updated(parameters), list(cameras))
    for name, robot in cameras.items():
        pose = robot.odometry(0).pose() @ robot.mount().pose()
        turn = Rotation.from_matrix(pose.rotation).as_quat()
        stage.transforms.add(Transform("odom", name, pose.translation, turn))
        stage.feeds[name].surroundings.add(dataclasses.replace(CALIBRATION, frame_id=name))
    return stage


def look(stage, people, stamp, cameras=tuple(ROOM), random=None):
    readings = (Reading(name, stamp, ROOM[name].detect(people, random)) for name in cameras)
    return [result for reading in readings for result in stage.put(reading)]


@pytest.mark.parametrize("name", FILTERS)
def test_three_cameras_give_a_child_and_an_adult_one_track_each(name):
    stage, random = room(filter=name), np.random.default_rng(0)
    for time in np.arange(0, 3, 0.1):
        places = np.array([[0.5 * time - 1, 0.8], [0.3, -0.7]])
        (result,) = look(stage, [person(*places[0], 1.0), person(*places[1])], time, random=random)
    order = np.argsort(-result.world.positions[:, 1])
    assert result.world.positions[order, :2] == pytest.approx(places, abs=0.15)
    assert result.world.velocities[order[0]] == pytest.approx((0.5, 0), abs=0.3)
    assert all(set(tracks.ids) == set(result.world.ids) for tracks in result.cameras.values())


def test_the_clouds_go_on_until_the_last_camera_is_blind():
    stage = room()
    for time in np.arange(0, 3, 0.1):
        results = look(stage, [person(0, 0)], time, "abc" if time < 1 else "ab")
    assert stage.sequencer.silent() == ["c"]
    assert (len(results[-1].world), results[-1].blind) == (1, False)
    for stamp, names in ((3.0, "a"), (3.1, "ab")):
        for name in names:
            stage.feeds[name].surroundings.add(Blindness(stamp))
        assert look(stage, [], stamp, "ab")[-1].blind == (names == "ab")


@pytest.mark.parametrize("desk", [0.4, 0.7])
def test_two_cameras_side_by_side_do_not_talk_each_other_out_of_the_near_side(desk):
    """Both see only the part of someone that shows above a desk, which looks farther."""
    cameras = {"a": Robot(y=0.1, camera_height=1.2), "b": Robot(y=-0.1, camera_height=1.2)}
    stage, random = room(cameras), np.random.default_rng(0)
    upper_part = person(4, 0.3, 1.75 - desk) + np.array([0, 0, desk])
    for time in np.arange(0, 4, 0.1):
        for name, robot in cameras.items():
            results = list(stage.put(Reading(name, time, robot.detect([upper_part], random))))
    world = results[-1].world
    assert len(world) == 1
    assert world.positions[0, 0] + world.reaches[0, 0] < 4


def with_laser(circles, people, duration=3.0):
    """A camera that is 2° off in pitch."""
    stage, results = make_stage(Robot()), []
    for item in (LASER, dataclasses.replace(Robot().odometry(0), stamp=None)):
        stage.surroundings.add(item)
    for time in np.arange(0, duration, 0.1):
        beams = ranges(circles(time))
        scan = Scan(ANGLES, np.where(beams > 0, beams, np.nan))
        results += stage.put(Reading("", time, Robot(pitch=0.035).detect(people(time))))
        results += stage.put(Reading("scan", time + 0.04, scan, "laser"))
    return results[-1]


LEGS = [(4, 0.4, 0.05), (4, 0.62, 0.05)]


def test_the_laser_finds_a_childs_legs_behind_a_table_leg():
    result = with_laser(lambda _: [*LEGS, (3, 0.38, 0.02)], lambda _: [person(4, 0.5, 1.1)])
    assert result.world.positions[0, :2] == pytest.approx((4, 0.5), abs=0.15)
    assert covers(result.world, (4, 0.5))


def test_a_table_leg_and_a_wall_are_not_taken_for_someone_whom_the_beams_miss():
    result = with_laser(lambda _: [(3.5, 0.45, 0.02)], lambda _: [person(4.5, 0.6)])
    assert result.world.covariances[0, 0, 0] > 0.15**2


def test_two_posts_that_hide_someone_leave_the_place_in_doubt_and_the_id_alone():
    posts = [(3.8, 0.36, 0.06), (3.8, 0.56, 0.06)]
    world = with_laser(lambda _: posts, lambda _: [person(4.5, 0.55)]).world
    error = world.positions[0, :2] - (4.5, 0.55)
    assert world.ids.tolist() == [1]
    assert error @ np.linalg.solve(world.covariances[0, :2, :2], error) < 5.991


def test_a_laser_starts_no_track():
    assert not len(with_laser(lambda _: LEGS, lambda _: []).world)


def test_a_laser_alone_does_not_say_that_the_way_is_clear():
    stage = make_stage(Robot())
    for item in (LASER, dataclasses.replace(Robot().odometry(0), stamp=None)):
        stage.surroundings.add(item)
    results = list(stage.put(Reading("", 0.0, Detections())))
    for time in np.arange(0.1, 3, 0.1):
        results += stage.put(Reading("scan", time, Scan(ANGLES, np.full(720, 6.0)), "laser"))
    assert results[-1].blind


def drive(errors, stated=0.0, score=0.9, **parameters):
    """A car at 15 m/s whose box is often reversed; the errors of its track, and that."""
    stage, random, found = (
        TrackingStage(StageParameters().updated(parameters)),
        np.random.default_rng(0),
        [],
    )
    for frame in range(150):
        place = np.array([1.2, 0.9]) * (frame - 75)
        yaw = np.arctan2(0.9, 1.2) + random.normal(0, 0.1) + np.pi * (frame % 4 == 0)
        boxes = Boxes3D(
            np.append(place + random.normal(0, errors, 2), 0.8)[None],
            Rotation.from_euler("z", yaw).as_matrix()[None],
            random.normal((4.4, 1.8, 1.5), 0.2, (1, 3)),
            stated**2 * np.eye(3)[None],
            np.array([score]),
            np.array(["car"], dtype=object),
        )
        (result,) = stage.put(Reading("lidar", frame / 10, boxes, "odom"))
        if frame > 20:
            error, P = result.world.positions[0, :2] - place, result.world.covariances[0, :2, :2]
            found.append(error @ np.linalg.solve(P, error))
    return np.array(found), result.world


@pytest.mark.parametrize(
    ("errors", "stated", "score"), [(0.1, 0, 0.99), (0.4, 0, 0.6), (0.6, 0.6, 0.9)]
)
def test_boxes_in_metres(errors, stated, score):
    distances, world = drive(errors, stated, score)
    assert world.ids.tolist() == [1]
    assert (distances < 5.991).mean() > 0.85
    assert world.velocities[0] == pytest.approx((12, 9), abs=1.5)
    assert world.sizes[0] == pytest.approx((4.4, 1.8, 1.5), abs=0.15)
    assert world.headings[0] == pytest.approx(np.arctan2(0.9, 1.2), abs=0.15)


def test_a_stated_covariance_counts():
    sharp, vague = (
        drive(0.05, stated, filter="kf")[1].covariances[0, 0, 0] for stated in (0.05, 0.5)
    )
    assert vague > 10 * sharp

"""Predictions, the speed limit, the planner's clouds, and the target's state."""

import dataclasses

import numpy as np
import pytest

from test import bags
from test.robot import Robot, make_stage, person, step
from vot_tracking import InputError, MetricTracker
from vot_tracking.geometry.transforms import Transform
from vot_tracking.messages.factory import make_header, seconds
from vot_tracking.messages.topics import TopicBuilder


def published(duration, people_at, robot_at=lambda time: Robot(), **parameters):
    """Each topic's messages, by time."""
    stage, found = make_stage(Robot(), **parameters), {}
    builder = TopicBuilder(bags.FACTORY, stage.parameters.obstacles, stage.parameters.target)
    for time in np.arange(round(10 * duration)) / 10:
        robot = robot_at(time)
        result = step(stage, robot, robot.detect(people_at(time)), 100 + time)
        header = make_header(bags.FACTORY, 100 + time, "optical")
        for topic, message in builder.messages(result, [header], 1, lambda t: t != "overhead"):
            found.setdefault(topic, {})[time] = message
    return found


def last(messages):
    return messages[max(messages)]


def table(cloud):
    kinds = {6: "<u4", 7: "<f4", 8: "<f8"}
    return np.frombuffer(cloud.data, [(f.name, kinds[f.datatype]) for f in cloud.fields])


def gap(cloud, x, y):
    points = table(cloud)
    return np.hypot(points["x"] - x, points["y"] - y).min(initial=np.inf)


def driving(time):
    return Robot(x=0.5 * time)


def test_predictions_go_on_along_a_walkers_line_and_widen():
    rows = table(last(published(4, lambda t: [person(5, t - 3)])["predictions"]))
    assert rows["ahead"].tolist() == [0.5, 1, 1.5, 2, 2.5, 3]
    assert rows["y"] == pytest.approx(0.9 + rows["ahead"], abs=0.35)
    assert (np.diff(rows["cov_y_y"]) > 0).all()


def test_predict_in_python():
    tracker = MetricTracker([[500, 0, 320], [0, 500, 240], [0, 0, 1]], (640, 480))
    pose = [[0, 0, 1, 0], [-1, 0, 0, 0], [0, -1, 0, 1]]
    for frame in range(30):
        box = np.array([92, 162, 148, 344]) + np.array([10, 0, 10, 0]) * frame
        tracks = tracker.update([box], stamp=frame / 10, pose=pose, classes=["person"])
    assert tracks.predict(0)[1] == pytest.approx(tracks.covariances[:, :2, :2])
    assert (tracks.predict(2)[0] - tracks.positions[:, :2])[0] == pytest.approx([0, -2], abs=0.3)
    with pytest.raises(InputError, match="horizon"):
        tracks.predict(-1)


@pytest.mark.parametrize(
    ("people_at", "least", "most"),
    [
        (lambda t: [], 0, 0),
        (lambda t: [person(3.2, 1.0)], 0, 0),
        (lambda t: [person(7.2 - 0.7 * t, 4.2 - 0.7 * t)], 10, 70),
        (lambda t: [person(9 - 1.2 * t, 0)], 0, 0),
        (lambda t: [person(7 - 1.1 * t, 0)], 1, 1),
    ],
    ids=[
        "nobody",
        "one who stands aside",
        "one who will cross",
        "one whom waiting would not avoid",
        "one who is about to brush it",
    ],
)
def test_the_speed_limit(people_at, least, most):
    assert least <= last(published(3.6, people_at, driving)["speed_limit"]).speed_limit <= most


def test_a_fast_robot_slows_beside_someone_who_stands():
    found = published(2.8, lambda t: [person(5, 1)], lambda t: Robot(x=1.5 * t))
    assert last(found["speed_limit"]).percentage
    assert 40 <= last(found["speed_limit"]).speed_limit <= 80


def test_the_limit_is_a_share_of_the_controllers_maximum_and_not_of_the_recent_speed():
    def allowed(maximum):
        settings = {"obstacles.max_speed": maximum}
        found = published(2.8, lambda t: [person(2.9, 1)], lambda t: Robot(x=0.5 * t), **settings)
        return maximum * last(found["speed_limit"]).speed_limit / 100

    assert 0.5 < allowed(2.0) < 1.5
    assert allowed(4.0) == pytest.approx(allowed(2.0))
    assert allowed(0.5) == 0


def test_predicted_objects_are_in_the_map_even_if_the_localiser_is_late():
    stage = make_stage(Robot())
    stage.transforms.add(Transform("map", "odom", (16, 12, 0), (0, 0, 0.5**0.5, 0.5**0.5), 0.0))
    for time in np.arange(30) / 10:
        result = step(stage, Robot(), Robot().detect([person(5, time - 2.9)]), time)
    builder = TopicBuilder(bags.FACTORY, stage.parameters.obstacles)
    header = make_header(bags.FACTORY, time, "optical")
    ((_, message),) = builder.messages(result, [header], 1, "predicted_objects".__eq__)
    path = message.objects[0].kinematics.predicted_paths[0].path
    assert message.header.frame_id == "map"
    assert (path[0].position.x, path[0].position.y) == pytest.approx((16, 17), abs=0.2)
    assert (path[2].position.x, path[2].position.y) == pytest.approx((15, 17), abs=0.3)


def test_the_planner_gets_who_stands_and_the_lane_of_who_comes_but_no_one_who_crosses():
    def people(time):
        return [person(4, -2), person(10 - time, 0.2), person(5, 1.5 + 0.8 * time)]

    found = published(4, people)
    cloud = last(found["obstacles_global"])
    assert max(gap(cloud, 4, -2), gap(cloud, 2, 0.2)) < 0.05
    assert min(gap(cloud, 5, 4.6), gap(cloud, 0, 0)) > 0.6
    ring = table(last(found["obstacles_global_clearing"]))
    assert np.hypot(np.diff(ring["x"]), np.diff(ring["y"])).max() < 0.05


def cost(grid, x, y):
    corner, info = grid.info.origin.position, grid.info
    rows = np.reshape(grid.data, (info.height, info.width))
    return rows[int((y - corner.y) / info.resolution), int((x - corner.x) / info.resolution)]


def milling(count, until=np.inf):
    def people(time):
        angles = time + 2 * np.pi * np.arange(count * (time < until)) / count
        return [person(5 + np.cos(angle), 1 + np.sin(angle)) for angle in angles]

    return people


def test_a_crowd_costs_the_planner_much_but_forbids_nothing():
    grid = last(published(6, milling(4))["crowds"])
    assert 70 < cost(grid, 5, 1) <= max(grid.data) < 99
    assert cost(grid, 5, -3) == cost(grid, 1, 5) == -1


def test_two_walkers_are_no_crowd_and_one_that_has_gone_is_forgotten():
    assert [list(grid.data) for grid in published(6, milling(2))["crowds"].values()] == [[-1]]
    assert list(last(published(28, milling(4, until=4))["crowds"]).data) == [-1]


def test_the_followed_person_is_no_obstacle_to_the_planner():
    found = published(2, lambda t: [person(3, 0), person(5, 2)], **{"target.followed": True})
    assert gap(last(found["obstacles"]), 3, 0) < 0.05
    assert (
        gap(last(found["obstacles_global"]), 5, 2)
        < 0.05
        < gap(last(found["obstacles_global"]), 3, 0)
    )


def test_marks_keep_their_spacing_in_utm():
    utm = Robot(x=690_000, y=5_330_000)
    cloud = last(published(1, lambda t: [person(utm.x + 3, utm.y)], lambda t: utm)["obstacles"])
    assert cloud.header.frame_id == "base_footprint"
    assert max(gap(cloud, 3, y) for y in (-0.1, 0, 0.1)) < 0.04


def test_someone_who_walks_out_of_view_is_lost_and_gets_no_fresh_stamp():
    found = published(10, lambda t: [person(3, t)] * int(t > 0.4), **{"target.frame": "leader"})
    states = {message.data: time for time, message in found["target/state"].items()}
    assert list(states) == ["none", "seen", "remembered", "lost"]
    assert seconds(last(found["target"]).header.stamp) < 100 + states["remembered"]
    assert max(found["/tf"]) < states["lost"]
    assert last(found["/tf"]).transforms[0].child_frame_id == "leader"


def test_a_false_box_does_not_use_up_the_choice():
    def people(time):
        return [person(6, -2)] * int(time < 0.3) + [person(3, 1)] * int(time > 3)

    goal = last(published(5, people, **{"target.when_lost": "wait"})["target"])
    assert goal.pose.position.y == pytest.approx(1, abs=0.2)


def test_the_nearest_is_chosen_though_the_first_frame_lacks_them():
    def people(time):
        return [person(6, -2)] + [person(3, 1)] * int(time > 0)

    goal = last(published(3, people, **{"target.when_lost": "wait"})["target"])
    assert goal.pose.position.y == pytest.approx(1, abs=0.2)


def test_close_marks_of_someone_who_is_only_glimpsed_are_not_taken_back():
    stage = make_stage(Robot())
    builder = TopicBuilder(bags.FACTORY, stage.parameters.obstacles)
    for time in np.arange(10) / 10:
        result = step(stage, Robot(), Robot().detect([person(1.0, 0)]), time)
    before, world = builder.navigation.clouds(result)[0], result.world
    for glimpsed in True, False:
        moved = world.positions + np.array([2, 0, 0])
        later = dataclasses.replace(world, positions=moved, glimpsed=world.glimpsed & glimpsed)
        marks = builder.navigation.clouds(dataclasses.replace(result, world=later))[0]
        assert (marks[:, 0].min() == before[:, 0].min()) == glimpsed

"""The clouds, under the rules of Nav2's obstacle layer with the shipped parameters."""

import numpy as np
import pytest
import yaml

from test.conftest import ROOT
from test.robot import Robot, make_stage, person, step
from vot_tracking.navigation.obstacles import ObstacleGrid

RESOLUTION = 0.05
NAV2_DEFAULTS = {
    "data_type": "LaserScan",
    "sensor_frame": "",
    "marking": True,
    "clearing": False,
    "min_obstacle_height": 0.0,
    "max_obstacle_height": 0.0,
    "obstacle_max_range": 2.5,
    "raytrace_max_range": 3.0,
}


def shipped(name):
    return yaml.safe_load((ROOT / "config" / name).read_text())


def test_the_shipped_files_set_nothing_that_a_user_has():
    nodes = shipped("nav2_costmap.yaml") | shipped("nav2_collision_monitor.yaml")
    keys = {name: list(node.get(name, node)["ros__parameters"]) for name, node in nodes.items()}
    assert keys == {
        "local_costmap": ["tracked_obstacles"],
        "global_costmap": ["tracked_obstacles", "tracked_crowds"],
        "collision_monitor": ["tracked"],
    }


class ObstacleLayer:
    """Each update clears along rays, then marks, with only the newest cloud of each source."""

    def __init__(self, origin):
        costmap = shipped("nav2_costmap.yaml")["local_costmap"]["local_costmap"]
        self.layer = costmap["ros__parameters"]["tracked_obstacles"]
        self.sources = [
            NAV2_DEFAULTS | self.layer[name] for name in self.layer["observation_sources"].split()
        ]
        self.origin, self.marked = np.array(origin), np.zeros((500, 500), dtype=bool)

    def cells(self, places):
        return np.floor((np.asarray(places) - self.origin) / RESOLUTION).astype(int)

    def update(self, clouds, robot):
        for rule in ("clearing", "marking"):
            for source in self.sources:
                if source[rule] and source["data_type"] == "PointCloud2":
                    points = clouds[source["topic"]].astype(np.float32)
                    kept = (source["min_obstacle_height"] <= points[:, 2]) & (
                        points[:, 2] <= source["max_obstacle_height"]
                    )
                    sensor = np.array([robot.x, robot.y]) if source["sensor_frame"] else np.zeros(2)
                    getattr(self, rule)(points[kept], sensor, source)

    def clearing(self, points, sensor, source):
        start = self.cells(sensor)
        rays = self.cells(points[:, :2]) - start
        reach = np.minimum(source["raytrace_max_range"] / RESOLUTION / np.hypot(*rays.T).clip(1), 1)
        crossed = (
            (start + np.linspace(0, 1, 300)[:, None, None] * rays * reach[:, None])
            .round()
            .astype(int)
        )
        self.marked[crossed[..., 0], crossed[..., 1]] = False

    def marking(self, points, sensor, source):
        near = np.hypot(*(points[:, :2] - sensor).T) <= source["obstacle_max_range"]
        near &= points[:, 2] <= self.layer["max_obstacle_height"]
        self.marked[tuple(self.cells(points[near, :2]).T)] = True

    def places(self):
        return (np.argwhere(self.marked) + 0.5) * RESOLUTION + self.origin


def clouds_of(people_at, duration, robot_at=lambda time: Robot()):
    random, stage, grid = np.random.default_rng(0), make_stage(Robot()), ObstacleGrid()
    for frame in range(round(30 * duration)):
        time, robot = frame / 30, robot_at(frame / 30)
        world = step(stage, robot, robot.detect(people_at(time), random), time).world
        marks, clears = grid.update(world, time, stage.parameters.obstacles)
        yield frame, time, robot, {"/obstacles": marks, "/obstacles_clearing": clears}


@pytest.mark.parametrize("origin", [(95.0, 190.0), (95.013, 190.037)])
def test_a_walker_is_marked_and_leaves_no_trail(origin):
    layer, last_sent = ObstacleLayer(origin), np.full((500, 500), -np.inf)
    run = clouds_of(
        lambda t: [person(106, 196 + 1.2 * t)] * (t < 6), 9, lambda t: Robot(100 + 0.2 * t, 200)
    )
    for frame, time, robot, clouds in run:
        last_sent[tuple(layer.cells(clouds["/obstacles"][:, :2]).T)] = time
        if frame % 6:
            continue
        layer.update(clouds, robot)
        assert not (layer.marked & (time - last_sent > 0.25)).any()
        if 1 <= time < 6:
            body = person(106, 196 + 1.2 * time)[:, :2]
            assert layer.marked[tuple(layer.cells(body).T)].all()
            assert layer.marked[tuple(layer.cells((106, 196 + 1.2 * (time + 0.7))))]
            assert layer.places()[:, 1].min() > 196 + 1.2 * (time - 1)
    assert not layer.marked.any()


def test_a_standing_and_briefly_hidden_person_stays_an_obstacle_for_the_collision_monitor():
    monitor = shipped("nav2_collision_monitor.yaml")["collision_monitor"]["ros__parameters"]
    source = monitor["tracked"]
    for _, time, _, clouds in clouds_of(lambda t: [] if 2 < t < 3 else [person(3, 0)], 4):
        points = clouds[f"/{source['topic']}"]
        seen = points[
            (source["min_height"] <= points[:, 2]) & (points[:, 2] <= source["max_height"])
        ]
        on_the_body = np.hypot(seen[:, 0] - 3, seen[:, 1]) < 0.1
        assert time < 0.3 or on_the_body.sum() >= 6


@pytest.mark.parametrize("y", [0.0, 0.75], ids=["walks up", "passes by"])
def test_no_mark_falls_on_the_robot(y):
    def walker(time):
        return [person(max(4 - 1.2 * time, -3 if y else 0.75), y)]

    for _, time, _, clouds in clouds_of(walker, 5):
        distances = np.hypot(*clouds["/obstacles"][:, :2].T)
        assert distances.min(initial=1) > 0.24
        assert not 2 < time < 2.6 or distances.min() < 0.8


def test_a_walkers_marks_do_not_balloon_at_the_edge_of_the_image():
    areas = [
        len(clouds["/obstacles"]) * RESOLUTION**2
        for _, _, _, clouds in clouds_of(lambda t: [person(3, 1.2 * t)], 6)
    ]
    assert max(areas[60:]) < 1.3 * areas[60] < 3.2
    assert areas[-1] == 0


def test_marks_are_cleared_after_a_change_of_resolution():
    stage, grid = make_stage(Robot()), ObstacleGrid()
    world = step(stage, Robot(), Robot().detect([person(3, 0)]), 0.0).world
    before = grid.update(world, 0.0, stage.parameters.obstacles)[0]
    nothing = stage.parameters.obstacles.updated({"resolution": 0.1, "max_range": 1})
    marks, cleared = grid.update(world, 0.1, nothing)
    assert not len(marks)
    assert np.linalg.norm(before[:, None] - cleared, axis=-1).min(axis=1).max() < 0.05

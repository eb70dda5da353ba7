"""What the tracker node says to Nav2 besides its marks."""

import itertools
import signal

import numpy as np
import pytest

from test.conftest import ROOT, require_ros

require_ros()

import rclpy
from action_msgs.srv import CancelGoal
from geometry_msgs.msg import PoseStamped
from nav_msgs.msg import OccupancyGrid
from rclpy.action import ActionServer, CancelResponse
from std_msgs.msg import String

from test.robot import Robot, person
from test.ros.rig import figures
from test.ros.test_metres import Driver
from vot_tracking.messages.factory import seconds
from vot_tracking.ros.inlet import Delivery


def feeder(driver, people_at):
    times = itertools.count(0, 0.1)

    def feed():
        time = next(times)
        driver.move(Robot(), 101 + time)
        driver.see(Robot().detect(people_at(time)), 101 + time)

    return feed


def test_a_lost_target_is_latched_and_reported(rig):
    driver = Driver(rig, **{"target.when_lost": "wait"})
    driver.connect()
    feed = feeder(driver, lambda time: [person(3, 0)] * (time < 2))
    status = rig.status("tracker_node", lambda status: "is lost" in status.message, feed)
    assert figures(status)["target"] == "lost, id 1"
    states = rig.collect(String, "target/state", Delivery(latched=True).profile(1))
    assert rig.wait(lambda: states)[0].data == "lost"


def test_output_rate_predicts_between_frames_and_stops_with_them(rig):
    driver = Driver(rig, output_rate=40.0)
    driver.connect()
    goals = driver.got["target"]
    feed = feeder(driver, lambda time: [person(5, 0.5 * time - 2)])
    rig.wait(lambda: goals and seconds(goals[-1].header.stamp) > 104, meanwhile=feed)
    rig.spin(2)
    count = len(driver.got["obstacles"])
    beyond = seconds(goals[-1].header.stamp) - seconds(driver.got["tracks"][-1].header.stamp)
    assert 0.3 < beyond <= 1
    truth = 0.5 * (seconds(goals[-1].header.stamp) - 101) - 2
    assert goals[-1].pose.position.y == pytest.approx(truth, abs=0.15)
    rig.spin(0.3)
    assert len(driver.got["obstacles"]) == count


@pytest.fixture
def limit():
    return pytest.importorskip("nav2_msgs.msg", reason="nav2_msgs is not installed").SpeedLimit


def test_our_limit_lasts_just_as_long_as_its_reason_and_the_node(rig, limit):
    limits = rig.collect(limit, "slow_down")
    driver = Driver(rig, speed_limit_topic="slow_down", **{"obstacles.robot_radius": 3.0})
    driver.connect()
    assert rig.wait(lambda: limits)[0].speed_limit == 0, "that of a tracker which died is lifted"

    present = [person(3, 0)]
    feed = feeder(driver, lambda time: present)
    ours = rig.wait(lambda: limits[-1].speed_limit, meanwhile=feed)
    assert limits[-1].percentage
    present.clear()
    rig.wait(lambda: limits[-1].speed_limit == 0, meanwhile=feed)
    present.append(person(3, 0))
    rig.wait(lambda: limits[-1].speed_limit == ours, meanwhile=feed)
    rig.spin(0.3)

    # No frame comes now, so only the other's message can make the tracker repeat its limit.
    other, count = rig.node.create_publisher(limit, "slow_down", 10), len(limits)
    rig.wait(
        lambda: ours in [message.speed_limit for message in limits[count:]],
        meanwhile=lambda: other.publish(limit()),
    )
    rig.spin(0.3)
    assert limits[-1].speed_limit == ours
    rig.processes[0].send_signal(signal.SIGINT)
    rig.wait(lambda: limits[-1].speed_limit == 0)


def test_a_tracker_that_starts_in_a_speed_zone_keeps_the_zones_limit(rig, limit):
    from nav2_msgs.msg import CostmapFilterInfo

    costmap = rclpy.create_node("global_costmap", namespace=rig.namespace)
    costmap.create_publisher(limit, "speed_limit", 10)
    mask, latched = OccupancyGrid(data=[0, 0, 0, 70]), Delivery(latched=True).profile(1)
    mask.header.frame_id, mask.info.resolution, mask.info.width, mask.info.height = (
        "odom",
        2.0,
        2,
        2,
    )
    mask.info.origin.position.x = mask.info.origin.position.y = -3.0
    info = CostmapFilterInfo(type=1, filter_mask_topic="zones", base=100.0, multiplier=-1.0)
    costmap.create_publisher(OccupancyGrid, "zones", latched).publish(mask)
    costmap.create_publisher(CostmapFilterInfo, "zones_info", latched).publish(info)

    limits = rig.collect(limit, "speed_limit")
    driver = Driver(rig, **{"obstacles.robot_radius": 3.0})
    driver.connect()
    present = [person(3, 0)]
    feed = feeder(driver, lambda time: present)
    rig.wait(lambda: limits and limits[-1].speed_limit < 30, meanwhile=feed)
    present.clear()
    rig.wait(lambda: limits[-1].speed_limit == 30, meanwhile=feed)
    costmap.destroy_node()
    assert all(0 < message.speed_limit <= 30 for message in limits)


def test_the_follower_sends_an_aborted_goal_again_but_not_a_cancelled_one(rig):
    actions = pytest.importorskip("nav2_msgs.action", reason="nav2_msgs is not installed")
    goals = []

    def execute(goal):
        goal.abort() if len(goals) == 1 else goal.canceled()
        return actions.NavigateToPose.Result()

    server = ActionServer(
        rig.node,
        actions.NavigateToPose,
        "navigate_to_pose",
        execute,
        handle_accepted_callback=goals.append,
        cancel_callback=lambda _: CancelResponse.ACCEPT,
    )
    targets = rig.node.create_publisher(PoseStamped, "target", 1)
    rig.start("follow_node", {"behavior_tree": str(ROOT / "config" / "follow_person.xml")})
    rig.wait(lambda: goals, meanwhile=lambda: targets.publish(PoseStamped()))
    rig.spin(0.2)
    goals[0].execute()
    rig.wait(lambda: len(goals) == 2)
    assert "following" not in rig.log
    feedback = actions.NavigateToPose.Feedback()
    rig.wait(lambda: "following" in rig.log, meanwhile=lambda: goals[1].publish_feedback(feedback))

    canceller = rig.node.create_client(CancelGoal, "navigate_to_pose/_action/cancel_goal")
    rig.wait(canceller.service_is_ready)
    rig.wait(canceller.call_async(CancelGoal.Request()).done)
    goals[1].execute()
    rig.wait(lambda: "cancelled" in rig.log)
    rig.spin(1.2)
    server.destroy()
    assert len(goals) == 2


def test_on_a_slow_clock_detections_still_wait_for_their_transform(rig):
    driver = Driver(rig)
    driver.connect()
    for stamp in 101 + np.arange(10) / 20:
        driver.see(Robot().detect([person(3, 0)]), stamp)
        rig.spin(0.2)
        driver.move(Robot(), stamp + 0.01)
        rig.spin(0.05)
    placed = [seconds(cloud.header.stamp) for cloud in driver.got["obstacles"]]
    assert placed[-3:] == pytest.approx([101.35, 101.4, 101.45])

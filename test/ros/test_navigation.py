"""What the tracker node says to Nav2 besides its marks."""

import itertools

import pytest

from test.conftest import require_ros

require_ros()

from std_msgs.msg import String

from test.robot import Robot, person
from test.ros.rig import figures
from test.ros.test_metres import Driver
from vot_tracking.messages.factory import seconds
from vot_tracking.ros.inlet import Delivery
from vot_tracking.ros.speed_limits import SharedLimit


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


def test_a_limit_near_someone_is_lifted_when_they_have_gone(rig, limit):
    limits = rig.collect(limit, "speed_limit")
    driver = Driver(rig, **{"obstacles.robot_radius": 3.0})
    driver.connect()
    feed = feeder(driver, lambda time: [person(3, 0)] * (time < 2))
    rig.wait(lambda: len(limits) > 1 and limits[-1].speed_limit == 0, meanwhile=feed)
    assert all(message.percentage and message.speed_limit < 100 for message in limits)


def test_our_limit_never_lifts_that_of_a_zone(limit):
    shared, sent = SharedLimit(), []
    shared.hear(limit(speed_limit=30.0, percentage=True))
    for speed in 80.0, 10.0, 0.0, 0.0:
        if message := shared.merged(limit(speed_limit=speed)):
            shared.hear(message)
            sent.append(message.speed_limit)
    assert sent == pytest.approx([10, 30])
    assert shared.merged(limit(speed_limit=20.0)).speed_limit == 20

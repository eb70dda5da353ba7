import numpy as np
import pytest

from test.robot import HEIGHT, WIDTH, K, Robot, person
from vot_tracking import InputError, MetricTracker


def matrix(robot):
    pose = robot.odometry(0).pose() @ robot.mount().pose()
    return np.column_stack((pose.rotation, pose.translation))


def test_a_walker_from_a_robot_that_sets_off():
    tracker = MetricTracker(K, (WIDTH, HEIGHT), filter="KF")
    for time in np.arange(0, 4, 0.1):
        robot = Robot(x=0.4 * max(time - 1, 0))
        found = robot.detect([person(5, time - 2)])
        tracks = tracker.update(found.boxes, stamp=time, pose=matrix(robot), classes=found.classes)
    assert tracks.ids.tolist() == [1]
    assert tracks.positions[0, :2] == pytest.approx((5, 1.9), abs=0.25)
    assert tracks.velocities[0] == pytest.approx((0, 1), abs=0.2)


@pytest.mark.parametrize(
    ("pose", "cause"),
    [(np.eye(3), "4 x 4"), (2 * np.eye(4), "no rotation"), (np.eye(4), "above the ground")],
)
def test_a_wrong_pose_is_named(pose, cause):
    with pytest.raises(InputError, match=cause):
        MetricTracker(K, (WIDTH, HEIGHT)).update([], stamp=0, pose=pose)

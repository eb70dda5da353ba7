"""One drive, in a process of its own."""

import os
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import rclpy
from action_msgs.msg import GoalStatus, GoalStatusArray
from lifecycle_msgs.msg import Transition
from lifecycle_msgs.srv import ChangeState
from nav2_msgs.action import NavigateToPose
from rclpy.executors import SingleThreadedExecutor

from benchmarks.closed_loop import servers
from benchmarks.closed_loop.floor import Floor
from benchmarks.closed_loop.outcome import Drive, Trial
from benchmarks.closed_loop.robot import Robot
from benchmarks.closed_loop.scenes import BODY, GOAL, ROBOT, SCENES
from benchmarks.common import ROOT
from vot_tracking.dds import fitted_profile, profile_environment
from vot_tracking.messages.factory import make_header
from vot_tracking.messages.world import set_pose
from vot_tracking.ros.factory import FACTORY
from vot_tracking.ros.inlet import Delivery
from vot_tracking.ros.processes import PROFILE, isolate_dds, stop_nodes

TIME_LIMIT, PATIENCE = 45.0, 40.0
"""Seconds for a drive, and for anything to start."""
CAUGHT_UP = 1.5 + ROBOT + BODY
"""Metres from the robot's centre to that of a leader who has stopped."""
ACTION = "navigate_to_pose/_action"


class Driver:
    """Brings Nav2 up and watches its goal, while the robot keeps running."""

    def __init__(self, robot: Robot) -> None:
        """No goal has been sent."""
        self._robot, self._executor, self.status = robot, SingleThreadedExecutor(), 0
        self._executor.add_node(robot)
        latched = Delivery(latched=True).profile(1)
        robot.create_subscription(GoalStatusArray, f"{ACTION}/status", self._on_status, latched)

    def spin(self, done: Callable[[], Any], seconds: float) -> bool:
        """Whether it was done in time."""
        deadline = time.monotonic() + seconds
        while not done() and time.monotonic() < deadline:
            self._executor.spin_once(0.05)
        return bool(done())

    def wait(self, what: str, done: Callable[[], Any]) -> None:
        """The same, for something without which there is no drive."""
        if not self.spin(done, PATIENCE):
            raise TimeoutError(f"no {what}")

    def activate(self) -> None:
        """Do the work of Nav2's lifecycle manager."""
        create = self._robot.create_client
        clients = [create(ChangeState, f"{name}/change_state") for name in servers.PACKAGES]
        self.wait("servers", lambda: all(client.service_is_ready() for client in clients))
        self.spin(bool, 0.5)
        for change in Transition.TRANSITION_CONFIGURE, Transition.TRANSITION_ACTIVATE:
            for client in clients:
                answer = client.call_async(ChangeState.Request(transition=Transition(id=change)))
                self.wait(f"answer from {client.srv_name}", answer.done)
                if not answer.result().success:
                    raise TimeoutError(f"no success of {client.srv_name}")

    def send_goal(self) -> None:
        """Through the action's own service: a client would also take its flood of feedback."""
        service = NavigateToPose.Impl.SendGoalService
        client, request = (
            self._robot.create_client(service, f"{ACTION}/send_goal"),
            service.Request(),
        )
        self.wait("navigator", client.service_is_ready)
        self.spin(bool, 1.5)
        request.goal_id.uuid[0] = 1
        request.goal.pose.header = make_header(FACTORY, self._robot.now(), "map")
        set_pose(request.goal.pose.pose, (*GOAL, 0), 0)
        client.call_async(request)

    def _on_status(self, statuses: GoalStatusArray) -> None:
        for item in statuses.status_list:
            self.status = item.status
            self._robot.set_off()


def isolate(folder: Path, domain: int) -> None:
    """On loopback, by UDP alone: a server that ends badly would leave 35 MB of shared memory."""
    isolate_dds()
    profile = folder / PROFILE
    profile.write_text(fitted_profile(ROOT / "config" / PROFILE, processes=1, free=0)[0])
    os.environ.update(profile_environment(profile, os.environ))
    os.environ.update(ROS_DOMAIN_ID=str(domain), ROS_LOG_DIR=str(folder))


def drive(trial: Trial, folder: Path, domain: int) -> Drive:
    """The logs go into `folder`. Raises `TimeoutError` if something does not start."""
    isolate(folder, domain)
    random, file = np.random.default_rng(trial.seed), folder / "nav2.yaml"
    scene = SCENES[trial.scene](random)
    servers.write_parameters(file, trial.controller, tracker=trial.tracker)
    rclpy.init(args=[])
    robot = Robot(Floor(scene, random), told=scene.follow and not trial.tracker)
    driver, processes = Driver(robot), []

    def caught_up() -> bool:
        gap = np.hypot(*(scene.people[0].place - robot.floor.pose[:2]))
        return scene.follow and not scene.people[0].stops and gap < CAUGHT_UP

    try:
        processes += [servers.start_server(name, file) for name in servers.PACKAGES]
        if trial.tracker:
            processes.append(servers.start_ours("tracker_node", file, follow=scene.follow))
            driver.wait("obstacles", lambda: robot.clouds)
        driver.activate()
        if scene.follow:
            processes.append(servers.start_ours("follow_node", file, follow=True))
        else:
            driver.send_goal()
        driver.wait("goal", lambda: robot.trace)
        driver.spin(lambda: driver.status >= GoalStatus.STATUS_SUCCEEDED or caught_up(), TIME_LIMIT)
    finally:
        stop_nodes(processes, patience=3)
        robot.destroy_node()
        rclpy.shutdown()
    reached = caught_up() if scene.follow else driver.status == GoalStatus.STATUS_SUCCEEDED
    times, poses, speeds, people, marks = zip(*robot.trace, strict=True)
    return Drive(reached, scene.walls, *map(np.array, (times, poses, speeds, people)), marks)

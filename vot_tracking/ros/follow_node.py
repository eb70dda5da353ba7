"""`follow_node`: keeps Nav2 running our behaviour tree while there is someone to follow."""

import sys
from functools import partial
from pathlib import Path
from typing import Any

import rclpy
from action_msgs.msg import GoalStatus
from geometry_msgs.msg import PoseStamped
from rclpy.action import ActionClient
from rclpy.node import Node

from vot_tracking.errors import VotError
from vot_tracking.ros.spinning import run_node

RETRY = 1.0
"""Seconds between looks at whether a goal must be sent."""


class FollowNode(Node):
    """Sends a goal, and again if Nav2 aborts it. The tree takes later poses from `goal_update`."""

    def __init__(self) -> None:
        """Wait for Nav2, and for a target."""
        super().__init__("follow_node")
        self._tree = self.declare_parameter("behavior_tree", "").value
        self._target: Any = None
        self._request: Any = None
        """The future of the goal that is sent, until Nav2 has refused or ended that."""
        self._handle: Any = None
        self._running = self._cancelled = False

    def start(self) -> None:
        """Begin, or raise the reason why not."""
        try:
            from nav2_msgs.action import NavigateToPose
        except ImportError as error:
            raise VotError(
                "following needs Nav2: apt install ros-$ROS_DISTRO-navigation2"
            ) from error
        if not Path(self._tree).is_file():
            raise VotError(f"behavior_tree {self._tree!r} is no file")
        self._goal = NavigateToPose.Goal(behavior_tree=self._tree)
        self._client = ActionClient(self, NavigateToPose, "navigate_to_pose")
        self._updates = self.create_publisher(PoseStamped, "goal_update", 1)
        self.create_subscription(PoseStamped, "target", self._on_target, 1)
        self.create_timer(RETRY, self._send)

    def _on_target(self, target: Any) -> None:
        self._target = target
        self._updates.publish(target)

    def destroy_node(self) -> None:
        """Cancel the goal first, since its tree never ends by itself."""
        if self._handle and self._client.server_is_ready():
            cancelling = self._handle.cancel_goal_async()
            rclpy.spin_until_future_complete(self, cancelling, timeout_sec=RETRY)
        super().destroy_node()

    def _send(self) -> None:
        if self._cancelled or self._target is None:
            return
        if not self._client.server_is_ready():
            # A server that has died never reports the end of its goal.
            self._forget_goal()
            self.get_logger().warning("waiting for Nav2's navigate_to_pose", once=True)
        elif self._request is None:
            self._goal.pose = self._target
            self._request = self._client.send_goal_async(self._goal, self._on_feedback)
            self._request.add_done_callback(self._on_answer)

    def _on_answer(self, request: Any) -> None:
        """Nav2 refuses a goal until it is active. One that it accepts may still be aborted."""
        if request is not self._request:
            return
        if request.result().accepted:
            self._handle = request.result()
            self._handle.get_result_async().add_done_callback(partial(self._on_end, request))
        else:
            self._forget_goal()

    def _on_feedback(self, _feedback: Any) -> None:
        if not self._running:
            self._running = True
            self.get_logger().info("following; cancel Nav2's goal to end that")

    def _on_end(self, request: Any, outcome: Any) -> None:
        if request is not self._request:
            return
        self._forget_goal()
        self._cancelled = outcome.result().status == GoalStatus.STATUS_CANCELED
        if self._cancelled:
            self.get_logger().info("the goal was cancelled; start this node again to follow")
        else:
            self.get_logger().warning(
                "Nav2 ended the goal, so it is sent again; Nav2's log has the cause",
                throttle_duration_sec=10.0,
            )

    def _forget_goal(self) -> None:
        self._request = self._handle = None
        self._running = False


def main() -> int:
    """Run the node."""
    return run_node(FollowNode)


if __name__ == "__main__":
    sys.exit(main())

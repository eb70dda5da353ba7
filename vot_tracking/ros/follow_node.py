"""`follow_node`: keeps Nav2 running our behaviour tree while there is someone to follow."""

import sys
from pathlib import Path
from typing import Any

from geometry_msgs.msg import PoseStamped
from rclpy.action import ActionClient
from rclpy.node import Node

from vot_tracking.errors import VotError
from vot_tracking.ros.spinning import run_node

RETRY = 1.0
"""Seconds between looks at whether a goal must be sent."""


class FollowNode(Node):
    """Sends the first goal. The tree takes all later ones from `goal_update` itself."""

    def __init__(self) -> None:
        """Wait for Nav2, and for a target."""
        super().__init__("follow_node")
        self._tree = self.declare_parameter("behavior_tree", "").value
        self._target: Any = None
        self._sent = False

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

    def _send(self) -> None:
        if self._sent or self._target is None:
            return
        if not self._client.server_is_ready():
            self.get_logger().warning("waiting for Nav2's navigate_to_pose", once=True)
            return
        self._goal.pose, self._sent = self._target, True
        self._client.send_goal_async(self._goal).add_done_callback(self._on_answer)

    def _on_answer(self, answer: Any) -> None:
        """Nav2 refuses until it is active. Then only a user ends the tree, and that holds."""
        self._sent = answer.result().accepted
        if self._sent:
            self.get_logger().info("following; cancel Nav2's goal, or send another, to end that")


def main() -> int:
    """Run the node."""
    return run_node(FollowNode)


if __name__ == "__main__":
    sys.exit(main())

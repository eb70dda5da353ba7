"""Running one node as a process, until Ctrl-C."""

import contextlib
import ctypes
import gc
import signal
import traceback
from collections.abc import Callable
from typing import Any

import cv2
import rclpy
from rclpy.executors import SingleThreadedExecutor
from rclpy.logging import get_logger
from rclpy.signals import SignalHandlerOptions

from vot_tracking.errors import VotError
from vot_tracking.interruption import stop_request
from vot_tracking.ros.managed_node import ManagedNode

M_TRIM_THRESHOLD, M_MMAP_THRESHOLD = -1, -3
"""From glibc's malloc.h."""


def run_node(make: Callable[[], Any]) -> int:
    """Build and spin a node; return the exit status."""
    cv2.setNumThreads(1)
    keep_freed_memory()
    # ros2 launch follows the terminal's Ctrl-C with its own, which must not cut the exit short.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    with stop_request() as stop:
        try:
            rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
        except RuntimeError as error:
            get_logger("vot_tracking").fatal(" ".join(str(error).split()))
            return 1
        try:
            node = make()
            node.start()
            # A full collection over all that NumPy, SciPy and ROS have loaded stalls a frame.
            gc.freeze()
            try:
                _spin(node, stop.is_set)
            finally:
                node.destroy_node()
        except VotError as error:
            get_logger("vot_tracking").fatal(str(error))
            return 1
        except KeyboardInterrupt:
            return 0
        finally:
            rclpy.try_shutdown()
    return 0


def keep_freed_memory() -> None:
    """Else glibc gives back each image's memory, and getting it anew takes longer than tracking."""
    with contextlib.suppress(OSError, AttributeError):
        glibc = ctypes.CDLL("libc.so.6")
        glibc.mallopt(M_MMAP_THRESHOLD, 32 << 20)
        glibc.mallopt(M_TRIM_THRESHOLD, 128 << 20)


def _spin(node: Any, stopped: Callable[[], bool]) -> None:
    executor = SingleThreadedExecutor()
    executor.add_node(node)
    while not stopped() and rclpy.ok():
        try:
            executor.spin_once()
        # A robot is better off without one frame than without its tracker. rclpy also raises
        # here when someone asks for a lifecycle transition that the current state lacks.
        except Exception as error:  # noqa: BLE001
            if isinstance(node, ManagedNode):
                node.health.note("failure", f"a callback failed: {error!r}")
            node.get_logger().error(traceback.format_exc(), throttle_duration_sec=5.0)
    executor.shutdown()

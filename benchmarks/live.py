"""720p at 30 Hz through both nodes as processes, against two that only pass messages on."""

import argparse
import itertools
import os
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path

import cv2
import numpy as np
import rclpy
from rclpy.executors import SingleThreadedExecutor
from sensor_msgs.msg import Image
from vision_msgs.msg import Detection2DArray

from benchmarks.common import print_table, resident_megabytes
from vot_tracking.evaluation.scene import DemoScene
from vot_tracking.messages.factory import make_header, seconds
from vot_tracking.messages.images import image_message
from vot_tracking.ros.factory import FACTORY
from vot_tracking.ros.processes import isolate_dds, start_node, stop_nodes

RATE, WARM_UP = 30, 5
NODES = ("detector_node", "tracker_node")


def processor_seconds(process: int) -> float:
    """User and system time of all the process's threads. Linux only."""
    fields = Path(f"/proc/{process}/stat").read_text().rpartition(")")[2].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


def measure(name: str, images: list[Image], duration: int) -> list[str]:
    """Latency runs from just before the image is published until its tracks have arrived."""
    arguments = ["-r", f"__ns:=/{name}", "--log-level", "error"]
    relay = [sys.executable, "-m", "benchmarks.relay"]
    processes = [
        start_node(node, {}, arguments)
        if name == "ours"
        else subprocess.Popen([*relay, node, "--ros-args", *arguments])
        for node in NODES
    ]
    node, executor = rclpy.create_node("camera", namespace=name), SingleThreadedExecutor()
    executor.add_node(node)
    arrivals: list[tuple[float, float]] = []
    camera = node.create_publisher(Image, "image", 10)
    node.create_subscription(
        Detection2DArray,
        "tracks",
        lambda m: arrivals.append((seconds(m.header.stamp), time.time())),
        100,
    )
    stream = itertools.cycle(images)

    def play(length: int) -> None:
        started = time.time()
        for index, image in enumerate(itertools.islice(stream, length * RATE), start=1):
            image.header = make_header(FACTORY, time.time(), "camera")
            camera.publish(image)
            while (left := started + index / RATE - time.time()) > 0:
                executor.spin_once(timeout_sec=left)

    def load(action: Callable[[int], None], length: int) -> list[float]:
        before = [processor_seconds(process.pid) for process in processes]
        action(length)
        return [
            100 * (processor_seconds(p.pid) - used) / length
            for p, used in zip(processes, before, strict=True)
        ]

    try:
        play(WARM_UP)
        since = time.time()
        busy, idle = load(play, duration), load(time.sleep, 5)
        executor.spin_once(timeout_sec=0.1)
        memory = [resident_megabytes(process.pid) for process in processes]
    finally:
        stop_nodes(processes)
        node.destroy_node()
    latencies = [1e3 * (arrived - stamp) for stamp, arrived in arrivals if stamp >= since]
    pairs = (" / ".join(f"{value:.0f}" for value in values) for values in (busy, idle, memory))
    return [
        name,
        f"{100 * len(latencies) / (duration * RATE):.1f}",
        *(f"{value:.1f}" for value in np.percentile(latencies, (50, 99))),
        *pairs,
    ]


def main() -> None:
    """Print the table."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=int, default=60)
    duration = parser.parse_args().seconds
    isolate_dds()
    rclpy.init(args=[])
    images = [
        image_message(FACTORY, make_header(FACTORY, 0, ""), cv2.resize(frame.image, (1280, 720)))
        for frame in DemoScene(12, RATE).frames()
    ]
    header = [
        "nodes",
        "frames answered (%)",
        "median (ms)",
        "99th percentile (ms)",
        "CPU (%)",
        "idle CPU (%)",
        "resident MB",
    ]
    print_table(
        "Live, detector / tracker",
        header,
        (measure(name, images, duration) for name in ("relay", "ours")),
    )


if __name__ == "__main__":
    main()

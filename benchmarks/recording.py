"""PETS09-S2L1 from the video, from a bag, and from that bag played live; then recovery times.

The nodes are real processes, started by the tests' rig.
"""

import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path

import numpy as np
import rclpy
from rclpy.qos import qos_profile_sensor_data
from sensor_msgs.msg import Image
from vision_msgs.msg import Detection2DArray

from benchmarks.common import data_folder, print_table
from test.bags import image_records, record
from test.ros.rig import Rig
from vot_tracking import Tracks
from vot_tracking.io.inputs import open_input
from vot_tracking.io.source import Source
from vot_tracking.messages.detections import read_tracks
from vot_tracking.messages.factory import make_header, seconds
from vot_tracking.messages.images import image_message
from vot_tracking.pipeline import Pipeline
from vot_tracking.ros.factory import FACTORY
from vot_tracking.ros.processes import isolate_dds

NODES = ("detector_node", "tracker_node")


def video() -> Source:
    """The paper's video, at the rate at which it was filmed."""
    return open_input(data_folder() / "mot15" / "PETS09-S2L1" / "vtest.avi", fps=7)


def compare(name: str, tracks: list[Tracks], reference: list[Tracks]) -> list[object]:
    """How many frames have the video's ids, and how far their boxes differ at most."""
    same = [(a, b) for a, b in zip(tracks, reference, strict=False) if np.array_equal(a.ids, b.ids)]
    worst = max(np.abs(a.boxes - b.boxes).max(initial=0) for a, b in same)
    return [name, len(tracks), len(same), f"{worst:.4f}"]


def same_tracks(folder: Path) -> Iterator[list[object]]:
    """Offline and live, against the video."""
    reference = [result.tracks for _, result in Pipeline({}).run(video())]
    with closing(Rig(folder)) as rig:
        bag = record(folder / "bag", image_records(video().frames(), f"{rig.namespace}/image"))
        yield compare(
            "bag", [result.tracks for _, result in Pipeline({}).run(open_input(bag))], reference
        )
        answers = rig.collect(Detection2DArray, "tracks")
        for name in NODES:
            rig.start(name, {"use_sim_time": True})
            rig.state(name)
        command = [sys.executable, "-m", "vot_tracking", "replay", bag]
        rig.processes.append(player := subprocess.Popen(command, stdout=subprocess.DEVNULL))
        rig.wait(lambda: player.poll() is not None, timeout=300)
        yield compare("bag, live", [read_tracks(message) for message in answers], reference)


def recovery(folder: Path) -> Iterator[list[object]]:
    """Seconds until a restarted publisher is seen, and from then to the first track."""
    frames = video().frames()
    with closing(Rig(folder)) as rig:
        processes = {name: rig.start(name) for name in NODES}
        answers, cameras = (
            rig.collect(Detection2DArray, "tracks"),
            [rig.node.create_publisher(Image, "image", 10)],
        )

        def shoot() -> None:
            cameras[-1].publish(
                image_message(FACTORY, make_header(FACTORY, time.time(), ""), next(frames).image)
            )

        def publishers(topic: str) -> set[bytes]:
            found = rig.node.get_publishers_info_by_topic(f"{rig.namespace}/{topic}")
            return {bytes(item.endpoint_gid) for item in found}

        def await_tracks(topic: str, known: set[bytes]) -> list[str]:
            started = time.time()
            rig.wait(lambda: publishers(topic) - known, meanwhile=shoot)
            returned = time.time()
            rig.wait(
                lambda: any(m.detections and seconds(m.header.stamp) > started for m in answers),
                meanwhile=shoot,
            )
            return [f"{returned - started:.2f}", f"{time.time() - returned:.2f}"]

        await_tracks("tracks", set())
        for (name, process), topic in zip(processes.items(), ("detections", "tracks"), strict=True):
            known = publishers(topic)
            process.send_signal(signal.SIGKILL)
            process.wait()
            rig.start(name)
            yield [f"`{name}`", *await_tracks(topic, known)]
        rig.node.destroy_publisher(cameras[-1])
        rig.spin(3.0)
        cameras.append(rig.node.create_publisher(Image, "image", qos_profile_sensor_data))
        yield ["the camera, back as best effort", *await_tracks("image", set())]


def main() -> None:
    """Print both tables."""
    isolate_dds()
    rclpy.init(args=[])
    with tempfile.TemporaryDirectory() as folder:
        print_table(
            "Recovery",
            ["restarted", "until it is back (s)", "then until tracks (s)"],
            recovery(Path(folder)),
        )
        header = ["input", "frames", "with the video's ids", "greatest difference (px)"]
        print_table("The same tracks", header, same_tracks(Path(folder)))


if __name__ == "__main__":
    main()

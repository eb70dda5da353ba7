"""From video to tracks with the `onnx` detector, against the bare network on as many threads."""

import time

import numpy as np
import onnxruntime

from benchmarks.common import data_folder, print_table
from vot_tracking.detection.onnx.models import DEFAULT_MODEL, find_model
from vot_tracking.io.video import VideoSource
from vot_tracking.pipeline import Pipeline

THREADS, RUNS = 2, 300
VIDEOS = ("mot15/PETS09-S2L1/vtest.avi", "clips/MOT16-11/video.mp4", "videos/following.mp4")


def bare_rate() -> float:
    """Frames a second of ONNX Runtime at its own settings, on one prepared input."""
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = THREADS
    session = onnxruntime.InferenceSession(
        find_model(DEFAULT_MODEL), options, ["CPUExecutionProvider"]
    )
    source = session.get_inputs()[0]
    feed = {source.name: np.full(source.shape, 114, np.float32)}
    session.run(None, feed)
    started = time.perf_counter()
    for _ in range(RUNS):
        session.run(None, feed)
    return RUNS / (time.perf_counter() - started)


def row(video: str) -> list[str]:
    """The bare network is timed before and after."""
    pipeline, before = Pipeline({"detector": "onnx", "onnx.threads": THREADS}), bare_rate()
    started = time.perf_counter()
    frames = sum(1 for _ in pipeline.run(VideoSource(data_folder() / video, None)))
    ours, bare = frames / (time.perf_counter() - started), (before + bare_rate()) / 2
    return [video, f"{bare:.0f}", f"{ours:.0f}", f"{ours / bare:.2f}"]


if __name__ == "__main__":
    print_table(
        "Frames a second", ["", "bare network", "video to tracks", "ratio"], map(row, VIDEOS)
    )

"""The detectors on the PETS09-S2L1 video, at 7 frames a second, on one thread."""

import argparse
import time
from collections.abc import Callable
from typing import Any

import cv2
import numpy as np

from benchmarks.common import data_folder, print_table
from vot_tracking.arrays import Array
from vot_tracking.evaluation.scoring import score_sequence, summarise
from vot_tracking.io.mot import read_mot
from vot_tracking.io.video import VideoSource
from vot_tracking.pipeline import Pipeline

HEADER = [
    "detector",
    "filter",
    "HOTA",
    "IDF1",
    "centre RMSE (px)",
    "switches a person",
    "fragments a person",
    "ms a frame",
]


def mog2() -> Callable[[Array, float], object]:
    """OpenCV's subtractor with shadows removed, the same morphology and connected components."""
    subtractor = cv2.createBackgroundSubtractorMOG2()

    def detect(image: Array, _stamp: float) -> object:
        mask = cv2.threshold(subtractor.apply(image), 200, 255, cv2.THRESH_BINARY)[1]
        mask = cv2.morphologyEx(mask, cv2.MORPH_OPEN, np.ones((3, 3), np.uint8))
        mask = cv2.morphologyEx(mask, cv2.MORPH_CLOSE, np.ones((9, 3), np.uint8))
        return cv2.connectedComponentsWithStats(mask)

    return detect


def timed(
    detect: Callable[[Array, float], Any], times: list[float]
) -> Callable[[Array, float], Any]:
    """`detect`, which also appends the seconds it took to `times`."""

    def wrapped(image: Array, stamp: float) -> Any:
        started = time.perf_counter()
        found = detect(image, stamp)
        times.append(time.perf_counter() - started)
        return found

    return wrapped


def row(name: str, values: dict[str, Any]) -> list[object]:
    """Track the video with these parameters."""
    folder = data_folder() / "mot15" / "PETS09-S2L1"
    pipeline, times = Pipeline(values), []
    detector = pipeline.detection.detector
    detector.detect, detector.concurrent = timed(detector.detect, times), False
    results = [
        (frame.number, result.tracks)
        for frame, result in pipeline.run(VideoSource(folder / "vtest.avi", 7))
    ]
    score = summarise([score_sequence(read_mot(folder / "gt" / "gt.txt"), results)])
    figures = (
        score.hota,
        score.idf1,
        score.rmse,
        score.switches / score.identities,
        score.fragments / score.identities,
    )
    return [
        name,
        pipeline.tracking.parameters.filter,
        *(f"{value:.1f}" for value in figures),
        f"{1e3 * np.mean(times):.2f}",
    ]


def main() -> None:
    """Print the table, and MOG2's time in the same run."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--model", help="a COCO YOLOX-Nano, for the onnx rows")
    model = parser.parse_args().model
    cv2.setNumThreads(1)
    als = {"filter": "akf_als"}
    cases = [
        ("`background`", {}),
        ("`background`, adaptive threshold", {"background.threshold_mode": "adaptive", **als}),
        ("`background`, Otsu", {"background.threshold_mode": "otsu", **als}),
        ("`background`, first frame", {"background.model": "first_frame", **als}),
    ]
    if model:
        onnx = {
            "detector": "onnx",
            "onnx.model": model,
            "onnx.classes": "person",
            "onnx.threads": 1,
        }
        cases += [("`onnx`, OpenCV", {**onnx, "onnx.runtime": "opencv"}), ("`onnx`", onnx)]
    print_table("PETS09-S2L1", HEADER, (row(*case) for case in cases))
    times: list[float] = []
    detect = timed(mog2(), times)
    for frame in VideoSource(data_folder() / "mot15" / "PETS09-S2L1" / "vtest.avi", 7).frames():
        detect(frame.image, frame.stamp)
    print(f"\nMOG2 takes {1e3 * np.mean(times):.2f} ms a frame.")


if __name__ == "__main__":
    main()

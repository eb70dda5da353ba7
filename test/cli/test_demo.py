import subprocess
import sys

import cv2
import numpy as np
import pytest

from test.conftest import require_ros
from vot_tracking.cli.main import main
from vot_tracking.evaluation.scene import CALIBRATION, POSE, DemoScene


def test_without_ros_the_scene_gives_one_id_a_walker(tmp_path, capsys):
    assert main(["demo", "--no-ros", "-o", str(tmp_path / "demo.mp4")]) == 0
    printed = capsys.readouterr().out
    assert "in one process" in printed
    assert "240 frames, 4 tracks" in printed


def test_with_ros_every_frame_comes_back_annotated(video, tmp_path):
    require_ros()
    command = [sys.executable, "-m", "vot_tracking", "demo", video, "-o", tmp_path / "demo.mp4"]
    result = subprocess.run(command, capture_output=True, text=True, timeout=120, check=True)
    assert "separate processes" in result.stdout
    assert "±" in result.stdout
    assert cv2.VideoCapture(str(tmp_path / "demo.mp4")).get(cv2.CAP_PROP_FRAME_COUNT) == 60


def test_a_moving_camera_gets_one_line_of_advice(tmp_path, capsys):
    texture = np.kron(np.random.default_rng(0).integers(40, 200, (12, 40)), np.ones((20, 20)))
    for k in range(10):
        cv2.imwrite(str(tmp_path / f"{k}.png"), texture[:, 9 * k :][:, :320].astype(np.uint8))
    assert (
        main(["demo", str(tmp_path), "--fps", "10", "--no-ros", "-o", str(tmp_path / "a.mp4")]) == 0
    )
    (line,) = capsys.readouterr().err.splitlines()
    assert line.endswith("add --detector onnx")


def test_a_bag_plays_through_the_nodes_with_its_metres(tmp_path):
    require_ros()
    bags = pytest.importorskip("test.bags")
    context = [bags.camera_info_record(CALIBRATION), bags.transform_record(POSE, 0)]
    bag = bags.record(tmp_path / "bag", [*context, *bags.image_records(DemoScene(2, 10).frames())])
    command = [sys.executable, "-m", "vot_tracking", "demo", bag, "-o", tmp_path / "demo.mp4"]
    result = subprocess.run(command, capture_output=True, text=True, timeout=120, check=True)
    assert "20 frames, 2 tracks" in result.stdout
    assert cv2.VideoCapture(str(tmp_path / "demo.mp4")).get(cv2.CAP_PROP_FRAME_WIDTH) == 1000

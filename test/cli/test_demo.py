import subprocess
import sys

import cv2

from test.conftest import require_ros
from vot_tracking.cli.main import main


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

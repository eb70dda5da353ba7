import csv
import itertools
import signal
import subprocess
import sys
import time

import cv2
import numpy as np
import pytest

from vot_tracking.cli.main import main
from vot_tracking.evaluation.scene import WALKERS, DemoScene


def track(*arguments):
    return main(["track", *map(str, arguments)])


def read_csv(path):
    return list(csv.DictReader(path.read_text().splitlines()))


def test_a_video_gives_all_three_outputs_and_a_summary(video, tmp_path, capsys):
    text, states, annotated = (tmp_path / name for name in ("a.txt", "a.csv", "a.mp4"))
    assert track(video, "-o", text, "-o", states, "-o", annotated) == 0
    assert "60 frames" in capsys.readouterr().out
    assert len(np.loadtxt(text, delimiter=",")) == len(read_csv(states)) > 50
    assert cv2.VideoCapture(str(annotated)).get(cv2.CAP_PROP_FRAME_COUNT) == 60
    assert sorted(tmp_path.iterdir()) == sorted((text, states, annotated))


def test_mot_pixels_count_from_one_and_csv_pixels_from_zero(detections, tmp_path):
    assert track(detections, "--fps", 10, "-o", tmp_path / "a.txt", "-o", tmp_path / "a.csv") == 0
    last = np.loadtxt(tmp_path / "a.txt", delimiter=",")[-1]
    assert last[:7] == pytest.approx([30, 1, 246, 51, 40, 100, 0.9], abs=0.1)
    row = read_csv(tmp_path / "a.csv")[-1]
    values = [float(row[name]) for name in ("frame", "stamp", "cx", "cy", "vcx", "coasting")]
    assert values == pytest.approx([30, 2.9, 265, 100, 50, 0], abs=0.2)


def test_a_sequence_folder_gives_its_own_rate(detections, tmp_path):
    (tmp_path / "det").mkdir()
    detections.rename(tmp_path / "det" / "det.txt")
    (tmp_path / "seqinfo.ini").write_text("[Sequence]\nframeRate=4\nimWidth=320\nimHeight=240\n")
    assert track(tmp_path, "-o", tmp_path / "a.csv", "-o", tmp_path / "a.mp4") == 0
    assert float(read_csv(tmp_path / "a.csv")[-1]["vcx"]) == pytest.approx(20, abs=0.2)
    assert cv2.VideoCapture(str(tmp_path / "a.mp4")).read()[1].shape == (240, 320, 3)


def test_options_win_over_the_params_file(detections, tmp_path, capsys):
    params = tmp_path / "params.yaml"
    params.write_text(
        "tracker_node:\n  ros__parameters:\n    confirmation_time: 50\n    use_sim_time: true\n"
        "amcl:\n  ros__parameters:\n    alpha1: 0.2\n"
    )
    track(detections, "--params", params)
    assert " 0 tracks" in capsys.readouterr().out
    track(detections, "--params", params, "-p", "confirmation_time:=0")
    assert " 1 tracks" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["missing.mp4"], "missing.mp4 does not exist"),
        (["noise.mp4"], "noise.mp4 is not a video"),
        (["empty"], "empty holds no images"),
        (["broken.txt"], "broken.txt, line 2: column 3 is 'x'"),
        (["det.txt", "--filter", "magic"], "filter must be one of"),
        (["det.txt", "-p", "min_scor:=1"], "did you mean 'min_score'"),
        (["det.txt", "-p", "min_score=1"], "NAME:=VALUE"),
        (["det.txt", "--fps", "0"], "must be from 0.01"),
        (["det.txt", "--params", "none.yaml"], "cannot read none.yaml"),
        (["det.txt", "-o", "a.pdf"], "the extension must be"),
        (["det.txt", "-o", "det.txt"], "also an input"),
        (["det.txt", "-o", "nowhere/a.csv"], "cannot write nowhere/a.csv"),
    ],
)
def test_a_mistake_gives_one_line_and_leaves_the_output_alone(detections, arguments, cause):
    folder = detections.parent
    (folder / "noise.mp4").write_bytes(bytes(range(256)) * 20)
    (folder / "broken.txt").write_text("1,1,5,5,9,9,1\n2,1,x,5,9,9,1\n")
    (folder / "empty").mkdir()
    (folder / "out.txt").write_text("precious")
    before = set(folder.iterdir())
    command = [sys.executable, "-m", "vot_tracking", "track", "-o", "out.txt", *arguments]
    result = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
    assert result.returncode != 0
    assert cause in result.stderr
    lines = result.stderr.splitlines()
    if cv2.__version__.startswith("4.5."):  # It cannot be told to keep FFmpeg quiet.
        lines = [line for line in lines if not line.startswith("[mov,")]
    assert len(lines) == 1
    assert (folder / "out.txt").read_text() == "precious"
    assert set(folder.iterdir()) == before


def test_a_calibration_and_a_pose_add_metres_to_the_csv(detections, tmp_path, capsys):
    camera, pose = tmp_path / "camera.yaml", tmp_path / "pose.yaml"
    camera.write_text(
        "image_width: 640\nimage_height: 480\n"
        "camera_matrix:\n  data: [500, 0, 265, 0, 500, 50, 0, 0, 1]\n"
    )
    pose.write_text(
        "frame_id: map\ntranslation: [10, 20, 1.75]\nrotation_xyzw: [-0.5, 0.5, -0.5, 0.5]\n"
    )
    assert (
        track(
            detections,
            "--fps",
            10,
            "--camera",
            camera,
            "--camera-pose",
            pose,
            "-o",
            tmp_path / "a.csv",
        )
        == 0
    )
    row = read_csv(tmp_path / "a.csv")[-1]
    values = [float(row[name]) for name in ("x", "y", "z", "vx", "vy")]
    assert values == pytest.approx([18.75, 20, 0.875, 0, -0.875], abs=0.2)
    assert float(row["cov_x_x"]) > float(row["cov_y_y"]) > 0
    assert "places: metres in " in capsys.readouterr().out
    assert track(detections, "--camera", camera) == 1
    assert "both --camera and --camera-pose" in capsys.readouterr().err


def test_a_target_chooses_mean_shift(tmp_path, capsys):
    for frame in itertools.islice(DemoScene().frames(), 30, 60):
        cv2.imwrite(str(tmp_path / f"{frame.number}.bmp"), frame.image)
    x1, y1, x2, y2 = WALKERS[0].box(1.5).round().astype(int)
    target = f"{x1},{y1},{x2 - x1},{y2 - y1}"
    assert track(tmp_path, "--fps", 20, "--target", target, "-o", tmp_path / "a.csv") == 0
    rows = read_csv(tmp_path / "a.csv")
    assert {row["id"] for row in rows} == {"1"}
    assert float(rows[-1]["vcx"]) == pytest.approx(WALKERS[0].velocity[0], rel=0.2)
    assert track(tmp_path, "--detector", "mean_shift") == 1
    assert "--target" in capsys.readouterr().err


def test_ctrl_c_keeps_what_was_processed_in_files_that_open(tmp_path):
    (tmp_path / "det.txt").write_text("".join(f"{k},-1,9,9,40,90,1\n" for k in range(1, 100_000)))
    command = [
        sys.executable,
        "-m",
        "vot_tracking",
        "track",
        "det.txt",
        "-o",
        "a.csv",
        "-o",
        "a.mp4",
    ]
    with subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.PIPE, text=True) as process:
        while not any(path.stat().st_size for path in tmp_path.glob(".*/*.csv")):
            assert process.poll() is None
            time.sleep(0.02)
        assert not (tmp_path / "a.csv").exists()
        process.send_signal(signal.SIGINT)
        assert "interrupted" in process.communicate(timeout=30)[1]
    assert process.returncode == 130
    frames = cv2.VideoCapture(str(tmp_path / "a.mp4")).get(cv2.CAP_PROP_FRAME_COUNT)
    assert int(read_csv(tmp_path / "a.csv")[-1]["frame"]) == frames > 10

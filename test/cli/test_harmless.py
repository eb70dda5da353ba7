"""No command damages an input, prints a password, or ignores an option."""

import shutil
import subprocess
import sys

import cv2
import pytest

from vot_tracking import MetricTracker, ParameterError, Tracker
from vot_tracking.cli.main import main
from vot_tracking.io.streams import Stream

LENS = "image_width: 640\nimage_height: 360\ncamera_matrix: {data: [9, 0, 8, 0, 9, 6, 0, 0, 1]}\n"
POSE = "frame_id: world\ntranslation: [0, 0, 1.5]\nrotation_xyzw: [-0.5, 0.5, -0.5, 0.5]\n"
K = [[500, 0, 320], [0, 500, 240], [0, 0, 1]]


@pytest.fixture
def folder(tmp_path, video, detections, monkeypatch):
    shutil.copy(video, tmp_path / "demo.mp4")
    (tmp_path / "lens.txt").write_text(LENS)
    (tmp_path / "pose.txt").write_text(POSE)
    (tmp_path / "params.txt").write_text("/**: {ros__parameters: {filter: kf}}")
    (tmp_path / "bag").mkdir()
    (tmp_path / "bag" / "0.mcap").write_text("a recording")
    (tmp_path / "bag" / "metadata.yaml").touch()
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.mark.parametrize(
    "command",
    [
        "demo . --no-ros",
        "track file://{folder}/demo.mp4 -o demo.mp4",
        "track demo.mp4 --camera lens.txt --camera-pose pose.txt -o pose.txt",
        "track demo.mp4 --camera lens.txt --camera-pose pose.txt -o lens.txt",
        "track demo.mp4 --params params.txt -o params.txt",
        "track bag/metadata.yaml -o bag/0.mcap",
        "track bag -o bag/1.mcap",
    ],
)
def test_no_output_damages_an_input(folder, command, capsys):
    def contents():
        return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}

    before = contents()
    assert main([word.format(folder=folder) for word in command.split()]) == 1
    assert ("part of the bag" if "1.mcap" in command else "an input") in capsys.readouterr().err
    assert contents() == before


@pytest.mark.parametrize(
    ("address", "shown"),
    [
        ("rtsp://admin:secret@camera:554/live", "rtsp://camera:554"),
        ("rtsp://camera/user=admin&password=secret", "rtsp://camera"),
        ("http://[::1]:80?pwd=secret", "http://[::1]:80"),
        ("rtsp://admin:12/secret@camera/live", "rtsp://..."),
        ("http://camera/video?pwd=a@secret", "http://..."),
    ],
)
def test_a_stream_is_named_without_its_password(address, shown):
    assert str(Stream(address)) == shown


@pytest.mark.parametrize(
    "command", ["demo", "check", "evaluate", "model", "track a", "track a --fps"]
)
def test_no_error_repeats_a_password(command, capsys):
    try:
        status = main([*command.split(), "rtsp://admin:my secret@127.0.0.1:9/live"])
    except SystemExit as error:
        status = error.code
    assert status
    assert "secret" not in capsys.readouterr().err


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("demo --detections det.txt -o new.mp4", "need a VIDEO"),
        ("track det.txt -p output_rate:=10", "output_rate acts only in a node"),
        ("track det.txt --camera-pose pose.txt -p fixed_frame:=map", "names the frames"),
        ("check bag --seconds 5", "checked whole"),
    ],
)
def test_an_option_that_cannot_act_is_refused(folder, command, cause, capsys):
    assert main(command.split()) == 1
    assert cause in capsys.readouterr().err


@pytest.mark.parametrize(
    ("setting", "cause"),
    [
        ("onnx.model:=yolox_tiny", "no detector ran"),
        ("camera_height:=1.0", "no tracks in metres"),
        ("horizon:=1.0", "only cmn_ufir and ufir use it"),
        ("class_filters:=car=kf", "'car', but the detections have no classes"),
    ],
)
def test_a_parameter_that_had_no_effect_is_named(folder, setting, cause, capsys):
    assert main(["track", "det.txt", "--fps", "10", "-p", setting]) == 0
    assert cause in capsys.readouterr().err


@pytest.mark.parametrize("options", [["--no-ros"], []])
def test_the_demo_tracks_given_detections(folder, options):
    command = [sys.executable, "-m", "vot_tracking", "demo", "demo.mp4", "-o", "new.mp4", *options]
    printed = subprocess.check_output([*command, "--detections", "det.txt"], text=True, timeout=120)
    assert "60 frames, 1 tracks" in printed
    assert "y =  100.0" in printed
    assert cv2.VideoCapture("new.mp4").get(cv2.CAP_PROP_FRAME_COUNT) == 60


def test_the_metric_tracker_refuses_what_it_would_ignore():
    with pytest.raises(ParameterError, match="add the offset to `stamp`"):
        MetricTracker(K, (640, 480), time_offsets="camera=0.1")
    assert MetricTracker(K, (640, 480), time_offsets="", transform_timeout=0.1)


@pytest.mark.parametrize(("name", "hint"), [("persn", "person"), ("pedestrian", "person")])
def test_a_misspelt_class_is_named(name, hint):
    def run(tracker):
        for frame in range(12):
            tracker.update([[0, 0, 40, 100]], stamp=frame / 10, classes=["Person"])

    run(Tracker(class_filters="person=kf, car=kf"))
    with pytest.warns(RuntimeWarning, match=f"class_filters names '{name}'.*mean '{hint}'"):
        run(Tracker(class_filters=f"{name}=kf"))

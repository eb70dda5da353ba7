import signal
import subprocess
import sys
import time

import cv2
import numpy as np
import pytest

from test.cli.test_track import read_csv
from test.servers import send, serving
from vot_tracking import InputError
from vot_tracking.io import streams
from vot_tracking.io.inputs import open_input
from vot_tracking.io.streams import Stream, file_or_stream


def camera(lives):
    """Motion JPEG of a moving square, which breaks off after each of `lives` frames."""

    def answer(request):
        if not lives:
            return send(request, b"", status=503)
        send(request, b"", "multipart/x-mixed-replace; boundary=frame")
        for index in range(lives.pop(0)):
            image = np.full((120, 320, 3), 70, np.uint8)
            image[30:90, 3 * index : 3 * index + 30] = 220 if index > 25 else 70
            jpeg = cv2.imencode(".jpg", image)[1].tobytes()
            head = f"--frame\r\nContent-Type: image/jpeg\r\nContent-Length: {len(jpeg)}\r\n\r\n"
            request.wfile.write(head.encode() + jpeg + b"\r\n")
            time.sleep(0.02)
        return None

    return answer


def test_a_stream_that_drops_out_is_opened_again_until_it_stays_away(monkeypatch):
    monkeypatch.setattr(streams, "PATIENCE", 1.5)
    with serving(camera([30, 30])) as url:
        source = open_input(file_or_stream(url.replace("//", "//me:secret@")))
        stamps = [frame.stamp for frame in source.frames()]
    assert len(stamps) > 30
    assert time.time() - 30 < stamps[0] < stamps[-1] < time.time()
    assert "did not come back" in source.warnings[0]
    assert source.warnings[1] == f"{url}: 2 time(s) it dropped out"


def test_ctrl_c_during_a_dropout_keeps_the_tracks(tmp_path):
    lives = [90]
    with serving(camera(lives)) as url:
        command = [sys.executable, "-m", "vot_tracking", "track", url, "-o", tmp_path / "a.csv"]
        with subprocess.Popen(command) as process:
            while lives and process.poll() is None:
                time.sleep(0.1)
            time.sleep(3)
            process.send_signal(signal.SIGINT)
            assert process.wait(20) == 130
    assert len(read_csv(tmp_path / "a.csv")) > 10


def test_a_file_behind_a_url_is_read_as_a_video(tmp_path):
    writer = cv2.VideoWriter(str(tmp_path / "a.avi"), cv2.VideoWriter_fourcc(*"MJPG"), 5, (64, 48))
    for _ in range(10):
        writer.write(np.zeros((48, 64, 3), np.uint8))
    writer.release()
    source = open_input(file_or_stream((tmp_path / "a.avi").as_uri()))
    assert [frame.stamp for frame in source.frames()] == pytest.approx(np.arange(10) / 5)


def test_cameras_are_named_by_number_or_device(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "7").touch()
    assert [file_or_stream(text) for text in ("63", "/dev/video63")] == [
        Stream(63),
        Stream("/dev/video63"),
    ]
    assert file_or_stream("7").is_file()
    with pytest.raises(InputError, match="cannot open camera 63"):
        open_input(Stream(63))

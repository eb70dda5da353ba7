import hashlib
import time

import pytest

from test.servers import send, serving
from vot_tracking.cli.main import main
from vot_tracking.detection.onnx import models

WEIGHTS = bytes(range(256)) * 1000


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    known = models.KnownModel(len(WEIGHTS), hashlib.sha256(WEIGHTS).hexdigest())
    monkeypatch.setitem(models.KNOWN_MODELS, "yolox_nano", known)
    monkeypatch.setattr(models, "SILENCE", 0.3)
    monkeypatch.setattr(models, "PAUSES", (0.01, 0.01))
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    monkeypatch.setenv("VOT_MODELS", str(tmp_path / "models"))
    return tmp_path / "models"


def test_it_is_fetched_once_with_progress(folder, monkeypatch, capsys):
    asked = []
    with serving(lambda request: (asked.append(request.path), send(request, WEIGHTS))) as url:
        monkeypatch.setenv("VOT_MODEL_URL", f"{url}/files")
        assert main(["model"]) == main(["model", "yolox_nano"]) == 0
    printed = capsys.readouterr()
    assert asked == ["/files/yolox_nano.onnx"]
    assert printed.out.split() == [str(folder / "yolox_nano.onnx")] * 2
    assert "0.3 of 0.3 MB" in printed.err
    assert [path.read_bytes() for path in folder.iterdir()] == [WEIGHTS]


@pytest.mark.parametrize(
    ("answer", "reason"),
    [
        (lambda request: send(request, WEIGHTS[:-9]), "SHA-256"),
        (lambda request: send(request, WEIGHTS * 9), "SHA-256"),
        (lambda request: send(request, b"", status=404), "Not Found"),
        (lambda request: (send(request, WEIGHTS[:9]), time.sleep(0.6)), "timed out"),
    ],
)
def test_a_failed_download_leaves_nothing_and_says_what_to_put_where(
    folder, monkeypatch, capsys, answer, reason
):
    with serving(answer) as url:
        monkeypatch.setenv("VOT_MODEL_URL", url)
        assert main(["model"]) == 1
    error = capsys.readouterr().err
    assert reason in error
    assert f"put it at {folder / 'yolox_nano.onnx'}" in error
    assert not list(folder.iterdir())


def test_a_busy_server_and_a_lost_connection_are_tried_again(folder, monkeypatch, capsys):
    def cut_off(request):
        request.send_response(200)
        request.send_header("Content-Length", str(len(WEIGHTS)))
        request.end_headers()
        request.wfile.write(WEIGHTS[:999])

    answers = [lambda r: send(r, WEIGHTS), cut_off, lambda r: send(r, b"", status=503)]

    def answer(request):
        answers.pop()(request)

    with serving(answer) as url:
        monkeypatch.setenv("VOT_MODEL_URL", url)
        assert main(["model"]) == 0
    assert capsys.readouterr().err.count("trying again") == 2
    assert (folder / "yolox_nano.onnx").read_bytes() == WEIGHTS


def test_none_is_fetched_for_boxes_from_a_file(tmp_path, monkeypatch):
    (tmp_path / "det.txt").write_text("1,-1,10,10,20,40,0.9\n2,-1,11,10,20,40,0.9\n")
    (tmp_path / "robot.yaml").write_text("/**:\n  ros__parameters:\n    detector: onnx\n")
    asked, options = [], ["--fps", "10", "--params", str(tmp_path / "robot.yaml")]
    with serving(asked.append) as url:
        monkeypatch.setenv("VOT_MODEL_URL", url)
        assert main(["track", str(tmp_path / "det.txt"), *options]) == 0
    assert not asked


def test_a_name_is_looked_for_in_the_folder_and_then_in_the_cache(folder):
    for place in (models.cache_folder(), folder):
        place.mkdir(parents=True)
        (place / "mine.onnx").touch()
        assert models.find_model("mine") == place / "mine.onnx"

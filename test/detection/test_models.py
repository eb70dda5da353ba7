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


def test_a_name_is_looked_for_in_the_folder_and_then_in_the_cache(folder):
    for place in (models.cache_folder(), folder):
        place.mkdir(parents=True)
        (place / "mine.onnx").touch()
        assert models.find_model("mine") == place / "mine.onnx"

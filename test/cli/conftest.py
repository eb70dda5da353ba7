from contextlib import closing

import pytest

from vot_tracking.evaluation.scene import DemoScene
from vot_tracking.io.writers import VideoFile


@pytest.fixture(scope="session")
def video(tmp_path_factory):
    path = tmp_path_factory.mktemp("video") / "scene.mp4"
    with closing(VideoFile(path, 20)) as file:
        for frame in DemoScene(duration=3).frames():
            file.write(frame.image)
    return path


@pytest.fixture
def detections(tmp_path):
    """A MOT file in which a box moves right by 5 px a frame."""
    path = tmp_path / "det.txt"
    path.write_text("".join(f"{k},-1,{96 + 5 * k},51,40,100,0.9,-1,-1,-1\n" for k in range(1, 31)))
    return path

import numpy as np
import pytest

from test.robot import CALIBRATION, HEIGHT, WIDTH, Robot
from vot_tracking.detection.registry import DetectorParameters
from vot_tracking.detection.stage import DetectionStage
from vot_tracking.evaluation.scene import DemoScene
from vot_tracking.io.source import Frame
from vot_tracking.messages.factory import make_header
from vot_tracking.messages.topics import TopicBuilder
from vot_tracking.pipeline import Pipeline


@pytest.mark.parametrize(("level", "reason"), [(3, "black"), (255, "white"), (60, "")])
def test_an_image_that_shows_nothing_is_named(level, reason):
    image = np.random.default_rng(0).normal(level, 4, (240, 320, 3)).clip(0, 255).astype(np.uint8)
    image[100, 100] = 255
    stage = DetectionStage(DetectorParameters())
    stage.detect(image, 0.0)
    assert reason in stage.blindness
    assert bool(stage.blindness) == bool(reason)


def test_tracks_answer_a_panning_camera_and_the_clouds_stop():
    bags = pytest.importorskip("test.bags")
    texture = np.kron(np.random.default_rng(0).integers(40, 200, (36, 80)), np.ones((20, 20)))
    source = DemoScene()
    source.frames = lambda: (
        Frame(k, k / 10, texture[:HEIGHT, 9 * max(k - 5, 0) :][:, :WIDTH].astype(np.uint8))
        for k in range(12)
    )
    pipeline = Pipeline({}, calibration=CALIBRATION, pose=Robot().mount())
    builder, sent = TopicBuilder(bags.FACTORY, pipeline.tracking.parameters.obstacles), []
    for frame, result in pipeline.run(source):
        header = make_header(bags.FACTORY, frame.stamp, "optical")
        sent.append(dict(builder.messages(result, [header], frame.number, lambda _: True)))
    assert all("tracks" in topics for topics in sent)
    assert ["obstacles" in topics for topics in sent] == [True] * 7 + [False] * 5, (
        "the first step is within shake"
    )

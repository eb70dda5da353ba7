import numpy as np
import pytest

from vot_tracking.detection.stage import DetectionStage
from vot_tracking.evaluation.runs import run_filters
from vot_tracking.evaluation.scene import DemoScene
from vot_tracking.pipeline import Pipeline


@pytest.mark.parametrize(("mode", "detectors"), [("fixed", 1), ("adaptive", 2)])
def test_filters_share_the_detector_unless_they_steer_it(monkeypatch, mode, detectors):
    values, scene = {"background.threshold_mode": mode}, DemoScene(duration=2, rate=10)
    alone = [result.tracks for _, result in Pipeline(values | {"filter": "kf"}).run(scene)]
    calls, detect = [], DetectionStage.detect
    monkeypatch.setattr(DetectionStage, "detect", lambda *args: calls.append(1) or detect(*args))
    _, together = run_filters(scene, values, ["auto", "kf"])
    assert len(calls) == detectors * scene.length
    assert len(alone[-1])
    for expected, found in zip(alone, together.tracks.values(), strict=True):
        np.testing.assert_array_equal(found.boxes, expected.boxes)

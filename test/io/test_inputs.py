"""Inputs that hold more than one thing."""

import cv2
import numpy as np
import pytest

from test.cli.test_track import track
from test.robot import CALIBRATION, Robot
from vot_tracking import InputError
from vot_tracking.evaluation.scene import DemoScene
from vot_tracking.io.inputs import open_input
from vot_tracking.io.source import Frame, Wishes
from vot_tracking.pipeline import Pipeline


def test_a_named_detector_runs_on_a_sequences_images(tmp_path, capsys):
    (tmp_path / "det").mkdir()
    (tmp_path / "det" / "det.txt").write_text("1,-1,5,5,20,40,1\n")
    with pytest.raises(InputError, match="no images to run a detector on"):
        open_input(tmp_path, wishes=Wishes(needs_images=True))
    (tmp_path / "img1").mkdir()
    cv2.imwrite(str(tmp_path / "img1" / "1.png"), np.zeros((48, 64), np.uint8))
    for options, tracks in (
        ([], 1),
        (["--detector", "background"], 0),
        (["-p", "detector:=background"], 0),
    ):
        assert track(tmp_path, *options) == 0
        assert f" {tracks} tracks" in capsys.readouterr().out


def test_a_calibration_for_another_size_gives_no_metres():
    context = (CALIBRATION, Robot().mount(), Robot().odometry(0.0))
    source, pipeline = DemoScene(), Pipeline({})
    source.frames = lambda: iter([Frame(1, 0.0, np.zeros((360, 480), np.uint8), context=context)])
    assert next(pipeline.run(source))[1].world is None
    assert "the image is (480, 360) pixels" in " ".join(pipeline.warnings())
    with pytest.raises(InputError, match=r"the calibration \(960, 720\)"):
        next(Pipeline({}, calibration=CALIBRATION).run(source))

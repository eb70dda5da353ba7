import dataclasses

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from test.robot import CALIBRATION, OPTICAL, Robot, make_stage, person, step
from vot_tracking.geometry.transforms import Transform

LENS = Transform("camera_rgb_frame", "lens", (0, 0, 0), OPTICAL.as_quat())


@pytest.mark.parametrize(
    ("degrees", "extra", "parameters", "guessed"),
    [
        (0, [LENS], {}, False),
        (45, [LENS], {}, False),
        (45, [], {}, True),
        (0, [], {}, True),
        (45, [], {"camera_frame": "optical"}, False),
    ],
)
def test_images_stamped_with_a_body_frame_give_the_right_metres(
    degrees, extra, parameters, guessed
):
    robot = Robot(camera_height=2.2 if degrees else 1, pitch=np.radians(degrees))
    tilt = Rotation.from_euler("y", robot.pitch).as_quat()
    stage = make_stage(robot, **parameters)
    body = Transform("base_footprint", "camera_rgb_frame", (0.1, 0, robot.camera_height), tilt)
    for item in (body, *extra, dataclasses.replace(CALIBRATION, frame_id="camera_rgb_frame")):
        stage.surroundings.add(item)
    world = step(stage, robot, robot.detect([person(3, 0.5)]), 1.0).world
    assert world.positions[0, :2] == pytest.approx([3, 0.5], abs=0.15)
    assert any("body frame" in text for text in stage.warnings()) == guessed

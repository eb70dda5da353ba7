import numpy as np

from test.robot import Robot, make_stage, person, step
from vot_tracking.drawing.overhead import SIDE
from vot_tracking.drawing.picture import Picture
from vot_tracking.drawing.style import track_colour
from vot_tracking.node_parameters import OverlayNodeParameters


def test_someone_ahead_and_to_the_left_is_drawn_up_and_to_the_left_whichever_way_the_robot_faces():
    robot = Robot(5, 5, np.pi / 2)
    stage = make_stage(robot)
    result = step(stage, robot, robot.detect([person(4, 8.1)]), 0.0)
    picture = Picture(OverlayNodeParameters(view_from_above=True), stage.parameters.obstacles)
    drawn = picture.draw(np.zeros((SIDE, 100), np.uint8), result)
    assert drawn.shape == (SIDE, 100 + SIDE, 3)
    colour = 255 * np.array(track_colour(1)[::-1])
    rows, columns = (np.abs(drawn[:, 100:] - colour).max(axis=2) < 2).nonzero()
    # The upper edge is 4 m ahead.
    expected = SIDE * np.array([0.92 - 0.92 * 3 / 4, 0.5 - 0.92 / 4])
    assert np.abs(np.median([rows, columns], axis=1) - expected).max() < 15

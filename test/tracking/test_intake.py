"""Input that would give a wrong result, or none, without a word."""

import numpy as np
import pytest

from test.robot import Robot, make_stage, person, step
from vot_tracking import Tracker


@pytest.mark.parametrize(
    ("frame", "cause"),
    [
        (lambda k: ([[200 + k, 150, 40, 100]], None, k / 30), "x1, y1, x2, y2"),
        (lambda k: ([[k, 0, 40 + k, 100]], None, 5.0), "do not advance"),
        (lambda k: ([[k, 0, 40 + k, 100]], [0.25], k / 30), "birth_score"),
        (lambda k: ([[k, 0, 40 + k, 100]], [0.05], k / 30), "min_score"),
        (lambda k: ([[k, 0, 40 + k, 100]], [7.0], k / 30), "scores reach 7"),
    ],
)
def test_discarded_input_gets_one_warning(frame, cause):
    tracker = Tracker()

    def run():
        for boxes, scores, stamp in map(frame, range(100)):
            tracker.update(boxes, scores, stamp=stamp)

    with pytest.warns(RuntimeWarning, match=cause) as said:
        run()
    assert len(said) == 1


def test_scores_in_per_cent():
    tracker = Tracker()
    for k in range(60):
        tracks = tracker.update([[100, 0, 140, 100], [500, 0, 540, 100]], [90, 4], stamp=k / 30)
    assert tracks.scores.tolist() == [0.9]


@pytest.mark.parametrize("ahead", [0.3, 1.0, 3600.0])
@pytest.mark.parametrize("rate", [10, 30, 60])
def test_a_stamp_from_the_future_leaves_no_trace(ahead, rate):
    disturbed, spared = Tracker(), Tracker()
    for k in range(40):
        boxes = [[100 + 2 * k, 0, 140 + 2 * k, 100], [400 - k, 0, 440 - k, 100]]
        tracks = disturbed.update(boxes, stamp=k / rate + ahead * (k == 20))
        assert set(tracks.ids) <= {1, 2}
        if k != 20:
            expected = spared.update(boxes, stamp=k / rate)
    assert tracks.ids.tolist() == [1, 2]
    assert np.array_equal(tracks.covariances, expected.covariances)


@pytest.mark.parametrize("ahead", [0.3, 3600.0])
def test_nor_does_it_change_the_followed_target(ahead):
    robot, followed = Robot(), set()
    stage = make_stage(robot)
    for k in range(40):
        found = robot.detect([person(4, 0.5), person(3, -1)][: 1 + (k >= 10)])
        result = step(stage, robot, found, k / 10 + ahead * (k == 25))
        if result.target is not None:
            followed.add(int(result.world.ids[result.target]))
    assert followed == {1}
    assert result.target is not None
    assert stage.figures()["stamps from the future"] == "1"

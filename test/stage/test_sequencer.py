import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from vot_tracking.boxes import Detections
from vot_tracking.stage import Reading
from vot_tracking.stage.sequencer import Sequencer

STAMPS = {"a": np.arange(0, 3, 0.1), "b": np.arange(0.03, 3, 1 / 15), "c": np.arange(0, 3, 0.2)}


def rounds(arrivals, sensors=STAMPS):
    """`arrivals` are times with a sensor and its stamp."""
    sequencer, found = Sequencer(), []
    for name in sensors:
        sequencer.expect(name)
    for _, name, stamp in sorted(arrivals):
        sequencer.put(Reading(name, stamp, Detections()))
        found += sequencer.rounds(0.3)
    found += sequencer.rounds(-1)
    named = [[(item.sensor, item.stamp) for item in one.readings] for one in found]
    return named, sum(one.restart for one in found), sequencer


def delayed(**delays):
    return [(t + delays.get(name, 0), name, t) for name, own in STAMPS.items() for t in own]


@given(st.lists(st.floats(0, 0.25), min_size=3, max_size=3))
def test_delays_within_the_time_out_change_nothing(delays):
    assert rounds(delayed(**dict(zip(STAMPS, delays, strict=True))))[0] == rounds(delayed())[0]


@pytest.mark.parametrize("delay", [0.5, 2.0])
def test_later_data_is_used_or_counted_and_is_no_restart(delay):
    found, restarts, sequencer = rounds(delayed(c=delay))
    used = sum(name == "c" for one in found for name, _ in one)
    assert used + sequencer.dropped["c"] + len(sequencer.lanes["c"].waiting) == len(STAMPS["c"])
    assert sequencer.late["c"] + sequencer.dropped["c"] > 5
    assert not restarts
    assert (np.diff([one[-1][1] for one in found]) > 0).all()


def test_a_sensor_that_stops_is_named():
    *_, sequencer = rounds([item for item in delayed() if item[1] != "b" or item[0] < 1])
    assert sequencer.silent() == ["b"]


@pytest.mark.parametrize("ahead", [0.8, 3600])
def test_a_stamp_from_the_future_is_left_out(ahead):
    wrong = STAMPS["a"][12]
    arrivals = [(at, name, t + ahead * ((name, t) == ("a", wrong))) for at, name, t in delayed()]
    *_, sequencer = rounds(arrivals)
    assert +sequencer.dropped == {"a": 1}


def test_a_recording_that_starts_again_restarts_once():
    found, restarts, _ = rounds(delayed() + [(at + 3, name, t) for at, name, t in delayed()])
    assert restarts == 1
    assert sum(("a", STAMPS["a"][15]) in one for one in found) == 2

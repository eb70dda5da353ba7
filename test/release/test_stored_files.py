"""What users stored with a release opens, whole, in every later one.

`format_1/` was written by release 34d3c56 from a generated scene: two people, seen for six frames
from a driving robot. Never write those files again; a new format gets a folder of its own.
"""

import csv
from collections import Counter
from pathlib import Path

import numpy as np
import pytest
import yaml

from vot_tracking.cli.main import main
from vot_tracking.io.params_file import read_params_file
from vot_tracking.io.results import read_results

STORED = Path(__file__).with_name("format_1")


def stored_rows():
    with (STORED / "tracks.csv").open() as file:
        return list(csv.DictReader(file))


def stored_boxes():
    cx, cy, w, h = np.array(
        [[row[name] for row in stored_rows()] for name in ("cx", "cy", "w", "h")], dtype=float
    )
    return np.column_stack((cx - w / 2, cy - h / 2, cx + w / 2, cy + h / 2))


def test_every_stored_parameter_is_read_with_its_value():
    values = read_params_file(STORED / "parameters.yaml")
    for section in yaml.safe_load((STORED / "parameters.yaml").read_text()).values():
        for name, stored in section["ros__parameters"].items():
            value = values[name]
            assert (", ".join(value) if isinstance(value, tuple) else value) == stored, name
    assert values["filter"] == "cmn_kf"


@pytest.mark.parametrize("name", ["tracks.csv", "tracks.txt"])
def test_stored_results_are_read_whole(name):
    frames, warnings = read_results(STORED / name)
    assert not warnings
    assert {number: tracks.ids.size for number, tracks in frames.items()} == dict.fromkeys(
        range(1, 7), 2
    )
    boxes = np.vstack([tracks.boxes[tracks.ids.argsort()] for tracks in frames.values()])
    assert boxes == pytest.approx(stored_boxes(), abs=0.011)


def test_the_stored_covariance_is_read():
    frames, _ = read_results(STORED / "tracks.csv")
    read = np.concatenate([tracks.covariances[:, 0, 0] for tracks in frames.values()])
    assert read.tolist() == [float(row["cov_cx_cx"]) for row in stored_rows()]


def test_every_message_of_the_stored_bag_is_decoded():
    pytest.importorskip("rosbags", reason="bags need the bags extra")
    from vot_tracking.io.bags.codec import decode
    from vot_tracking.io.bags.storage import Bag

    bag = Bag(STORED / "tracks.mcap")
    messages = [(raw.topic, decode(raw)) for raw in bag.records(bag.kinds)]
    counts = Counter(topic for topic, _ in messages)
    assert not bag.damage
    assert (len(counts), counts.pop("/odometry"), set(counts.values())) == (9, 12, {6})
    places = [
        item.bbox.center.position.x
        for topic, message in messages
        if topic == "/tracks_3d"
        for item in message.detections
    ]
    assert places == pytest.approx([float(row["x"]) for row in stored_rows()])


@pytest.mark.parametrize("source", [["tracks.txt", "--fps", "10"], ["tracks.mcap"]])
def test_stored_tracks_are_tracked_again_under_the_stored_parameters(tmp_path, source):
    if source[0].endswith(".mcap"):
        pytest.importorskip("rosbags", reason="bags need the bags extra")
        source = [*source, "--topic", "/tracks"]
    options = ["--params", str(STORED / "parameters.yaml"), "-o", str(tmp_path / "again.txt")]
    assert main(["track", str(STORED / source[0]), *source[1:], *options]) == 0
    frames, _ = read_results(tmp_path / "again.txt")
    assert [len(tracks) for tracks in frames.values()] == [2] * 6

import gc
import importlib.util
import itertools
import shutil
import sqlite3
import sys
import tracemalloc
from pathlib import Path

import numpy as np
import pytest

from test.bags import FACTORY, camera_info_record, header, image_records, record, transform_record
from test.cli.test_track import read_csv, track
from test.robot import CALIBRATION, Robot, person, weaving
from vot_tracking.evaluation.scene import DemoScene
from vot_tracking.io.bags.codec import ros2_types
from vot_tracking.io.inputs import open_input
from vot_tracking.io.source import Frame
from vot_tracking.messages.detections import detections_message
from vot_tracking.messages.images import image_message
from vot_tracking.messages.topics import TOPICS
from vot_tracking.pipeline import Pipeline

FORMATS = [
    ("mcap", None),
    ("mcap", "STORAGE"),
    ("mcap", "MESSAGE"),
    ("sqlite3", None),
    ("sqlite3", "FILE"),
    ("sqlite3", "MESSAGE"),
    ("ros1", None),
    ("ros1", "LZ4"),
    ("ros1", "BZ2"),
]


@pytest.fixture(scope="module")
def frames():
    return [Frame(f.number, f.stamp, f.image[::2, ::2].copy()) for f in DemoScene(3, 10).frames()]


def boxes_of(source):
    return np.vstack([result.tracks.boxes for _, result in Pipeline({}).run(source)])


@pytest.fixture(scope="module")
def expected(frames):
    source = DemoScene()
    source.frames = lambda: iter(frames)
    boxes = boxes_of(source)
    assert len(boxes) > 30
    return boxes


@pytest.mark.parametrize(("storage", "compression"), FORMATS)
def test_every_format_gives_the_tracks_of_its_images_whole_or_cut_off(
    tmp_path, frames, expected, storage, compression
):
    file = record(tmp_path / "bag", image_records(frames), storage, compression)
    for path in {file, tmp_path / "bag"}:
        source = open_input(path)
        assert boxes_of(source) == pytest.approx(expected, abs=0.01)
        assert not source.warnings

    file.write_bytes(file.read_bytes()[: file.stat().st_size * 7 // 10])
    source = open_input(tmp_path / "bag")
    boxes = boxes_of(source)
    assert len(expected) / 3 < len(boxes) < len(expected)
    assert boxes == pytest.approx(expected[: len(boxes)], abs=0.01)
    assert "cut off" in source.warnings[0]


def test_a_split_bag_is_read_in_order_whatever_its_metadata_says(tmp_path, frames, expected):
    (tmp_path / "bag").mkdir()
    for index in range(15):
        file = record(tmp_path / str(index), image_records(frames[2 * index : 2 * index + 2]))
        file.rename(tmp_path / "bag" / f"run_{index}.mcap")
    shutil.copy(tmp_path / "3" / "metadata.yaml", tmp_path / "bag")
    assert boxes_of(open_input(tmp_path / "bag")) == pytest.approx(expected, abs=0.01)


def test_messages_that_are_still_in_sqlites_log_are_read(tmp_path, frames):
    file = record(tmp_path / "live", image_records(frames[:4]), "sqlite3")
    database = sqlite3.connect(file)
    database.execute("PRAGMA journal_mode = WAL")
    database.execute(
        "INSERT INTO messages SELECT id + 9, topic_id, timestamp + 1e9, data FROM messages"
    )
    database.commit()
    shutil.copytree(tmp_path / "live", tmp_path / "crashed")
    database.close()
    assert len(list(open_input(tmp_path / "crashed").frames())) == 8


def test_topics_are_found_or_listed(tmp_path, frames, capsys):
    def bag(name, *topics):
        return record(
            tmp_path / name, itertools.chain(*(image_records(frames[:2], t) for t in topics))
        )

    assert open_input(bag("one", "/mask", "/left/image", "/annotated")).notes == [
        "reading /left/image"
    ]
    two = bag("two", "/left/image", "/right/image")
    assert open_input(two, topics=["right/image"]).notes == ["reading /right/image"]
    for arguments in ([], ["--topic", "/rear/image"]):
        assert track(two, *arguments) == 1
        assert "/left/image (2 Image), /right/image (2 Image)" in capsys.readouterr().err


def test_zero_stamps_fall_back_on_the_time_of_recording(tmp_path, frames, expected):
    records = list(image_records(frames))
    for _, _, message in records:
        message.header.stamp.sec = message.header.stamp.nanosec = 0
    source = open_input(record(tmp_path / "bag", records))
    assert boxes_of(source) == pytest.approx(expected, abs=0.01)
    assert source.warnings == ["30 header stamp(s) are zero, so the time of recording is used"]


def test_a_bad_image_is_skipped_counted_and_explained(tmp_path, frames):
    records = list(image_records(frames))
    for _, _, message in records[5:7]:
        message.data = message.data[:1000]
    source = open_input(record(tmp_path / "bag", records))
    assert [frame.number for frame in source.frames()] == [*range(1, 6), *range(8, 31)]
    assert "skipped 2 message(s) of /camera/image_raw" in source.warnings[0]
    assert "truncated" in source.warnings[0]


def test_a_long_bag_is_streamed(tmp_path):
    image = np.zeros((240, 320, 3), np.uint8)
    file = record(tmp_path / "bag", image_records(Frame(k, k / 30, image) for k in range(400)))
    tracemalloc.start()
    assert sum(1 for _ in open_input(file).frames()) == 400
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < file.stat().st_size / 5


def robot_records(passes=1, depth=None):
    """Transforms are recorded after the frames that need them."""
    yield camera_info_record(CALIBRATION)
    yield transform_record(Robot().mount(), 0)
    for lap, stamp in itertools.product(range(passes), np.arange(0, 3, 0.1)):
        time, robot = 3 * lap + stamp, weaving(stamp)
        yield (
            "/detections",
            time,
            detections_message(FACTORY, header(stamp), robot.detect([person(6, 0)])),
        )
        yield transform_record(robot.odometry(stamp), time + 0.05)
        if depth:
            pixels = np.full((9, 12), depth, "<u2")
            pixels[1::2] += 300  # What is flat all over is taken for a picture.
            message = image_message(FACTORY, header(stamp), pixels.view(np.uint8))
            message.encoding, message.width = "16UC1", 12
            yield "/camera/depth", time + 0.06, message


def test_calibration_and_transforms_give_metres_and_a_loop_starts_afresh(tmp_path):
    assert track(record(tmp_path / "bag", robot_records(2)), "-o", tmp_path / "a.csv") == 0
    rows = read_csv(tmp_path / "a.csv")
    assert [key for key, _ in itertools.groupby(row["id"] for row in rows)] == ["1", "2"]
    for row in (rows[len(rows) // 2 - 3], rows[-1]):
        assert [float(row["x"]), float(row["y"])] == pytest.approx([6, 0], abs=0.3)


def test_depth_in_the_cameras_frame_is_used(tmp_path):
    def first_x(name, depth):
        results = Pipeline({}).run(open_input(record(tmp_path / name, robot_records(depth=depth))))
        return next(result.world.positions[0, 0] for _, result in results if len(result.world))

    assert first_x("with", 5000) < first_x("without", None) - 0.3


def test_the_written_bag_is_valid_for_a_second_reader(tmp_path):
    reader = pytest.importorskip("mcap.reader")
    assert track(record(tmp_path / "bag", robot_records(2)), "-o", tmp_path / "out.mcap") == 0
    with (tmp_path / "out.mcap").open("rb") as file:
        bag = reader.make_reader(file, validate_crcs=True)
        assert bag.get_header().profile == "ros2"
        count, entries = bag.get_summary().statistics.message_count, list(bag.iter_messages())
    assert len(entries) == count
    assert {(c.topic, s.name, s.encoding, c.message_encoding) for s, c, _ in entries} == {
        (f"/{topic}", kind, "ros2msg", "cdr")
        for topic, kind in TOPICS.items()
        if topic != "overhead"
    }
    tracks = [
        ros2_types().deserialize_cdr(m.data, s.name) for s, c, m in entries if c.topic == "/tracks"
    ]
    assert [key for key, _ in itertools.groupby(d.id for m in tracks for d in m.detections)] == [
        "1",
        "2",
    ]
    if importlib.util.find_spec("rclpy"):
        from rclpy.serialization import deserialize_message

        from vot_tracking.ros.factory import message_class

        decoded = {
            c.topic: deserialize_message(m.data, message_class(s.name)) for s, c, m in entries
        }
        assert decoded["/odometry"].pose.pose.position.x == pytest.approx(6, abs=0.3)
        assert decoded["/markers"].markers[-1].text == "2 person"


def test_every_real_bag_gives_frames_or_a_reason(data, capsys):
    for path in sorted((data / "bags").iterdir()):
        status, (printed, complaints) = track(path), capsys.readouterr()
        if status:
            assert len(complaints.splitlines()) == 1
            assert path.name in complaints
        else:
            assert " 0 tracks" not in printed or complaints


def test_without_the_extra_the_message_names_it(tmp_path, frames, monkeypatch, capsys):
    file = record(tmp_path / "bag", image_records(frames[:1]))
    monkeypatch.setitem(sys.modules, "rosbags", None)
    assert track(file) == 1
    assert "pip install '.[bags]'" in capsys.readouterr().err


def test_a_compressed_file_is_unpacked_once_and_its_copy_removed(tmp_path, frames, monkeypatch):
    copies, copy = [], shutil.copyfileobj
    file = record(tmp_path / "bag", image_records(frames[:3]), "sqlite3", "FILE")
    monkeypatch.setattr(shutil, "copyfileobj", lambda a, b: (copies.append(b.name), copy(a, b)))
    assert len(list(open_input(file).frames())) == 3
    assert len(copies) == 1
    gc.collect()
    assert not Path(copies[0]).exists()


def test_yolo_ross_detections_are_read_and_win_over_its_other_topics(tmp_path):
    def records():
        for k in range(3):
            message, box = (
                FACTORY.new(f"yolo_msgs/msg/{n}") for n in ("DetectionArray", "Detection")
            )
            box.class_name, box.score, box.bbox.size.x, box.bbox.size.y = "dog", 0.8, 40.0, 20.0
            message.header, message.detections = header(k / 10), [box]
            yield from ((f"/yolo/{name}", k / 10, message) for name in ("detections", "tracking"))

    *_, (_, result) = Pipeline({}).run(open_input(record(tmp_path / "bag", records())))
    assert result.tracks.boxes == pytest.approx(np.array([[-20, -10, 20, 10]]))
    assert result.tracks.classes.tolist() == ["dog"]

"""Images through the real nodes, each a process of its own."""

import csv
import itertools
import signal

import cv2
import numpy as np
import pytest

from test.conftest import require_ros

require_ros()

from rclpy.qos import qos_profile_sensor_data
from sensor_msgs.msg import CompressedImage, Image, PointCloud2, RegionOfInterest
from vision_msgs.msg import Detection2DArray

from test.ros.cameras import assert_no_crosstalk
from test.ros.rig import figures
from vot_tracking.boxes import iou
from vot_tracking.cli.main import main
from vot_tracking.evaluation.scene import WALKERS, DemoScene
from vot_tracking.messages.detections import read_tracks
from vot_tracking.messages.factory import make_header
from vot_tracking.messages.images import image_message
from vot_tracking.ros.factory import FACTORY

EPOCH = 1_700_000_000


def image_at(stamp, image):
    return image_message(FACTORY, make_header(FACTORY, EPOCH + stamp, "camera"), image)


def test_the_nodes_give_the_command_lines_tracks(rig, tmp_path):
    frames = list(DemoScene(duration=4).frames())
    (tmp_path / "images").mkdir()
    for frame in frames:
        cv2.imwrite(str(tmp_path / "images" / f"{frame.number}.bmp"), frame.image)
    assert (
        main(["track", str(tmp_path / "images"), "--fps", "20", "-o", str(tmp_path / "out.csv")])
        == 0
    )
    rows = list(csv.DictReader((tmp_path / "out.csv").read_text().splitlines()))

    rig.start("detector_node")
    rig.start("tracker_node")
    answers, states = rig.collect(Detection2DArray, "tracks"), rig.collect(PointCloud2, "states")
    camera = rig.node.create_publisher(Image, "image", 10)
    for frame in frames:
        image = image_at(frame.stamp, frame.image)
        answer = rig.exchange(camera, image, answers)
        assert answer.header == image.header
        tracks = read_tracks(answer)
        expected = [row for row in rows if int(row["frame"]) == frame.number]
        assert tracks.ids.tolist() == [int(row["id"]) for row in expected]
        for row, centre, P in zip(expected, tracks.centres, tracks.covariances, strict=True):
            assert centre == pytest.approx([float(row["cx"]), float(row["cy"])], abs=0.01)
            assert P[0, 0] == pytest.approx(float(row["cov_cx_cx"]), rel=1e-3)
            assert np.linalg.eigvalsh(P[:2, :2]).min() > 0
    assert tracks.ids.tolist() == [1, 2, 3]

    rig.wait(lambda: states and states[-1].header == image.header)
    cloud = states[-1]
    layout = [(field.name, {6: "<u4", 8: "<f8"}[field.datatype]) for field in cloud.fields]
    points = np.frombuffer(cloud.data, dtype=layout)
    assert set(points.dtype.names) >= set(rows[0]) - {"class"}
    assert points["vcx"] == pytest.approx([float(row["vcx"]) for row in expected], abs=0.05)


def test_two_cameras_in_two_namespaces_do_not_mix(rig):
    for namespace in ("front", "rear"):
        rig.start("detector_node", namespace=namespace)
        rig.start("tracker_node", namespace=namespace)
    assert_no_crosstalk(rig)


def test_the_detector_follows_cameras_that_come_and_go(rig):
    """Best effort and reliable, raw and compressed, started before and after the node."""
    image = next(DemoScene().frames()).image
    answers = rig.collect(Detection2DArray, "detections")
    camera = rig.node.create_publisher(Image, "front/image_raw", qos_profile_sensor_data)
    rig.start("detector_node", arguments=["-r", "image:=front/image_raw"])
    rig.exchange(camera, image_at(1, image), answers)
    rig.node.destroy_publisher(camera)

    camera = rig.node.create_publisher(CompressedImage, "front/image_raw/compressed", 10)
    jpeg = CompressedImage(format="jpeg", data=cv2.imencode(".jpg", image)[1].tobytes())
    jpeg.header.stamp.sec = EPOCH + 2
    rig.exchange(camera, jpeg, answers)
    rig.node.destroy_publisher(camera)

    for stamp, qos in ((3, 10), (4, qos_profile_sensor_data)):
        camera = rig.node.create_publisher(Image, "front/image_raw", qos)
        assert (
            rig.exchange(camera, image_at(stamp, image), answers).header.stamp.sec == EPOCH + stamp
        )
        rig.node.destroy_publisher(camera)


def test_a_node_that_falls_behind_drops_old_frames_and_says_so(rig):
    image = np.zeros((48, 64), np.uint8)
    process = rig.start("detector_node")
    answers = rig.collect(Detection2DArray, "detections")
    camera = rig.node.create_publisher(Image, "image", 10)
    rig.exchange(camera, image_at(0, image), answers)
    rig.spin(0.3)
    answers.clear()
    process.send_signal(signal.SIGSTOP)
    for stamp in range(1, 10):
        camera.publish(image_at(stamp / 10, image))
    rig.spin(0.3)
    process.send_signal(signal.SIGCONT)
    status = rig.status("detector_node", lambda status: "overloaded" in status.message)
    rig.wait(lambda: answers and answers[-1].header == image_at(0.9, image).header)
    assert len(answers) < 9
    assert int(figures(status)["dropped frames"]) > 0


def test_the_overlay_draws_on_the_image_of_the_same_stamp(rig):
    for name in ("detector_node", "tracker_node", "overlay_node"):
        rig.start(name)
    annotated, masks = rig.collect(Image, "annotated"), rig.collect(Image, "mask")
    camera = rig.node.create_publisher(Image, "image", 10)
    for frame in DemoScene(duration=2, rate=10).frames():
        answer = rig.exchange(camera, image_at(frame.stamp, frame.image), annotated)
    changed = (np.reshape(answer.data, frame.image.shape) != frame.image).any(axis=2)
    assert 0.001 < changed.mean() < 0.1
    assert masks[-1].encoding == "mono8"
    assert (masks[-1].height, masks[-1].width) == changed.shape
    assert any(masks[-1].data)


def test_select_target_starts_mean_shift_and_can_change_it(rig):
    rig.start("detector_node")
    rig.start("tracker_node")
    answers = rig.collect(Detection2DArray, "tracks")
    camera = rig.node.create_publisher(Image, "image", 10)
    selector = rig.node.create_publisher(RegionOfInterest, "select_target", 10)
    frames = itertools.islice(DemoScene().frames(), 40, None)
    rig.wait(selector.get_subscription_count)
    for walker in WALKERS[:2]:
        frame = next(frames)
        x1, y1, x2, y2 = walker.box(frame.stamp).round().astype(int).tolist()
        selector.publish(RegionOfInterest(x_offset=x1, y_offset=y1, width=x2 - x1, height=y2 - y1))
        rig.status("detector_node", lambda status: figures(status)["detector"] == "mean_shift")
        for _ in range(15):
            tracks = read_tracks(rig.exchange(camera, image_at(frame.stamp, frame.image), answers))
            truth, frame = walker.box(frame.stamp), next(frames)
        assert iou(tracks.boxes[-1:], truth[None])[0] > 0.6

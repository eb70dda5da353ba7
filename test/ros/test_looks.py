"""The tracker takes the camera's images behind someone else's detector."""

import csv

import numpy as np

from test.conftest import require_ros

require_ros()

from sensor_msgs.msg import Image
from vision_msgs.msg import Detection2DArray

from test import bags
from test.shirts import BLUE, RED, box, picture
from vot_tracking.boxes import Detections
from vot_tracking.cli.main import main
from vot_tracking.messages.detections import detections_message, read_tracks
from vot_tracking.messages.factory import make_header
from vot_tracking.messages.images import image_message
from vot_tracking.ros.factory import FACTORY

BEFORE, AFTER = [(box(100), RED), (box(400), BLUE)], [(box(420), RED), (box(90), BLUE)]


def messages(factory):
    """Two people leave, and come back in each other's place."""
    for frame, people in enumerate([BEFORE] * 8 + [[]] * 20 + [AFTER] * 8):
        header = make_header(factory, 100 + frame / 5, "optical")
        boxes = np.reshape([corners for corners, _ in people], (-1, 4)).astype(float)
        found = detections_message(factory, header, Detections(boxes, np.ones(len(boxes))))
        yield image_message(factory, header, picture(people)), found


def test_ids_come_back_by_their_looks_live_as_in_a_bag(rig, tmp_path):
    camera = rig.node.create_publisher(Image, "image", 10)
    detector = rig.node.create_publisher(Detection2DArray, "detections", 10)
    answers = rig.collect(Detection2DArray, "tracks")
    rig.start("tracker_node", {"transform_timeout": 5.0})
    rig.wait(lambda: camera.get_subscription_count() and detector.get_subscription_count())
    rig.status("tracker_node")
    live = []
    for image, found in messages(FACTORY):
        camera.publish(image)
        rig.spin(0.01 if live else 0.3)
        tracks = read_tracks(rig.exchange(detector, found, answers))
        live += zip(tracks.ids.tolist(), tracks.centres[:, 0].round().tolist(), strict=True)
    assert sorted(live[:2]) == [(1, 125), (2, 425)]
    assert sorted(live[-2:]) == [(1, 445), (2, 115)]

    records = [
        (topic, frame / 5, message)
        for frame, pair in enumerate(messages(bags.FACTORY))
        for topic, message in zip(("/camera/image_raw", "/boxes"), pair, strict=True)
    ]
    bag, output = bags.record(tmp_path / "bag", records), tmp_path / "tracks.csv"
    assert main(["track", str(bag), "-o", str(output)]) == 0
    rows = csv.DictReader(output.read_text().splitlines())
    assert [(int(row["id"]), round(float(row["cx"]))) for row in rows] == live

"""What drivers and other detectors really send."""

import cv2
import numpy as np
import pytest

from test.conftest import require_ros

require_ros()

from sensor_msgs.msg import CameraInfo, CompressedImage, Image
from std_msgs.msg import String
from tf2_msgs.msg import TFMessage
from vision_msgs.msg import Detection2DArray

from test.robot import CALIBRATION, HEIGHT, WIDTH, Robot, person
from test.ros.test_metres import Driver
from vot_tracking.geometry.transforms import Transform
from vot_tracking.messages.context import camera_info_message, transform_message
from vot_tracking.messages.factory import make_header
from vot_tracking.ros.factory import FACTORY


def test_camera_info_beside_the_image_a_volatile_tf_static_and_compressed_depth(rig):
    create = rig.node.create_publisher
    bridge = create(TFMessage, "tf_static", 10)
    camera = create(CompressedImage, "depth/compressedDepth", 10)
    driver = Driver(rig, ["-r", "image:=camera/image_raw"], transform_timeout=5.0)
    rig.node.destroy_publisher(driver.info)
    driver.info = create(CameraInfo, "camera/camera_info", 10)
    driver.connect()

    # The latched mounting has been heard. Now the volatile publisher moves the camera.
    moved = Transform("base_footprint", "optical", (1.1, 0, 1), Robot().mount().rotation)
    png = cv2.imencode(".png", np.full((HEIGHT // 8, WIDTH // 8), 4400, np.uint16))[1].tobytes()
    for time in np.arange(0, 3, 0.1):
        bridge.publish(transform_message(FACTORY, moved))
        header = make_header(FACTORY, 101 + time, "optical")
        camera.publish(
            CompressedImage(
                header=header, format="16UC1; compressedDepth png", data=bytes(12) + png
            )
        )
        answer = driver.frame(lambda time: Robot(), [person(5, 0)], time)
        rig.spin(0.03)
    assert answer.detections[-1].bbox.center.position.x == pytest.approx(5.73, abs=0.1)


def test_yolo_ross_own_message_is_tracked(rig):
    yolo = pytest.importorskip("yolo_msgs.msg", reason="yolo_msgs is not installed")
    rig.start("tracker_node")
    tracks = rig.collect(Detection2DArray, "tracks")
    box = yolo.Detection(class_id=0, class_name="person", score=0.9)
    box.bbox.center.position.x, box.bbox.size.x, box.bbox.size.y = 100.0, 40.0, 90.0
    message = yolo.DetectionArray(header=make_header(FACTORY, 5.0, "optical"), detections=[box])
    publisher = rig.node.create_publisher(yolo.DetectionArray, "detections", 10)
    (track,) = rig.exchange(publisher, message, tracks).detections
    assert (track.results[0].hypothesis.class_id, track.bbox.size_y) == (
        "person",
        pytest.approx(90),
    )


def test_a_topic_of_the_wrong_type_is_reported_with_both_types(rig):
    rig.node.create_publisher(String, "detections", 10)
    rig.start("tracker_node")
    status = rig.status("tracker_node", lambda status: "std_msgs/msg/String" in status.message)
    assert "vision_msgs/msg/Detection2DArray" in status.message
    assert "silent" not in status.message


def test_the_annotated_image_shows_the_view_from_above(rig):
    driver = Driver(rig, transform_timeout=5.0)
    rig.start("overlay_node", {"view_from_above": True})
    camera, annotated = (
        rig.node.create_publisher(Image, "image", 10),
        rig.collect(Image, "annotated"),
    )
    driver.connect()

    def frame():
        driver.stamp += 0.1
        driver.move(Robot(), driver.stamp)
        header = make_header(FACTORY, driver.stamp, "optical")
        camera.publish(
            Image(header=header, height=60, width=80, step=80, encoding="mono8", data=bytes(4800))
        )
        driver.info.publish(camera_info_message(FACTORY, CALIBRATION))
        driver.see(Robot().detect([person(3, 0)]), driver.stamp)

    rig.wait(lambda: annotated, meanwhile=frame)
    assert (annotated[0].width, annotated[0].height) == (140, 60)

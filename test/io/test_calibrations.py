import cv2
import numpy as np
import pytest

from vot_tracking import InputError
from vot_tracking.io.calibration import read_calibration_file, read_pose_file

K = (300.0, 0, 320, 0, 310, 240, 0, 0, 1)
D = (0.1, -0.02, 0.003, 0.001)
ROS = f"image_width: 640\nimage_height: 480\ncamera_matrix:\n  data: {list(K)}\n"
KALIBR = f"""cam0:
  cam_overlaps: []
  camera_model: pinhole
  distortion_coeffs: {list(D)}
  distortion_model: radtan
  intrinsics: [300, 310, 320, 240]
  resolution: [640, 480]
  rostopic: /camera/image_raw
"""


def read(tmp_path, text):
    (path := tmp_path / "camera.yaml").write_text(text)
    return read_calibration_file(path)


@pytest.mark.parametrize("fisheye", [0, 1])
def test_as_opencv_writes_it(tmp_path, fisheye):
    storage = cv2.FileStorage(str(path := tmp_path / "camera.yml"), cv2.FILE_STORAGE_WRITE)
    entries = {"image_width": 640, "image_height": 480, "fisheye_model": fisheye, "flags": 0}
    entries |= {"camera_matrix": np.reshape(K, (3, 3)), "distortion_coefficients": np.array([D])}
    for name, value in entries.items():
        storage.write(name, value)
    storage.release()
    found = read_calibration_file(path)
    assert (found.K, found.D, found.image_size) == (K, D, (640, 480))
    assert found.model == ("equidistant" if fisheye else "plumb_bob")


@pytest.mark.parametrize(
    ("text", "model"),
    [
        (KALIBR, "plumb_bob"),
        (KALIBR.replace("radtan", "equidistant"), "equidistant"),
        (f"{ROS}camera_model: fisheye\ndistortion_coefficients: {list(D)}", "equidistant"),
        (f"{ROS}distCoeffs: {list(D)}", "plumb_bob"),
    ],
)
def test_other_names(tmp_path, text, model):
    found = read(tmp_path, text)
    assert (found.K, found.D, found.image_size, found.model) == (K, D, (640, 480), model)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (f"{ROS}distortion_coefficents: {list(D)}", "distortion_coefficents is unknown"),
        (f"{ROS}lens_model: fisheye\nD: {list(D)}", "lens_model is unknown"),
        (f"{ROS}camera_model: fisheye\ndistortion_model: plumb_bob", "two models"),
        (KALIBR.replace("pinhole", "omni"), "'omni'"),
        (KALIBR + KALIBR.replace("cam0", "cam1"), "cam0, cam1"),
    ],
)
def test_nothing_that_bends_the_image_is_passed_over(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        read(tmp_path, text)


def test_a_misspelt_key_of_a_pose(tmp_path):
    path = tmp_path / "pose.yaml"
    path.write_text("frame_ide: map\ntranslation: [0, 0, 1]\nrotation_xyzw: [0, 0, 0, 1]")
    with pytest.raises(InputError, match="frame_ide is unknown"):
        read_pose_file(path)


def test_opencvs_xml_is_read_and_a_cut_one_refused(tmp_path):
    storage = cv2.FileStorage(str(path := tmp_path / "camera.xml"), cv2.FILE_STORAGE_WRITE)
    storage.write("calibration_time", "Mon Jan 1 12:00:00 2024")
    storage.write("image_width", 640)
    storage.write("image_height", 480)
    storage.write("fisheye_model", 1)
    storage.write("camera_matrix", np.reshape(K, (3, 3)))
    storage.write("distortion_coefficients", np.array([D]))
    storage.release()
    found = read_calibration_file(path)
    assert (found.image_size, found.model, found.K, found.D) == ((640, 480), "equidistant", K, D)
    path.write_text(path.read_text()[:-30])
    with pytest.raises(InputError, match="not valid XML"):
        read_calibration_file(path)

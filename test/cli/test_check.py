import json
from dataclasses import replace

import numpy as np
import pytest

from test import bags
from test.robot import CALIBRATION, WIDTH, Robot, person
from test.watch.rig import picture, swinging
from vot_tracking.cli.main import main
from vot_tracking.messages.detections import detections_message
from vot_tracking.messages.images import image_message


def recorded(folder, *, mirrored=False, images=False, tf_delay=0.0):
    records = [bags.camera_info_record(CALIBRATION), bags.transform_record(Robot().mount(), 0)]
    for time in np.arange(60) / 10:
        robot, header = swinging(time), bags.header(time)
        records.append(bags.transform_record(robot.odometry(time), time + tf_delay))
        found, image = robot.detect([person(5, 0.5)]), picture(robot) if images else None
        if mirrored:
            found = replace(
                found, boxes=found.boxes[:, [2, 1, 0, 3]] * (-1, 1, -1, 1) + (WIDTH, 0) * 2
            )
        if images:
            records.append(
                ("/camera/image", time + 0.05, image_message(bags.FACTORY, header, image))
            )
        else:
            message = detections_message(bags.FACTORY, header, found)
            records.append(("/camera/detections", time + 0.05, message))
    return str(bags.record(folder / "bag", sorted(records, key=lambda record: record[1])))


def test_a_sound_bag_gets_a_report_and_status_0(tmp_path, capsys):
    assert main(["check", recorded(tmp_path)]) == 0
    said = capsys.readouterr().out
    assert "/camera/detections: 10.0 Hz, 50 ms after its stamps" in said
    assert "odom > base_footprint > optical" in said
    assert said.endswith("no fault found\n")


def test_check_and_track_name_the_same_fault(tmp_path, capsys):
    bag = recorded(tmp_path, mirrored=True)
    assert main(["check", bag, "--json"]) == 1
    report = json.loads(capsys.readouterr().out)
    (fault,) = (row for row in report["findings"] if row["level"] == "ERROR")
    assert (report["ok"], fault["kind"]) == (False, "mirrored image")
    assert main(["track", bag]) == 0
    assert fault["evidence"] in capsys.readouterr().err


def test_without_a_model_the_images_are_still_checked(tmp_path, capsys, monkeypatch):
    for name in "VOT_MODELS", "XDG_CACHE_HOME":
        monkeypatch.setenv(name, str(tmp_path / "none"))
    assert main(["check", recorded(tmp_path, images=True)]) == 0
    said = capsys.readouterr().out
    assert "the images turn" in said
    assert "for want of detections" in said
    unchecked = sum(line.startswith("not checked") for line in said.splitlines())
    assert said.endswith(f"no fault found; {unchecked} not checked\n")


def test_slow_transforms_are_waited_for_as_long_as_the_parameter_says(tmp_path, capsys):
    bag = recorded(tmp_path, tf_delay=0.6)
    assert main(["check", bag]) == 1
    assert "no tracks in metres" in capsys.readouterr().out
    assert main(["check", bag, "-p", "transform_timeout:=1"]) == 0


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["nowhere"], "does not exist"),
        ([__file__], "is no bag"),
        (["nowhere", "-p", "time_offsets:=lidar=1"], "scan"),
    ],
)
def test_what_cannot_be_checked_is_refused(arguments, cause, capsys):
    assert main(["check", *arguments]) == 1
    assert cause in capsys.readouterr().err

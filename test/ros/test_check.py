"""The watches on a running robot."""

import json
import subprocess
import sys
import time

from test.conftest import require_ros

require_ros()

from diagnostic_msgs.msg import DiagnosticStatus

from test.robot import CALIBRATION, Robot, person
from test.ros.test_metres import Driver
from vot_tracking.messages.context import camera_info_message
from vot_tracking.ros.factory import FACTORY


def test_check_and_the_diagnostics_report_on_a_running_robot(rig):
    driver = Driver(rig)
    driver.connect()

    def feed():
        now = time.time()
        robot = Robot(x=now % 1000 / 100, y=round(now) % 2 * 2.0)
        driver.info.publish(camera_info_message(FACTORY, CALIBRATION))
        driver.move(robot, now)
        driver.see(Robot().detect([person(4, 0)]), now)

    topic = f"{rig.namespace}/detections"
    command = [sys.executable, "-m", "vot_tracking", "check", "--json", "--seconds", "2"]
    check = subprocess.Popen([*command, "--topic", topic], stdout=subprocess.PIPE)
    rig.processes.append(check)
    rig.status("tracker_node", lambda status: "jumped by 2.00 m" in status.message, feed)
    rig.wait(lambda: check.poll() is not None, meanwhile=feed)
    found = {(row["kind"], row["sensor"]): row for row in json.load(check.stdout)["findings"]}
    check.stdout.close()
    assert check.returncode == 1
    assert "jumped by 2.00 m" in found["odometry jump", ""]["evidence"]
    assert 0 <= found["topic", topic]["estimates"]["delay"] < 1

    status = rig.status("tracker_node", lambda status: "no obstacle clouds" in status.message)
    assert status.level == DiagnosticStatus.ERROR

import subprocess
import sys

SECOND_SIGNAL_WITHIN_THE_FIRST = """
import signal, sys
from vot_tracking.interruption import stop_request

with stop_request() as stop:
    handler = signal.getsignal(signal.SIGINT)
    # Another signal comes at each call and return within the handler.
    sys.setprofile(lambda *_: signal.raise_signal(signal.SIGINT))
    handler(signal.SIGINT, None)
    sys.setprofile(None)
    print(stop.is_set())
"""


def test_a_second_ctrl_c_may_come_while_the_first_is_handled():
    command = [sys.executable, "-c", SECOND_SIGNAL_WITHIN_THE_FIRST]
    assert subprocess.check_output(command, text=True, timeout=15) == "True\n"

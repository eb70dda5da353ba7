"""A node of the test's own, in a fresh namespace, with our nodes beside it as processes."""

import itertools
import os
import subprocess
import time

import rclpy
from diagnostic_msgs.msg import DiagnosticArray
from lifecycle_msgs.srv import ChangeState, GetState
from rcl_interfaces.srv import SetParameters
from rclpy.executors import SingleThreadedExecutor
from rclpy.parameter import Parameter

from vot_tracking.ros.processes import start_node, stop_nodes

_numbers = itertools.count()


class Rig:
    def __init__(self, folder):
        self.namespace = f"/test_{os.getpid()}_{next(_numbers)}"
        self.node = rclpy.create_node("rig", namespace=self.namespace)
        self.executor = SingleThreadedExecutor()
        self.executor.add_node(self.node)
        self.log_path = folder / "nodes.log"
        self.log_path.touch()
        self.processes = []
        self.diagnostics = self.collect(DiagnosticArray, "/diagnostics")

    def start(self, name, parameters=None, arguments=(), namespace=""):
        """`namespace` is below the rig's own."""
        namespace = f"{self.namespace}/{namespace}".rstrip("/")
        with self.log_path.open("a") as log:
            process = start_node(
                name,
                parameters or {},
                ["-r", f"__ns:={namespace}", *arguments],
                stdout=log,
                stderr=subprocess.STDOUT,
            )
        self.processes.append(process)
        return process

    @property
    def log(self):
        return self.log_path.read_text()

    def collect(self, kind, topic, qos=200):
        messages = []
        self.node.create_subscription(kind, topic, messages.append, qos)
        return messages

    def wait(self, condition, timeout=30.0, meanwhile=None):
        """Spin until `condition` gives something, calling `meanwhile` ten times a second."""
        deadline, due = time.monotonic() + timeout, 0.0
        while not (outcome := condition()):
            assert time.monotonic() < deadline, f"timed out; the nodes said:\n{self.log}"
            if meanwhile and time.monotonic() > due:
                meanwhile()
                due = time.monotonic() + 0.1
            self.executor.spin_once(timeout_sec=0.02)
        return outcome

    def spin(self, seconds):
        end = time.monotonic() + seconds
        self.wait(lambda: time.monotonic() > end)

    def exchange(self, publisher, message, answers):
        """Publish, again if need be, until `answers` ends with a message of the same stamp."""
        self.wait(
            lambda: answers and answers[-1].header.stamp == message.header.stamp,
            meanwhile=lambda: publisher.publish(message),
        )
        return answers[-1]

    def status(self, name, condition=lambda status: True, meanwhile=None):
        """The node's next diagnostic status that meets `condition`."""
        self.diagnostics.clear()
        full_name = f"{self.namespace[1:]}/{name}"

        def find():
            statuses = (status for array in self.diagnostics for status in array.status)
            return next((s for s in statuses if s.name == full_name and condition(s)), None)

        return self.wait(find, meanwhile=meanwhile)

    def call(self, kind, service, **request):
        """Call once. A reply is lost if the server has not yet discovered the client.

        Clients are discovered in order, so first a later one asks until it gets an answer.
        """
        client = self.node.create_client(kind, service)
        probe = self.node.create_client(GetState, f"{service.rpartition('/')[0]}/get_state")
        self.wait(lambda: client.service_is_ready() and probe.service_is_ready())
        asked = []
        self.wait(
            lambda: any(future.done() for future in asked),
            meanwhile=lambda: asked.append(probe.call_async(GetState.Request())),
        )
        future = client.call_async(kind.Request(**request))
        self.wait(future.done)
        self.node.destroy_client(probe)
        self.node.destroy_client(client)
        return future.result()

    def set_parameter(self, node, name, value):
        parameter = Parameter(name, value=value).to_parameter_msg()
        return self.call(SetParameters, f"{node}/set_parameters", parameters=[parameter]).results[0]

    def state(self, node):
        return self.call(GetState, f"{node}/get_state").current_state.label

    def transition(self, node, label):
        request = ChangeState.Request()
        request.transition.label = label
        return self.call(ChangeState, f"{node}/change_state", transition=request.transition).success

    def close(self):
        stop_nodes(self.processes)
        self.executor.shutdown()
        self.node.destroy_node()


def figures(status):
    return {pair.key: pair.value for pair in status.values}

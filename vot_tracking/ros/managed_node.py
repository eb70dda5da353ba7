"""What the three nodes share: lifecycle, parameters, input queue and diagnostics."""

import time
from abc import abstractmethod
from collections import Counter
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, ClassVar, Generic, TypeVar

from diagnostic_msgs.msg import DiagnosticArray
from rcl_interfaces.msg import SetParametersResult
from rclpy.clock import Clock, ClockType
from rclpy.duration import Duration
from rclpy.lifecycle import LifecycleNode, TransitionCallbackReturn
from rclpy.qos import DurabilityPolicy, QoSProfile

from vot_tracking.errors import VotError
from vot_tracking.node_parameters import NodeParameters, belongs_to_ros
from vot_tracking.ros.backlog import Backlog, Parcel
from vot_tracking.ros.declaration import declare_parameters
from vot_tracking.ros.factory import message_class
from vot_tracking.ros.health import Health
from vot_tracking.ros.inlet import Inlet, Topics, full_name
from vot_tracking.ros.overrides import overridable
from vot_tracking.watch.findings import Finding, Level, faults, warning

P = TypeVar("P", bound=NodeParameters)
Process = Callable[[Parcel, float], bool]
"""Handles a message with its stamp, or returns false to get it again later."""

TICK = 0.2
"""Seconds between looks at who is publishing."""
TICKS_A_REPORT = 5


class ManagedNode(LifecycleNode, Generic[P]):
    """A lifecycle node. Configuring builds it; activating subscribes."""

    queue_depth: ClassVar[int] = 10
    latched: ClassVar[tuple[str, ...]] = ()
    """The outputs whose last message a late subscriber gets."""

    def __init__(self, name: str, kind: type[P]) -> None:
        """Declare the parameters, and start unless `autostart` is false."""
        super().__init__(name)
        self.settings, self._unknown_names = declare_parameters(self, kind)
        self.health = Health()
        self._backlogs: dict[str, Backlog] = {}
        self._zero_stamps = Counter[str]()
        self._outlets: dict[str, Any] = {}
        self._inlets: list[Inlet] = []
        self._logged: set[tuple[str, str, Level]] = set()
        self._ticks = self._reported_drops = self._lost = 0
        self._failure = ""
        self.slowdown = 1.0
        """Seconds that pass for each second of the stamps: over 1 in a slow simulation."""
        self._diagnostics = self._publisher(DiagnosticArray, "/diagnostics", 10)
        # A steady clock, so that silence is reported under use_sim_time with no /clock too.
        self.create_timer(TICK, self._tick, clock=Clock(clock_type=ClockType.STEADY_TIME))
        self.add_on_set_parameters_callback(self._on_parameters)

    def start(self) -> None:
        """Go to the active state if `autostart` says so, or raise the reason why not."""
        steps = {"configured": self.trigger_configure, "activated": self.trigger_activate}
        for outcome, trigger in steps.items() if self.settings.autostart else ():
            if trigger() != TransitionCallbackReturn.SUCCESS:
                raise VotError(self._failure or f"could not be {outcome}")

    @abstractmethod
    def outputs(self) -> Mapping[str, str]:
        """The type of each topic that it publishes."""

    @abstractmethod
    def build(self) -> None:
        """Make the processing objects from `settings`."""

    @abstractmethod
    def reconfigure(self, settings: P) -> None:
        """Apply new settings to the processing objects, or raise and change nothing."""

    @abstractmethod
    def subscribe(self) -> None:
        """Call `queue` or `listen` for each input, the main one first."""

    def report(self) -> tuple[list[Finding], dict[str, str]]:
        """The node's own findings and figures."""
        return [], {}

    def patience(self) -> float:
        """Seconds for which a message may be held back on purpose."""
        return 0.0

    def tick(self) -> None:
        """Called five times a second while active."""

    def listen(self, topics: Topics, callback: Callable[[Any], None], *, depth: int = 0) -> Inlet:
        """Subscribe until deactivated."""
        self._inlets.append(Inlet(self, topics, callback, depth or self.queue_depth))
        return self._inlets[-1]

    def queue(self, topics: Topics, process: Process, *, main: bool = True) -> None:
        """The same through a `Backlog`. Without any `main` input the node reports silence."""
        name = next(iter(topics))
        if name not in self._backlogs:
            handle = partial(self._handle, name, process)
            self._backlogs[name] = Backlog(self, handle, self.queue_depth)
        receive = partial(self._receive, self._backlogs[name], main=main)
        self._inlets.append(Inlet(self, topics, receive, self.queue_depth, parcels=True))

    def resume(self) -> None:
        """Offer the messages that wait again."""
        for backlog in self._backlogs.values():
            backlog.resume()

    def resubscribe(self) -> None:
        """Call `subscribe` anew, if active."""
        if self._inlets:
            self._unsubscribe()
            self.subscribe()

    def wanted(self, topic: str) -> bool:
        """Whether anyone subscribes to one of the outputs."""
        outlet = self._outlets.get(topic)
        return bool(outlet and (topic in self.latched or outlet.get_subscription_count()))

    def offer(self, topic: str, kind: str) -> None:
        """Make one more output, unless it is there."""
        if topic not in self._outlets:
            kept = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
            qos = kept if topic in self.latched else self.queue_depth
            self._outlets[topic] = self._publisher(message_class(kind), self.topic_name(topic), qos)

    def topic_name(self, topic: str) -> str:
        """Return the full name under which one of the outputs is published."""
        return full_name(self, topic)

    def await_delivery(self, topic: str, timeout: Duration) -> None:
        """Block until the subscribers of an output have all that was sent."""
        self._outlets[topic].wait_for_all_acked(timeout)

    def _publisher(self, kind: type, name: str, qos: QoSProfile | int) -> Any:
        options = overridable(self, name, "publisher")
        return self.create_publisher(kind, name, qos, qos_overriding_options=options)

    def send(self, topic: str, message: Any) -> None:
        """Publish on one of the outputs."""
        self._outlets[topic].publish(message)

    def on_configure(self, _state: Any) -> Any:
        """Build the processing objects and the publishers."""
        return self._attempt(self._set_up, self.on_cleanup)

    def on_activate(self, _state: Any) -> Any:
        """Start receiving."""
        self.health = Health()
        return self._attempt(self.subscribe, self.on_deactivate)

    def _set_up(self) -> None:
        self.build()
        for topic, kind in self.outputs().items():
            self.offer(topic, kind)

    def _attempt(self, step: Callable[[], None], undo: Callable[[Any], Any]) -> Any:
        """Keep the cause of a failed transition. rclpy would swallow it, whatever it is."""
        self._failure = ""
        try:
            step()
        except Exception as error:  # noqa: BLE001
            self._failure = str(error) if isinstance(error, VotError) else repr(error)
            if not self.settings.autostart:
                self.get_logger().error(self._failure)
            undo(None)
            return TransitionCallbackReturn.FAILURE
        return TransitionCallbackReturn.SUCCESS

    def on_deactivate(self, _state: Any) -> Any:
        """Stop receiving, and so publishing."""
        self._unsubscribe()
        return TransitionCallbackReturn.SUCCESS

    def on_cleanup(self, _state: Any) -> Any:
        """Withdraw the topics."""
        self._unsubscribe()
        while self._outlets:
            self.destroy_publisher(self._outlets.popitem()[1])
        return TransitionCallbackReturn.SUCCESS

    def on_shutdown(self, state: Any) -> Any:
        """The same as cleaning up."""
        return self.on_cleanup(state)

    def _unsubscribe(self) -> None:
        while self._inlets:
            self._lost += self._inlets[-1].lost
            self._inlets.pop().close()
        for backlog in self._backlogs.values():
            backlog.clear()

    def _receive(self, backlog: Backlog, parcel: Parcel, *, main: bool) -> None:
        if main:
            self.health.received()
            self.slowdown = backlog.slowdown(parcel)
        backlog.max_delay = self.settings.max_queue_delay + self.patience()
        backlog.put(parcel)

    def _handle(self, name: str, process: Process, parcel: Parcel) -> bool:
        started, stamp = time.perf_counter(), self._stamp_of(name, parcel.stamp)
        try:
            if not process(parcel, stamp):
                return False
        except VotError as error:
            self.health.skipped += 1
            self.health.note("skipped", f"skipped a message: {error}")
        else:
            duration = time.perf_counter() - started
            self.health.processed(latency=self.now() - stamp, duration=duration)
        return True

    def now(self) -> float:
        """Seconds on the node's clock."""
        return float(self.get_clock().now().nanoseconds * 1e-9)

    def _stamp_of(self, name: str, stamp: float) -> float:
        """The header's stamp. One zero may be the start of simulated time; a second is unset."""
        self._zero_stamps[name] = 0 if stamp else self._zero_stamps[name] + 1
        if self._zero_stamps[name] > 1:
            self.health.note("stamps", "header stamps are zero, so the time of arrival is used")
            return self.now()
        return stamp

    def _on_parameters(self, changes: list[Any]) -> SetParametersResult:
        """Validate all first, then apply. Humble has no callback after the setting."""
        values = {
            change.name: change.value for change in changes if not belongs_to_ros(change.name)
        }
        try:
            settings = self.settings.updated(values)
            if self._outlets and values:
                self.reconfigure(settings)
        except VotError as error:
            return SetParametersResult(successful=False, reason=str(error))
        self.settings = settings
        if values.keys() & {"image_transport", "use_image", "use_scan"}:
            self.resubscribe()
        return SetParametersResult(successful=True)

    def _tick(self) -> None:
        for inlet in self._inlets:
            inlet.refresh()
        if self._inlets:
            self.tick()
        self._ticks += 1
        if self._ticks % TICKS_A_REPORT == 0:
            self._publish_diagnostics()

    def _publish_diagnostics(self) -> None:
        lost = self._lost + sum(inlet.lost for inlet in self._inlets)
        dropped = lost + sum(backlog.dropped for backlog in self._backlogs.values())
        if dropped > self._reported_drops:
            self._reported_drops = dropped
            on_the_way = f", {lost} of them lost on the way" * bool(lost)
            self.health.note("drops", f"overloaded: dropping old frames{on_the_way}")
        self.health.judge()
        inactive = [warning("inactive", self._failure or "not active")]
        own, figures = self.report() if self._inlets else (inactive, {})
        texts = [inlet.problem for inlet in self._inlets if inlet.problem]
        if self._inlets and self.health.is_silent(self.slowdown) and not self._inlets[0].problem:
            main = self._inlets[0]
            cause = "its publisher is silent" if main.published else "nobody publishes it"
            texts.insert(0, f"no messages on {main.names}: {cause}")
        found = [warning(text, text) for text in texts] + own + self.health.problems()
        found = faults(found + [warning(text, text) for text in self._unknown_names])
        self._log_new(found)
        figures["dropped frames"] = str(dropped)
        name = f"{self.get_namespace().rstrip('/')}/{self.get_name()}".lstrip("/")
        message = DiagnosticArray(status=[self.health.status(name, found, figures)])
        message.header.stamp = self.get_clock().now().to_msg()
        self._diagnostics.publish(message)

    def _log_new(self, found: list[Finding]) -> None:
        """Log each when it appears, and not again when only its figures change."""
        current = {(finding.kind, finding.sensor, finding.level): finding for finding in found}
        for key, finding in current.items():
            if key not in self._logged and finding.level == Level.ERROR:
                self.get_logger().error(str(finding))
            elif key not in self._logged:
                self.get_logger().warning(str(finding))
        self._logged = set(current)

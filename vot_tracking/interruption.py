"""Ctrl-C as a request to stop after the current frame."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

INTERRUPTED = 130
"""The exit status of a command that was stopped early."""


class Flag:
    """Unlike `threading.Event` it has no lock, on which a second signal would wait for ever."""

    _raised = False

    def set(self) -> None:
        """It stays set."""
        self._raised = True

    def is_set(self) -> bool:
        """Whether it has been set."""
        return self._raised


@contextmanager
def stop_request() -> Iterator[Flag]:
    """A flag that SIGINT and SIGTERM set, in place of ending the process."""
    requested = Flag()
    with _handled(lambda *_: requested.set()):
        yield requested


@contextmanager
def interruptible() -> Iterator[None]:
    """For a long wait within a `stop_request`: those signals raise `KeyboardInterrupt` again."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    with _handled(signal.default_int_handler):
        yield


@contextmanager
def _handled(handler: Callable[..., object]) -> Iterator[None]:
    numbers = (signal.SIGINT, signal.SIGTERM)
    previous = [signal.signal(number, handler) for number in numbers]
    try:
        yield
    finally:
        for number, before in zip(numbers, previous, strict=True):
            signal.signal(number, before)

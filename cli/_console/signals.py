"""Ctrl-C and SIGTERM. Either ends a command with the status 128 + the signal's number."""

import math
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from touaco import NoScheduleError
from touaco.cli._console.messages import complain

# Tools such as `timeout` send a signal twice. Only a later one means that patience has run out.
_PATIENCE_SECONDS = 2


@dataclass
class Interruption:
    """`stop` is set by the first signal, which came `at` a time of `time.monotonic`."""

    stop: threading.Event = field(default_factory=threading.Event)
    at: float = math.inf
    status: int = 0


@contextmanager
def exiting_on_signals() -> Iterator[None]:
    """Leave by an exception, so that no draft of a file stays behind."""
    received: list[int] = []

    def leave(number: int, _: object) -> None:
        received.append(number)
        raise SystemExit(128 + number)

    try:
        with _handled_by(leave):
            yield
    finally:
        if received:  # A library that was being imported may have turned the exit into an error.
            raise SystemExit(128 + received[0])


@contextmanager
def stopping_on_signals() -> Iterator[Interruption]:
    """Let the block finish, and exit after it. The block should hurry once `stop` is set."""
    interruption = Interruption()

    def note(number: int, _: object) -> None:
        if not interruption.status:
            interruption.status, interruption.at = 128 + number, time.monotonic()
            interruption.stop.set()
        elif time.monotonic() > interruption.at + _PATIENCE_SECONDS:
            raise SystemExit(128 + number)

    try:
        with _handled_by(note):
            yield interruption
    except NoScheduleError as error:
        if not interruption.status:
            raise
        complain(f"touaco: interrupted; {error}")
    if interruption.status:
        raise SystemExit(interruption.status)


@contextmanager
def _handled_by(handler: Callable[[int, object], None]) -> Iterator[None]:
    before = {number: signal.signal(number, handler) for number in (signal.SIGINT, signal.SIGTERM)}
    try:
        yield
    finally:
        for number, previous in before.items():
            signal.signal(number, previous)

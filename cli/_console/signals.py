"""Ctrl-C and SIGTERM. Either ends a command with the status 128 + the signal's number."""

import math
import signal
import threading
import time

# Tools such as `timeout` send a signal twice. Only a later one means that patience has run out.
_PATIENCE_SECONDS = 2


class Interruption:
    """A block that a signal leaves by an exception, so that no draft of a file stays behind.

    If it `waits`, the first signal only sets `stop`, and the block should then hurry to its end.
    That signal came `at` a time of `time.monotonic`.
    """

    def __init__(self, waits: bool = False) -> None:
        self.stop, self.at, self._status = threading.Event(), math.inf, 0
        self._patience = _PATIENCE_SECONDS * waits

    def __enter__(self) -> "Interruption":
        self._usual = {at: signal.signal(at, self._note) for at in (signal.SIGINT, signal.SIGTERM)}
        return self

    def __exit__(self, *_: object) -> None:
        for number, handler in self._usual.items():
            signal.signal(number, handler)
        if (
            self._status
        ):  # A library that was being imported may have turned the exit into an error.
            raise SystemExit(self._status)

    def _note(self, number: int, _: object) -> None:
        if not self._status:
            self._status, self.at = 128 + number, time.monotonic()
            self.stop.set()
        if time.monotonic() >= self.at + self._patience:
            raise SystemExit(self._status)

"""What every solver is given besides the problem: threads, and the signal to stop."""

import os
import threading
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass, replace
from typing import TypeVar

from touaco._model.limits import as_whole, require
from touaco._runtime.stop import Stop

Item = TypeVar("Item")
Result = TypeVar("Result")
_POLL_SECONDS = 0.02


@dataclass(frozen=True)
class Control:
    """Kernels release the GIL, so plain threads run them side by side."""

    threads: int
    stop: Stop
    progress: Callable[[float], None]  # takes the share of the work that is done
    _pool: ThreadPoolExecutor

    def map(self, task: Callable[[Item], Result], items: Iterable[Item]) -> list[Result]:
        """Results in the order of `items`. The caller's thread stays free to take signals."""
        return list(self._pool.map(task, items))

    def call(self, task: Callable[[], Result]) -> Result:
        return self._pool.submit(task).result()

    def share(self, task: Callable[[Item], None], items: Sequence[Item]) -> None:
        """For many short rounds, from inside `call`. The caller takes the first item itself,
        since waking a thread can take as long as a round.
        """
        others = [self._pool.submit(task, item) for item in items[1:]]
        task(items[0])
        for other in others:
            other.result()

    def between(self, first: float, last: float) -> "Control":
        """A control for the phase that takes the progress from one share to another."""
        return replace(self, progress=lambda share: self.progress(first + (last - first) * share))

    def for_at_most(self, seconds: float) -> AbstractContextManager["Control"]:
        """A control for one phase, which also stops after this long."""
        end = time.monotonic() + seconds
        return controlled(self.threads, lambda: self.stop.is_set() or time.monotonic() >= end)


@contextmanager
def controlled(
    threads: int | None = None,
    should_stop: Callable[[], bool] = lambda: False,
    progress: Callable[[float], None] | None = None,
) -> Iterator[Control]:
    """A `Control` whose stop is set once `should_stop` returns true, or the block is left."""
    threads = min(available_cores(), 1024) if threads is None else as_whole(threads, "threads")
    require(1 <= threads <= 1024, "threads", "from 1 to 1,024")
    stop, finished = Stop(), threading.Event()

    def watch() -> None:
        while not should_stop() and not finished.wait(_POLL_SECONDS):
            pass
        stop.set()

    threading.Thread(target=watch, daemon=True).start()
    with ThreadPoolExecutor(threads) as pool:
        try:
            yield Control(threads, stop, progress or (lambda share: None), pool)
        finally:
            stop.set()
            finished.set()


def available_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1

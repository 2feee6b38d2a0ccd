"""What every solver is given besides the problem: its settings, threads and stop signal."""

import math
import os
import threading
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass
from numbers import Integral
from typing import TypeVar

from touaco._model.errors import InputError
from touaco._model.limits import as_number, require_type, settle_numbers, wrong_type
from touaco._runtime.stop import Stop

Item = TypeVar("Item")
Result = TypeVar("Result")
_POLL_SECONDS = 0.02


def _require(holds: bool, name: str, allowed: str) -> None:
    if not holds:
        raise InputError(f"{name} must be {allowed}", (name,))


def _whole(value: object, name: str) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral):
        raise wrong_type(value, "a whole number", name)
    return int(value)


def _settle(owner: object, wholes: Iterable[str], numbers: Iterable[str]) -> None:
    for name in wholes:
        object.__setattr__(owner, name, _whole(getattr(owner, name), name))
    for name in numbers:
        object.__setattr__(owner, name, as_number(getattr(owner, name), name))


@dataclass(frozen=True, kw_only=True)
class Colony:
    """The parameters of J-PACO and B-PACO."""

    ants: int = 30
    iterations: int = 200
    alpha: float = 1
    beta: float = 2
    q0: float = 0.9
    rho: float = 0.1
    polish: bool = False

    def __post_init__(self) -> None:
        _settle(self, ("ants", "iterations"), ("alpha", "beta", "q0", "rho"))
        _require(1 <= self.ants <= 10_000, "ants", "from 1 to 10,000")
        _require(1 <= self.iterations <= 10**9, "iterations", "from 1 to 1,000,000,000")
        for name in ("alpha", "beta"):
            _require(0 <= getattr(self, name) <= 20, name, "from 0 to 20")
        for name in ("q0", "rho"):
            _require(0 <= getattr(self, name) <= 1, name, "from 0 to 1")


@dataclass(frozen=True, kw_only=True)
class Settings:
    """All that decides a run's result, and nothing that does not."""

    algo: str = "hybrid"
    seed: int = 0
    effort: float = 1
    time_limit: float | None = None
    points: int = 1000
    colony: Colony = Colony()

    def __post_init__(self) -> None:
        _settle(self, ("seed", "points"), ("effort",))
        settle_numbers(self, "time_limit")
        require_type(self.colony, Colony, "colony")
        _require(0 <= self.seed < 2**63, "seed", "from 0 to 2^63 - 1")
        _require(0 < self.effort <= 1e6, "effort", "above 0 and at most 1,000,000")
        _require(self.points >= 2, "points", "at least 2, for the two ends")
        if self.time_limit is not None:
            _require(0 < self.time_limit < math.inf, "time_limit", "above 0")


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
    threads = min(available_cores(), 1024) if threads is None else _whole(threads, "threads")
    _require(1 <= threads <= 1024, "threads", "from 1 to 1,024")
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

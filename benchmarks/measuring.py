"""Time and memory, as the other scripts measure them."""

import multiprocessing
import resource
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from functools import partial
from statistics import fmean
from typing import Any

from touaco import Front, Instance, check, generate, solve


@dataclass(frozen=True)
class Measured:
    seconds: float
    cpu_seconds: float
    megabytes: float
    gap: float


def seconds(task: Callable[[], object], clock: Callable[[], float], repeats: int) -> float:
    """The least of a few timings, since other load only ever adds."""

    def once() -> float:
        began = clock()
        task()
        return clock() - began

    return min(once() for _ in range(repeats))


def cpu_seconds() -> float:
    """With those of the children that have ended, such as HiGHS."""
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + children.ru_utime + children.ru_stime


def certified_gap(front: Front) -> float:
    return fmean(point.gap for point in front.points)


def verify(instance: Instance, front: Front, count: int) -> None:
    """Check about `count` of the front's schedules, evenly spread."""
    for point in front.points[:: max(1, len(front.points) // count)]:
        verdict = check(instance, point.schedule())
        wrong = verdict.makespan != point.makespan or abs(verdict.cost - point.cost) > 1e-9 * max(
            abs(point.cost), 1
        )
        if verdict.violations or wrong or point.cost_bound > point.cost:
            raise AssertionError((instance.name, point, verdict))


def in_fresh_process(instance: Instance, algo: str = "hybrid", **settings: Any) -> Measured:
    """One verified run, in a process whose peak memory is that run's."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("forkserver")) as fresh:
        return fresh.submit(_measure, instance, algo, settings).result()


def _measure(instance: Instance, algo: str, settings: dict[str, Any]) -> Measured:
    began, cpu = time.perf_counter(), time.process_time()
    front = solve(instance, algo, **settings)
    took, cpu = time.perf_counter() - began, time.process_time() - cpu
    verify(instance, front, 10)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    megabytes = peak / (2**20 if sys.platform == "darwin" else 2**10)
    return Measured(took, cpu, megabytes, certified_gap(front))


def two_threads(algo: str, repeats: int) -> str:
    """Two threads against one on 1,000 jobs, beside what two separate processes get here."""
    instance, fronts = generate("J3P2L2", jobs=1000), []

    def run(count: int) -> None:
        fronts.append(solve(instance, algo, threads=count, points=20))

    before = _two_processes()
    one, two = (seconds(partial(run, count), time.perf_counter, repeats) for count in (1, 2))
    schedules = {tuple((each, each.schedule()) for each in front.points) for front in fronts}
    return (
        f"{algo}, 1,000 jobs: two threads {one / two:.2f} times one (1.6), "
        f"{'the same' if len(schedules) == 1 else 'DIFFERENT'} schedules; "
        f"two processes get {before:.2f} before and {_two_processes():.2f} after"
    )


def _two_processes() -> float:
    """A virtual machine's second core is not always there."""
    with ProcessPoolExecutor(2) as pool:
        one, two = (seconds(partial(_sums, pool, count), time.perf_counter, 1) for count in (1, 2))
    return 2 * one / two


def _sums(pool: ProcessPoolExecutor, count: int) -> None:
    list(pool.map(sum, [range(40_000_000)] * count))

"""Performs trials, in processes on this machine."""

import time
from collections.abc import Generator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from dataclasses import dataclass, replace
from typing import Any, NoReturn

from touaco._model.errors import TouacoError
from touaco._model.front import Front
from touaco._runtime.child import Children
from touaco._runtime.stop import Stop
from touaco._solvers.solve import loaded, solve
from touaco._study.design import Trial

_ATTEMPTS = 2


@dataclass(frozen=True)
class Success:
    front: Front  # without its schedules
    seconds: float


Report = Success | str  # or why it failed


def in_processes(trials: Sequence[Trial], count: int) -> Generator[tuple[Trial, Report]]:
    """Each trial as it ends. Closing the generator ends the workers."""

    def delegate(trial: Trial) -> tuple[Trial, Report]:
        for _ in range(_ATTEMPTS):
            try:
                return trial, workers.call(trial)
            except OSError as error:
                reason = str(error)
        return trial, reason

    with (
        ThreadPoolExecutor(count) as pool,
        Children(f"{__name__}:perform", Stop(), count) as workers,
    ):
        for future in as_completed(pool.submit(delegate, trial) for trial in trials):
            yield future.result()


def perform(trial: Trial, stop: Any = None) -> Report:
    try:
        own = loaded(trial.settings.algo)  # importing it is no part of the run's time
        settings: dict[str, Any] = vars(trial.settings) | {"algo": own or trial.settings.algo}
        began = time.perf_counter()
        front = solve(trial.case.instance, threads=trial.threads, stop=stop, **settings)
        seconds = own.seconds if own else time.perf_counter() - began
    except Exception as error:
        return str(error) if isinstance(error, TouacoError) else repr(error)
    points = tuple(replace(point, _rebuild=_left_behind) for point in front.points)
    return Success(replace(front, points=points), seconds)


def _left_behind() -> NoReturn:
    raise TouacoError("a study keeps no schedules")

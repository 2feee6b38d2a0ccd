"""One trial, as a worker performs it."""

import time
from dataclasses import dataclass, replace
from typing import Any, NoReturn

from touaco._model.errors import TouacoError
from touaco._model.front import Front
from touaco._solvers.solve import loaded, solve
from touaco._study.design import Trial


@dataclass(frozen=True)
class Success:
    front: Front  # without its schedules
    seconds: float


@dataclass(frozen=True)
class Failure:
    reason: str


Report = Success | Failure


def perform(trial: Trial, stop: Any = None) -> Report:
    try:
        own = loaded(trial.settings.algo)  # importing it is no part of the run's time
        settings: dict[str, Any] = vars(trial.settings) | {"algo": own or trial.settings.algo}
        began = time.perf_counter()
        front = solve(trial.case.instance, threads=trial.threads, stop=stop, **settings)
        seconds = own.seconds if own else time.perf_counter() - began
    except TouacoError as error:
        return Failure(str(error))
    except Exception as error:
        return Failure(repr(error))
    points = tuple(replace(point, _rebuild=_left_behind) for point in front.points)
    return Success(replace(front, points=points), seconds)


def _left_behind() -> NoReturn:
    raise TouacoError("a study keeps no schedules")

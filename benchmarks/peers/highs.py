"""HiGHS from cold for one deadline: the model of `exact`, with nothing from `hybrid`."""

import time
from dataclasses import dataclass

from peers import Points, verified
from touaco import Instance
from touaco._milp.model import Question
from touaco._milp.workers import Workers
from touaco._runtime.control import controlled
from touaco._solvers.prepare import prepare


@dataclass(frozen=True)
class ColdRun:
    points: Points
    seconds: float
    finished: bool


def solve_cold(instance: Instance, deadline: float, cap: float) -> ColdRun:
    problem, began = prepare(instance), float("inf")
    with (
        controlled(1, lambda: time.monotonic() - began > cap) as control,
        Workers(control.stop) as workers,
    ):
        workers.ask(problem, Question(0))  # the start of its process is not held against HiGHS
        began = time.monotonic()
        answer = workers.ask(problem, Question(round(deadline / problem.hours(1))))
        seconds, finished = time.monotonic() - began, not control.stop.is_set()
    points = [] if answer.plan is None else [verified(problem, answer.plan)]
    return ColdRun(points, seconds, finished)

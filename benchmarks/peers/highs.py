"""HiGHS from cold for one deadline: the model of `exact`, with nothing from `hybrid`."""

import math
import time

from peers import Objective
from touaco._milp.model import Question
from touaco._milp.workers import Workers
from touaco._problem.plans import Plan
from touaco._problem.problem import Problem
from touaco._runtime.control import controlled


def solve(problem: Problem, seconds: float, threads: int, _: Objective) -> list[Plan]:
    """It searches on one thread, and so gets the time of all the `threads`."""
    end = math.inf
    with (
        controlled(1, lambda: time.monotonic() > end) as control,
        Workers(control.stop) as workers,
    ):
        workers.ask(problem, Question(0))  # the start of its process is not held against HiGHS
        end = time.monotonic() + seconds * threads
        plan = workers.ask(problem, Question(problem.last_end)).plan
    return [] if plan is None else [plan]

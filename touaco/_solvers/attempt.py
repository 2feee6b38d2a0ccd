"""One run of a solver, and the way from what it finds to the points of a front."""

import math
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from touaco._history.past import Past
from touaco._model.front import Point
from touaco._paper.reference_points import BOUNDING_RULES, paper_bounds
from touaco._problem.plans import Outcome
from touaco._problem.problem import Problem
from touaco._runtime.control import controlled
from touaco._solvers.points import most_points, verified_points
from touaco._solvers.settings import Settings, find_solver


@dataclass(frozen=True)
class Attempt:
    settings: Settings
    end: float  # on the monotonic clock
    threads: int | None
    stop: threading.Event | None
    progress: Callable[[float], None] | None

    def should_stop(self) -> bool:
        return time.monotonic() >= self.end or (self.stop is not None and self.stop.is_set())

    def solve(self, problem: Problem) -> Outcome:
        with controlled(self.threads, self.should_stop, self.progress) as control:
            return find_solver(self.settings.algo)(problem, self.settings, control)

    def points(
        self, problem: Problem, outcome: Outcome, past: Past | None = None
    ) -> tuple[Point, ...]:
        """Thinned and verified."""
        found, bound = outcome.candidates, outcome.bound
        if problem.deadline is not None:  # the bound is for the deadline, however soon a plan ends
            found, bound = found[-1:], np.full_like(bound, bound[problem.last_end])
        count = min(self.settings.points, len(found), most_points(problem))
        kept = np.unique(np.linspace(0, len(found) - 1, count).round().astype(int))
        chosen = [found[index] for index in kept]
        # A search that was cut short may have no bound of its own yet.
        floor = paper_bounds(problem).ideal_cost if problem.rules <= BOUNDING_RULES else -math.inf
        return verified_points(problem, chosen, bound, floor, self.should_stop(), past)

"""pymoo's NSGA-II for the front, up to a deadline, of the paper's problem.

A genome has two keys for each job, and one for the length of the time line. The first key disturbs
the longest-first order of a first-fit batching; the second is where on the line a batch wishes to
start, if that job opens it. The first generation holds FFLPT's batching, and every schedule that
is ever decoded counts towards the result.
"""

import math

import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.problem import ElementwiseProblem
from pymoo.optimize import minimize
from pymoo.termination.max_time import TimeBasedTermination

from peers import Objective
from touaco._model.arrays import Floats
from touaco._paper.baseline import fflpt_batches, require_paper_problem
from touaco._problem.plans import Plan
from touaco._problem.problem import Problem

_POPULATION = 100
_DISTURBANCE = 0.25  # of the longest duration
_SHORTEST_LINE = 0.25  # of FFLPT's makespan; wishes within it leave the machine no pause


def solve(problem: Problem, seconds: float, threads: int, _: Objective) -> list[Plan]:
    """It runs on one thread, and so gets the time of all the `threads`."""
    require_paper_problem(problem, "NSGA-II")
    genomes = _Genomes(problem, problem.last_end)
    first = np.random.default_rng(0).random((_POPULATION, genomes.n_var))
    first[::2, : problem.steps] = 0.5
    first[0, problem.steps :] = 0
    end = TimeBasedTermination(seconds * threads)
    minimize(genomes, NSGA2(_POPULATION, sampling=first), end, seed=0)
    return [plan for _, plan in genomes.cheapest.values()]


class _Genomes(ElementwiseProblem):  # type: ignore[misc]
    def __init__(self, problem: Problem, deadline: int) -> None:
        super().__init__(n_var=2 * problem.steps + 1, n_obj=2, n_ieq_constr=1, xl=0, xu=1)
        self.problem, self.deadline = problem, deadline
        self.meter = problem.costs.runs(0, 0, range(problem.slots + 1))
        self.shortest = _SHORTEST_LINE * int(fflpt_batches(problem)[1].sum())
        self.cheapest: dict[int, tuple[float, Plan]] = {}  # by makespan

    def _evaluate(self, genome: Floats, out: dict[str, list[float]]) -> None:
        problem = self.problem
        batches = self._first_fit(genome[: problem.steps])
        line = self.shortest * (self.deadline / self.shortest) ** genome[-1]
        wishes = (genome[problem.steps : -1] * line).astype(int).tolist()
        durations, starts, end, cost = problem.duration.tolist(), [0] * problem.steps, 0, 0.0
        for batch in sorted(batches, key=lambda batch: wishes[batch[0]]):
            start = max(end, wishes[batch[0]])
            end = start + max(durations[job] for job in batch)
            cost += self.meter[min(end, problem.slots)] - self.meter[min(start, problem.slots)]
            for job in batch:
                starts[job] = start
        out["F"], out["G"] = [end, cost], [end - self.deadline]
        if end <= self.deadline and cost < self.cheapest.get(end, (math.inf,))[0]:
            self.cheapest[end] = (
                cost,
                Plan(np.zeros(problem.steps, dtype=np.int32), np.array(starts)),
            )

    def _first_fit(self, keys: Floats) -> list[list[int]]:
        problem, sizes = self.problem, self.problem.size.tolist()
        urgency = problem.duration + keys * _DISTURBANCE * problem.duration.max()
        batches: list[list[int]] = []
        rooms: list[int] = []
        for job in np.argsort(-urgency, kind="stable").tolist():
            place = next((at for at, room in enumerate(rooms) if room >= sizes[job]), len(rooms))
            if place == len(rooms):
                batches.append([])
                rooms.append(int(problem.capacity[0]))
            batches[place].append(job)
            rooms[place] -= sizes[job]
        return batches

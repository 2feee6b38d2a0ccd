"""The shortest batching: every point of the front pays for each slot of oven time."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from touaco._bounds.counting import LeastBatches, least_batches
from touaco._milp.arc_flow import ArcFlow
from touaco._milp.model import LeastTime
from touaco._milp.workers import Workers
from touaco._model.arrays import Ints
from touaco._plain.kernels import repack
from touaco._problem.plans import batch_lengths
from touaco._problem.problem import Problem
from touaco._problem.rules import SITE_RULES
from touaco._runtime.control import Control

_PATTERN_RULES = SITE_RULES
# Work for 100 jobs at an effort of 1.
_QUICK_WORK = 2e6
_THOROUGH_WORK = 1.5e7
_PATTERN_WORK = 7e4
# HiGHS's time follows the arcs, not the jobs, and cannot be counted in steps. Up to here it takes
# about as long as the rest of a run at an effort of 1.
_FLOW_ARCS = 2000

Found = tuple[Ints, int]  # a batching, with a total batch time or a bound on it


def shortest_batchings(
    problem: Problem, first: Ints, seed: int, effort: float, control: Control
) -> tuple[list[Ints], LeastBatches]:
    """Short batchings that ignore where and when the batches run, and what every batching takes.

    A batching gives each job's leader, one job that stands for its batch.
    """
    # With windows, these batchings serve only the bound.
    scale = effort * (problem.steps / 100) ** 0.6 * (0.2 if problem.has_windows else 1)
    search = _Search(problem, seed, scale, control, least_batches(problem))
    quick = search.twice(first, _QUICK_WORK, 0)[0]
    budget = min(scale, 6 * effort)
    best = search.beside(partial(by_patterns, problem, quick, budget, control), quick, 2)
    is_met = batch_lengths(problem, best[0]).sum() <= search.needed.total
    if is_met or control.stop.is_set():
        return best, replace(search.needed, is_final=is_met and problem.machines == 1)
    if effort >= 1 and _suits_flows(problem):
        best = search.beside(partial(_by_flows, problem, best[0], control), best[0], 3)
        return best, replace(search.needed, is_final=not control.stop.is_set())
    return search.twice(best[0], _THOROUGH_WORK, 3), search.needed


@dataclass
class _Search:
    """Ruin and recreate, two tasks at a time. Each method returns the shortest batchings."""

    problem: Problem
    seed: int
    scale: float
    control: Control
    needed: LeastBatches

    def twice(self, start: Ints, work: float, stream: int) -> list[Ints]:
        return _shortest(self.control.map(partial(self._repack, start, work), (stream, stream + 1)))

    def beside(self, bounding: Callable[[], Found], start: Ints, stream: int) -> list[Ints]:
        """Beside another method, which also bounds the total."""
        tasks: list[Callable[[], Found]] = [
            bounding,
            partial(self._repack, start, _THOROUGH_WORK, stream),
        ]
        (bounded, total), searched = self.control.map(lambda task: task(), tasks)
        self.needed = replace(self.needed, total=max(self.needed.total, total))
        return _shortest([self._repack(bounded, 0, 0), searched])

    def _repack(self, leader: Ints, work: float, stream: int) -> Found:
        pauses = int(self.problem.costs.least_pauses.min()) * int(self.needed.at_least[0])
        goal, view, stop = self.needed.total + pauses, self.problem.view, self.control.stop
        return repack(view, leader, int(work * self.scale), goal, self.seed, stream, stop)


def _shortest(found: list[Found]) -> list[Ints]:
    least = min(total for _, total in found)
    return [leader for leader, total in found if total == least]


def _suits_flows(problem: Problem) -> bool:
    """With windows or several machines, the total is not what keeps the bound low."""
    is_plain = problem.machines == 1 and not problem.has_windows
    return is_plain and ArcFlow.of(problem, _FLOW_ARCS) is not None


def _by_flows(problem: Problem, first: Ints, control: Control) -> Found:
    with Workers(control.stop) as workers:
        answer = workers.ask(problem, LeastTime(int(batch_lengths(problem, first).sum())))
    return first if answer.leader is None else answer.leader, int(max(answer.bound, 0))


def by_patterns(problem: Problem, first: Ints, scale: float, control: Control) -> Found:
    """The batching improved family by family, and a bound on its total."""
    leader, total = first.copy(), 0
    length = batch_lengths(problem, leader)
    order = np.argsort(problem.family, kind="stable")
    for jobs in np.split(order, np.flatnonzero(np.diff(problem.family[order])) + 1):
        if control.stop.is_set() or not problem.rules <= _PATTERN_RULES:
            break
        least = least_batches(problem, jobs).total if len(jobs) > 1 else int(length[jobs[0]])
        if least < length[jobs].sum():
            # Here, because loading HiGHS takes longer than a small search.
            from touaco._plain.diving import pack_by_patterns
            from touaco._plain.patterns import Budget, Kinds

            kinds = Kinds.of(problem, jobs)
            if kinds.are_few:
                budget = Budget(
                    int(_PATTERN_WORK * scale * len(jobs) / problem.steps), control.stop
                )
                least = pack_by_patterns(problem, kinds, leader, budget)
        total += least
    return leader, total

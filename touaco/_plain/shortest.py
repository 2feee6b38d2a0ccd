"""The shortest batching: every point of the front pays for each slot of oven time."""

from dataclasses import replace
from functools import partial
from itertools import count

import numpy as np

from touaco._bounds.counting import LeastBatches, least_batches
from touaco._milp.arc_flow import ArcFlow
from touaco._milp.model import LeastTime
from touaco._milp.workers import Workers
from touaco._model.arrays import Ints
from touaco._plain.kernels import repack
from touaco._problem.plans import batch_lengths
from touaco._problem.problem import Problem
from touaco._runtime.control import Control
from touaco._runtime.stop import Stop

# Work for 100 jobs at an effort of 1.
_QUICK_WORK, _THOROUGH_WORK, _PATTERN_WORK = 2e6, 2.5e7, 7e4
# HiGHS's time follows the arcs, not the jobs, and cannot be counted in steps. Up to here it takes
# about as long as the rest of a run at an effort of 1.
_FLOW_ARCS = 2000


def shortest_batchings(
    problem: Problem, first: Ints, seed: int, effort: float, control: Control
) -> tuple[list[Ints], LeastBatches]:
    """Short batchings that ignore where and when the batches run, and what every batching takes.

    A batching gives each job's leader, one job that stands for its batch.
    """
    scale, needed = effort * (problem.steps / 100) ** 0.6, least_batches(problem)
    pauses, streams = int(problem.costs.least_pauses.min()) * int(needed.at_least[0]), count()

    def shortest(starts: list[Ints], work: float = 0) -> list[Ints]:
        """The best that ruin and recreate makes of these."""
        goal = needed.total + pauses
        task = partial(repack, problem.view, int(work * scale), goal, control.stop, seed)
        found = control.map(lambda pair: task(*pair), zip(starts, streams, strict=False))
        return [leader for leader, total in found if total == min(each for _, each in found)]

    quick, work = shortest([first, first], _QUICK_WORK)[0], _PATTERN_WORK * min(scale, 6 * effort)
    rounded, total = control.call(partial(by_patterns, problem, quick, work, control.stop))
    needed = replace(needed, total=max(needed.total, total))
    best = shortest([rounded, quick])
    if batch_lengths(problem, best[0]).sum() > needed.total:
        best = shortest([rounded, quick], _THOROUGH_WORK)
    total = int(batch_lengths(problem, best[0]).sum())
    # With several machines, the total is not what keeps the bound low.
    if total <= needed.total or problem.machines > 1:
        return best, replace(needed, is_final=problem.machines == 1)
    if effort < 1 or control.stop.is_set() or ArcFlow.of(problem, _FLOW_ARCS) is None:
        return best, needed
    with Workers(control.stop) as workers:
        answer = control.call(partial(workers.ask, problem, LeastTime(total)))
    best = best if answer.leader is None else shortest([*best, answer.leader])
    total = int(max(needed.total, answer.bound))
    return best, replace(needed, total=total, is_final=not control.stop.is_set())


def by_patterns(problem: Problem, first: Ints, work: float, stop: Stop) -> tuple[Ints, int]:
    """A batching made family by family, and a bound on its total."""
    leader, total = first.copy(), 0
    length = batch_lengths(problem, leader)
    order = np.argsort(problem.family, kind="stable")
    for jobs in np.split(order, np.flatnonzero(np.diff(problem.family[order])) + 1):
        if stop.is_set():
            break
        least = least_batches(problem, jobs).total if len(jobs) > 1 else int(length[jobs[0]])
        if least < length[jobs].sum():
            # Here, because loading HiGHS takes longer than a small search.
            from touaco._plain.diving import pack_by_patterns
            from touaco._plain.patterns import Budget, Kinds

            kinds = Kinds.of(problem, jobs)
            if kinds.are_few:
                budget = Budget(int(work * len(jobs) / problem.steps), stop)
                least = pack_by_patterns(problem, kinds, leader, budget)
        total += least
    return leader, total

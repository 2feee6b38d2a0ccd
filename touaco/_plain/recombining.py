"""HiGHS places a plan's batches anew, among its own runs and those that the multipliers favour.

Where any batch may run anywhere, the bound is nearly met, so the best plan has hardly a run that
would add much to it. A model of those few runs is solved many times faster than the whole.
"""

from functools import partial

import numpy as np

from touaco._bounds.cost_bound import CostBound
from touaco._milp.model import Question
from touaco._milp.variables import Starts
from touaco._milp.workers import Workers
from touaco._model.arrays import Floats
from touaco._problem.plans import Batches
from touaco._problem.problem import Problem
from touaco._runtime.control import Control
from touaco._search.incumbents import Incumbents

_WIDTHS = 2, 3  # runs for each batch, in the first model and the second
_TIE = 0.02  # a share of the usual heat by which runs differ only through inexact multipliers
# Past these, HiGHS takes longer than recutting: runs by their detours, and with the plan's own.
_MAX_FAVOURED, _MAX_RUNS = 2000, 3000
_MAX_NODES, _MAX_SLOTS = 20, 50_000  # of its search; and over all unlike machines


def recombine(
    problem: Problem, incumbents: Incumbents, bound: CostBound, goal: float, control: Control
) -> None:
    """For the last deadline, until its cost meets the `goal`."""
    deadline, asked = problem.last_end, 0
    if len(problem.alike_machines) * deadline > _MAX_SLOTS or control.stop.is_set():
        return
    if (detours := control.call(lambda: bound.detours(deadline))) is None:
        return
    with Workers(control.stop) as workers:
        for width in _WIDTHS:
            if not problem.precision.is_below(goal, incumbents.cost[deadline]):
                break
            plan = incumbents.plan_by(deadline)
            starts = _favoured(problem, Batches(problem, plan), detours, width)
            if asked < (runs := sum(map(len, starts.values()))) <= _MAX_RUNS:
                asked, question = runs, Question(deadline, plan, node_limit=_MAX_NODES, only=starts)
                answer = control.call(partial(workers.ask, problem, question))
                if answer.plan is not None:
                    incumbents.offer(answer.plan)


def _favoured(problem: Problem, batches: Batches, detours: Floats, width: int) -> Starts:
    lengths, groups = problem.lengths, problem.alike_machines
    detours = np.where(np.isin(lengths, batches.length), detours, np.inf)
    possible = np.sort(detours[np.isfinite(detours)])
    most = possible[: width * len(batches.end)][-1] + _TIE * problem.usual_change
    is_kept = detours <= min(most, possible[:_MAX_FAVOURED][-1])
    for group, machines in enumerate(groups):
        own = np.isin(batches.machine, machines)
        is_kept[group, batches.end[own], np.searchsorted(lengths, batches.length[own])] = True
    return {
        (machines, length): np.flatnonzero(is_kept[group, :, kind]) - length
        for group, machines in enumerate(groups)
        for kind, length in enumerate(lengths.tolist())
    }

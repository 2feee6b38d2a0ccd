"""J-PACO: ants place jobs on the time line, and jobs that share a start form a batch."""

from fractions import Fraction
from functools import partial

import numpy as np

from touaco._model.instance import exact_size
from touaco._paper.colony import ColonyKind, run_colony
from touaco._paper.job_ant import JobAnt
from touaco._paper.scope import require_paper_problem
from touaco._problem.problem import Problem
from touaco._runtime.control import Control, Settings
from touaco._solvers import Outcome


def solve(problem: Problem, settings: Settings, control: Control) -> Outcome:
    require_paper_problem(problem, "jpaco")
    order = np.argsort(-problem.duration, kind="stable")
    # The heuristic measures room in the instance's own units, not in the problem's whole ones.
    capacity, unit = int(problem.capacity[0]), problem.size_unit
    slack = Fraction(exact_size(problem.instance.machines[0].capacity)) - capacity * unit
    ant = partial(
        JobAnt,
        size=problem.size[order],
        capacity=capacity,
        unit=float(unit),
        slack=float(slack),
        slot_hours=problem.hours(1),
    )
    kind = ColonyKind(problem.duration[order], np.argsort(order).astype(np.int32), ant)
    return run_colony(problem, settings, control, kind)

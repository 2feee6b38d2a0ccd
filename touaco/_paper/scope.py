"""The paper's problem: one machine, and jobs with nothing but a duration and a size."""

import numpy as np

from touaco._bounds.infeasibility import refusal
from touaco._bounds.remedy import describe_horizon
from touaco._model.clock import describe_hours, seconds
from touaco._model.errors import TouacoError
from touaco._paper.baseline import fflpt_batches, usable_slots
from touaco._paper.reference_points import paper_bounds
from touaco._problem.problem import Problem
from touaco._problem.rules import Rules, require_known


def require_paper_problem(problem: Problem, algo: str) -> None:
    """Refuse every further rule that could bind, and a horizon that no schedule can meet."""
    solver = f"{algo} solves the paper's problem and"
    require_known(problem.rules, Rules(), solver, "; use the algorithm hybrid")
    if ideal_makespan(problem) > usable_slots(problem):
        raise horizon_error(problem, algo)


def ideal_makespan(problem: Problem) -> int:
    """The paper's lower bound, in slots."""
    return seconds(paper_bounds(problem).ideal_makespan) // problem.slot


def horizon_error(problem: Problem, algo: str) -> TouacoError:
    least, horizon = ideal_makespan(problem), describe_horizon(problem)
    cause = f"{algo} has no schedule that ends by {horizon}, though hybrid may"
    if proven := least > usable_slots(problem):
        work = describe_hours(problem.hours(least))
        cause = f"the jobs take at least {work}, but they must end by {horizon}"
    enough = int(fflpt_batches(problem)[1].sum(dtype=np.int64))
    return refusal(problem, cause, proven, enough)

"""The paper's problem, which is one machine and jobs with just a duration and a size; and its
baseline, which ignores prices: first fit, longest first, back to back from time 0.
"""

import numpy as np

from touaco._bounds.infeasibility import refusal
from touaco._bounds.wording import describe_horizon
from touaco._model.arrays import Ints
from touaco._model.clock import describe_hours, seconds
from touaco._model.errors import TouacoError
from touaco._paper.fflpt import fflpt
from touaco._paper.reference_points import paper_bounds
from touaco._problem.plans import Candidate, Plan, batch_lengths
from touaco._problem.problem import Problem
from touaco._problem.rules import Rules, require_known


def fflpt_batches(problem: Problem) -> tuple[Ints, Ints]:
    """Each job's batch, and each batch's length. Batches are numbered longest first."""
    batch = fflpt(problem.duration, problem.size, int(problem.capacity[0]))
    return batch, batch_lengths(problem, batch)[: batch.max() + 1]


def back_to_back(problem: Problem) -> Candidate | None:
    """The FFLPT batches from time 0 without a pause, unless they pass the horizon."""
    batch, length = fflpt_batches(problem)
    end = np.cumsum(length, dtype=np.int64)
    if end[-1] > usable_slots(problem):
        return None
    return Candidate.of(problem, Plan(np.zeros_like(batch), (end - length).astype(np.int32)[batch]))


def usable_slots(problem: Problem) -> int:
    return int(problem.room[0, 0])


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

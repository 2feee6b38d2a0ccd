"""The baseline that ignores prices: first fit, longest first, back to back from time 0."""

from touaco._bounds.cost_bound import quick_bound
from touaco._paper.scope import back_to_back, horizon_error, require_paper_problem
from touaco._problem.problem import Problem
from touaco._runtime.control import Control, Settings
from touaco._solvers import Outcome


def solve(problem: Problem, settings: Settings, control: Control) -> Outcome:
    require_paper_problem(problem, "fflpt")
    if (candidate := back_to_back(problem)) is None:
        raise horizon_error(problem, "fflpt")
    return Outcome([candidate], quick_bound(problem, [candidate], control))

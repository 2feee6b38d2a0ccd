"""The paper's three algorithms, each with a bound on its front."""

from dataclasses import replace
from functools import partial

from touaco._bounds.cost_bound import quick_bound
from touaco._paper.baseline import back_to_back, horizon_error, require_paper_problem
from touaco._paper.colony import run_colony
from touaco._problem.plans import Outcome
from touaco._problem.problem import Problem
from touaco._runtime.control import Control
from touaco._solvers.hybrid import polish
from touaco._solvers.settings import Settings


def fflpt(problem: Problem, settings: Settings, control: Control) -> Outcome:
    require_paper_problem(problem, "fflpt")
    if (candidate := back_to_back(problem)) is None:
        raise horizon_error(problem, "fflpt")
    return Outcome([candidate], quick_bound(problem, [candidate], control))


def _colony(algo: str, problem: Problem, settings: Settings, control: Control) -> Outcome:
    require_paper_problem(problem, algo)
    terms = settings.colony, settings.seed, settings.effort, control
    found = control.call(lambda: run_colony(problem, algo, *terms))
    if settings.colony.polish:
        return replace(polish(problem, found, settings, control), label=f"{algo}+polish")
    return Outcome(found, quick_bound(problem, found, control))


jpaco, bpaco = partial(_colony, "jpaco"), partial(_colony, "bpaco")

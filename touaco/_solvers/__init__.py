"""The table of algorithms. Each is a module here with a function `solve` of the type `Solver`."""

from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module

from touaco._model.errors import InputError
from touaco._problem.problem import Floats, Plan, Problem
from touaco._runtime.control import Control, Settings

ALGORITHMS = {
    "hybrid": "_solvers.hybrid",
    "jpaco": "_paper.jpaco",
    "bpaco": "_paper.bpaco",
    "exact": "_solvers.exact",
    "fflpt": "_paper.baseline",
}


@dataclass(frozen=True)
class Candidate:
    """A schedule that ends exactly at slot `makespan`, and the means to rebuild it."""

    makespan: int
    cost: float
    plan: Callable[[], Plan]


@dataclass(frozen=True)
class Outcome:
    """At least one candidate; makespans rise, and costs fall by more than twice the tolerance."""

    candidates: list[Candidate]
    bound: Floats  # by deadline, from 0 to `Problem.slots`: no schedule by then costs less
    label: str = ""  # for the `algo` column, if it is not the algorithm's name


Solver = Callable[[Problem, Settings, Control], Outcome]


def find_solver(algo: str) -> Solver:
    if algo not in ALGORITHMS:
        raise InputError(f"unknown algorithm {algo!r}; choose from {', '.join(ALGORITHMS)}")
    solver: Solver = import_module(f"touaco.{ALGORITHMS[algo]}").solve
    return solver

"""The questions put to HiGHS, its answer, and the model of each."""

import math
from dataclasses import dataclass

import numpy as np

from touaco._bounds.counting import least_batches
from touaco._milp.arc_flow import ArcFlow
from touaco._milp.assignment import Assignment
from touaco._milp.known_batches import KnownBatches
from touaco._milp.links import add_people
from touaco._milp.oven_paths import Switch, add_oven_path, oven_path_entries
from touaco._milp.program import Program
from touaco._milp.site import Draw, add_lone_peaks, add_site, site_entries
from touaco._milp.variables import Runs, Starts, add_runs, by_machines
from touaco._model.arrays import Ints
from touaco._problem.ovens import NO_FAMILY
from touaco._problem.plans import Plan
from touaco._problem.problem import Problem
from touaco._problem.rules import ROUTE_RULES, WINDOWS

MODEL_RULES = ROUTE_RULES
# How jobs get into the runs. `constrain` makes the runs of its `kinds` hold every job once, and
# each batch a job of its own length, or negative prices would pay it to run empty. `plan` reads a
# solution, or gives None if that breaks a rule, which the next model will then hold.
Packing = ArcFlow | Assignment | KnownBatches


@dataclass(frozen=True)
class Question:
    """What is the cheapest plan that ends by `deadline`?"""

    deadline: int
    known: Plan | None = None  # one to start from
    least_time: int = 0  # the batches of any plan take this many slots in all
    any_plan: bool = False  # ignore the cost
    node_limit: int = 2**31 - 1
    just_branch: bool = False  # in a tiny model, nodes are cheaper than HiGHS's ways to save them
    only: Starts | None = None  # just place the batches of `known`, at these; that gives no bound

    def packing(self, problem: Problem) -> Packing:
        if self.only is None:
            return choose_packing(problem)
        assert self.known is not None
        return KnownBatches(problem, self.known)


@dataclass(frozen=True)
class LeastTime:
    """How many slots do the batches take at least, whenever they run? The answer is a bound."""

    known: float = math.inf  # a batching takes so many, so a bound as high is enough


@dataclass(frozen=True)
class Answer:
    """No plan by the deadline costs less than `bound`, which is infinite if there is no plan."""

    plan: Plan | None = None
    bound: float = -math.inf
    leader: Ints | None = None  # for `LeastTime`: each job's, in the shortest batching found

    @property
    def impossible(self) -> bool:
        return self.bound == math.inf


def choose_packing(problem: Problem) -> Packing:
    starts_matter = problem.rules & WINDOWS or problem.limits_stays or problem.site
    flows = None if starts_matter else ArcFlow.of(problem)
    return flows or Assignment(problem)


def model_entries(problem: Problem) -> int:
    """About how many coefficients the model has at the last deadline."""
    return choose_packing(problem).entries + oven_path_entries(problem) + site_entries(problem)


def build(
    problem: Problem, packing: Packing, question: Question
) -> tuple[Program, list[Runs], list[Switch]]:
    program, draws, switches = Program(), list[Draw](), []
    runs = [
        add_runs(program, problem, kind, question.deadline, question.only) for kind in packing.kinds
    ]
    _add_time_paths(program, problem, runs, question.deadline)
    for machine in np.flatnonzero(problem.ovens.have_links).tolist():
        own = by_machines(runs)[machine,]
        switches += add_oven_path(program, problem, machine, own, question.deadline, draws)
    total = program.rows(1, lower=question.least_time)
    program.put(total, [each.count for each in runs], [each.kind.length for each in runs])
    _add_least_counts(program, problem, runs)
    packing.constrain(program, runs)
    add_people(program, problem, runs)
    if problem.site is not None:
        assert isinstance(packing, Assignment)
        for each in runs:
            kind = each.kind
            steps = problem.ovens.run_steps(kind.machines[0], kind.family, kind.length)
            draws.append((each.columns, each.starts, steps))
        rises = add_site(program, problem, problem.site, draws)
        add_lone_peaks(program, problem, problem.site, packing, rises)
    return program, runs, switches


def build_untimed(problem: Problem, packing: ArcFlow) -> Program:
    """The packing alone: so many batches of each kind, with no starts, each costing its length."""
    program, never = Program(), np.zeros(0, dtype=np.int64)
    lengths = [kind.length for kind in packing.kinds]
    counts = program.columns(len(lengths), problem.steps, lengths).tolist()
    runs = [Runs(kind, never, never, at) for kind, at in zip(packing.kinds, counts, strict=True)]
    _add_least_counts(program, problem, runs)
    packing.constrain(program, runs)
    return program


def _add_time_paths(program: Program, problem: Problem, runs: list[Runs], deadline: int) -> None:
    """Each machine is a path over time whose arcs are runs and waits. It keeps the changeover."""
    slots = np.arange(deadline + 1)
    for machines, own in by_machines(runs).items():
        free = program.rows(deadline + 1, upper=len(machines) * (slots == 0))
        waits = program.columns(deadline, len(machines))
        program.put(free[:-1], waits)
        program.put(free[1:], waits, -1)
        for each in own:
            ends = each.starts + each.kind.length + problem.costs.least_pauses[machines[0]]
            program.put(free[each.starts], each.columns)
            program.put(free[ends[ends <= deadline]], each.columns[ends <= deadline], -1)


def _add_least_counts(program: Program, problem: Problem, runs: list[Runs]) -> None:
    """So many batches of each length or more, by family where the runs tell families apart.

    Any batching meets these rows, but a fractional one need not, so they raise the LP bound.
    """
    for family in dict.fromkeys(each.kind.family for each in runs):
        own = [each for each in runs if each.kind.family == family]
        jobs = None if family == NO_FAMILY else np.flatnonzero(problem.family == family)
        needed = least_batches(problem, jobs)
        for length, at_least in zip(needed.lengths, needed.at_least, strict=True):
            counts = np.array([each.count for each in own if each.kind.length >= length], int)
            program.put(program.rows(1, lower=at_least), counts)

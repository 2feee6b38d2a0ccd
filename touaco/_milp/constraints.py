"""The rows that every model has, whatever its packing."""

from collections import defaultdict

import numpy as np

from touaco._bounds.counting import least_batches
from touaco._milp.program import Program
from touaco._milp.variables import Runs, by_machines
from touaco._model.arrays import Longs
from touaco._problem.ovens import NO_FAMILY
from touaco._problem.problem import Problem


def add_time_paths(program: Program, problem: Problem, runs: list[Runs], deadline: int) -> None:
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


def add_least_time(program: Program, least_time: int, runs: list[Runs]) -> None:
    counts, lengths = _counts_and_lengths(runs)
    program.put(program.rows(1, lower=least_time), counts, lengths)


def add_least_counts(program: Program, problem: Problem, runs: list[Runs]) -> None:
    """So many batches of each length or more, by family where the runs tell families apart.

    Any batching meets these rows, but a fractional one need not, so they raise the LP bound.
    """
    by_family = defaultdict(list)
    for each in runs:
        by_family[each.kind.family].append(each)
    for family, own in by_family.items():
        jobs = None if family == NO_FAMILY else np.flatnonzero(problem.family == family)
        needed, (counts, lengths) = least_batches(problem, jobs), _counts_and_lengths(own)
        for length, at_least in zip(needed.lengths, needed.at_least, strict=True):
            program.put(program.rows(1, lower=at_least), counts[lengths >= length])


def _counts_and_lengths(runs: list[Runs]) -> Longs:
    return np.array([[each.count for each in runs], [each.kind.length for each in runs]])

"""The rows that every model has, whatever its packing."""

from collections import defaultdict

import numpy as np

from touaco._bounds.counting import least_batches
from touaco._milp.program import Program
from touaco._milp.variables import Runs
from touaco._model.arrays import Longs
from touaco._problem.problem import Problem


def add_time_paths(program: Program, problem: Problem, runs: list[Runs], deadline: int) -> None:
    """Each machine is a path over time whose arcs are runs and pauses. It stops after some run."""
    by_machines = defaultdict(list)
    for each in runs:
        by_machines[each.kind.machines].append(each)
    slots = np.arange(deadline + 1)
    for machines, own in by_machines.items():
        ready = program.rows(deadline + 1, 0, len(machines) * (slots == 0))
        ended = program.rows(deadline + 1, upper=0)
        for each in own:
            program.put(ready[each.starts], each.columns)
            program.put(ended[each.starts + each.kind.length], each.columns, -1)
        for nodes, length in ((ready, 1), (ended, problem.costs.least_pauses[machines[0]])):
            begin = slots[slots + length <= deadline]
            costs = problem.costs.pauses(machines[0], begin, begin + length)
            pauses = program.columns(len(begin), len(machines), costs)
            program.put(nodes[begin], pauses)
            program.put(ready[begin + length], pauses, -1)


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
        jobs = None if family is None else np.flatnonzero(problem.family == family)
        needed, (counts, lengths) = least_batches(problem, jobs), _counts_and_lengths(own)
        for length, at_least in zip(needed.lengths, needed.at_least, strict=True):
            program.put(program.rows(1, lower=at_least), counts[lengths >= length])


def _counts_and_lengths(runs: list[Runs]) -> Longs:
    return np.array([[each.count for each in runs], [each.kind.length for each in runs]])

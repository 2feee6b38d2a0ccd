"""How much longer a machine's shortest path gets if it must take a run: its reduced cost."""

import numpy as np

from touaco._model.arrays import Floats, Ints
from touaco._problem.problem import Problem


def detours(problem: Problem, rewards: Floats, deadline: int) -> Floats:
    """By [group, end, length], up to the deadline. The `rewards` are by length."""
    lengths, found = problem.lengths, []
    for machine, *_ in problem.alike_machines:
        arcs = np.full((deadline + 1, len(lengths)), np.inf)
        for column, length in enumerate(lengths.tolist()):
            starts, costs = problem.runs(machine, length, 0, deadline)
            arcs[starts + length, column] = costs - rewards[column]
        found.append(_of_one_machine(arcs, lengths, int(problem.costs.least_pauses[machine])))
    return np.array(found)


def _of_one_machine(arcs: Floats, lengths: Ints, pause: int) -> Floats:
    """`before` is the shortest path that ends by a slot, and `after` the one from there on."""
    ends, kinds = np.arange(len(arcs)), np.arange(len(lengths))
    previous = (ends[:, None] - lengths - pause).clip(0)
    before, after = np.zeros(len(arcs)), np.zeros(len(arcs) + lengths[-1] + pause)
    for end in ends[1:]:
        before[end] = min(before[end - 1], (before[previous[end]] + arcs[end]).min())
    padded = np.pad(arcs, ((0, lengths[-1]), (0, 0)), constant_values=np.inf)
    for start in ends[::-1]:
        own = start + lengths
        after[start] = min(after[start + 1], (padded[own, kinds] + after[own + pause]).min())
    found: Floats = before[previous] + arcs + after[ends + pause, None] - before[-1]
    return found
